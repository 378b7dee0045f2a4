"""The stage: chooses a path through the word graph, and gives it clauses and parses."""

from collections.abc import Sequence

from tonfall._graph import words_on
from tonfall._morphology import tagger
from tonfall._stage import Attachments, require
from tonfall._text import punctuate
from tonfall._turn import LANGUAGES, Clause, Edge, Notice, Parse, Tree, Turn
from tonfall_syntax.language import load_language
from tonfall_syntax.lattice import Lattice, Token
from tonfall_syntax.pieces import cut
from tonfall_syntax.search import Analysis, analyse
from tonfall_syntax.settings import Settings
from tonfall_syntax.trees import build

_MOST_READINGS = 2**53 - 1  # what every JSON reader holds exactly
_LIMIT = "the parser reached its limit on work, so some clauses may lack a parse that the grammar has"


def warm_up() -> None:
    for code in LANGUAGES:
        load_language(code)
        tagger(code)


def process(turn: Turn, attachments: Attachments) -> Turn:
    return parse_turn(turn, Settings())


def parse_turn(turn: Turn, settings: Settings) -> Turn:
    graph = turn.graph
    scored = graph is not None and all(
        edge.boundary is not None for edge in graph.edges if edge.kind == "word"
    )
    require(turn, "prosody", present=scored)
    assert graph is not None
    language = load_language(turn.language)
    path: list[Edge] = []
    clauses: list[Clause] = []
    within_limits = True
    for piece in cut(graph, settings.word_beam):
        said = [link.edge for link in piece.best if link.edge.kind == "word"]
        if any(link.spoken for link in piece.best):
            lattice = Lattice(piece, language, settings)
            analyses, finished = analyse(lattice, language, settings, len(said))
            within_limits &= finished
            for analysis in analyses:
                clauses.append(_clause(analysis, lattice.tokens, len(path)))
                path += (edge for number in analysis.tokens for edge in lattice.tokens[number].edges)
        elif said:
            clauses.append(Clause(span=(len(path), len(path) + len(said)), parse=Parse(status="none")))
            path += said
    changes: dict[str, object] = {"clauses": clauses}
    if [edge.id for edge in path] != [word.edge for word in turn.words]:
        words = words_on(path)
        changes |= {"words": words, "text": punctuate(words)}
    if not within_limits:
        changes["warnings"] = [*turn.warnings, Notice(code="parse_limit", message=_LIMIT)]
    return turn.model_copy(update=changes)


def _clause(analysis: Analysis, tokens: Sequence[Token], first: int) -> Clause:
    places, last = {}, first
    for number in analysis.tokens:
        places[number] = last + tokens[number].place
        last += len(tokens[number].edges)
    function = None if analysis.readings else "fragment"
    trees = [tree for part in analysis.parts for tree in build(part, places, function)]
    if analysis.readings:
        parse = Parse(status="full", readings=min(analysis.readings, _MOST_READINGS), tree=trees[0])
    elif trees:
        span = (trees[0].span[0], trees[-1].span[1])
        parse = Parse(status="partial", tree=Tree(category="Fragments", span=span, children=trees))
    else:
        parse = Parse(status="none")
    return Clause(span=(first, last), parse=parse)

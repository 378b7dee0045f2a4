"""The stage: chooses a path through the word graph, and gives it clauses and parses."""

import itertools
from collections.abc import Mapping, Sequence

from tonfall._lang.languages import LANGUAGES
from tonfall._lang.morphology import tagger
from tonfall.stage import Attachments, punctuate, require
from tonfall.turn import Alternative, Clause, Edge, Notice, Parse, Tree, Turn, words_on
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.lattice.ngram import load_ngram
from tonfall_syntax.lattice.subgraphs import split_graph
from tonfall_syntax.lattice.tokens import Lattice, Token
from tonfall_syntax.parser.chart import parser_lock
from tonfall_syntax.parser.trees import build, shape
from tonfall_syntax.robust.search import ClauseAnalysis, best_clauses
from tonfall_syntax.settings import Settings

_MOST_READINGS = 2**53 - 1  # what every JSON reader holds exactly
_TRIES_PER_TREE = 10  # many readings differ only in features
_LIMIT = "the parser reached its limit on work, so some clauses may lack a parse that the grammar has"


def warm_up() -> None:
    for code in LANGUAGES:
        load_language(code)
        load_ngram(code)
        tagger(code)


def process(turn: Turn, attachments: Attachments) -> Turn:
    return parse_turn(turn, Settings(trees=turn.options.trees))


@parser_lock()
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
    for subgraph in split_graph(graph, turn.language, settings):
        said = [link.edge for link in subgraph.best if link.edge.kind == "word"]
        if any(link.spoken for link in subgraph.best):
            lattice = Lattice(subgraph, language, settings)
            analyses, finished = best_clauses(lattice, language, settings, len(said))
            within_limits &= finished
            for analysis in analyses:
                clauses.append(_clause(analysis, lattice.tokens, len(path), settings.trees))
                path += (edge for number in analysis.tokens for edge in lattice.tokens[number].edges)
        elif said:
            clauses.append(Clause(span=(len(path), len(path) + len(said)), parse=Parse(status="none")))
            path += said
    words = turn.words if [edge.id for edge in path] == [word.edge for word in turn.words] else words_on(path)
    changes: dict[str, object] = {"clauses": clauses, "words": words, "text": punctuate(words, clauses)}
    if not within_limits:
        changes["warnings"] = [*turn.warnings, Notice(code="parse_limit", message=_LIMIT)]
    return turn.model_copy(update=changes)


def _clause(analysis: ClauseAnalysis, tokens: Sequence[Token], first: int, most_trees: int) -> Clause:
    places, last = {}, first
    for number in analysis.tokens:
        places[number] = last + tokens[number].place
        last += len(tokens[number].edges)
    if analysis.readings:
        parse = _full_parse(analysis, places, most_trees)
    elif trees := [tree for part in analysis.fragments for tree in build(part, places, "fragment")]:
        span = (trees[0].span[0], trees[-1].span[1])
        parse = Parse(status="partial", tree=Tree(category="Fragments", span=span, children=trees))
    else:
        parse = Parse(status="none")
    return Clause(span=(first, last), parse=parse)


def _full_parse(analysis: ClauseAnalysis, places: Mapping[int, int], most_trees: int) -> Parse:
    distinct: dict[object, tuple[float, Tree]] = {}
    for cost, derivation in itertools.islice(analysis.trees, _TRIES_PER_TREE * most_trees):
        (tree,) = build(derivation, places)
        distinct.setdefault(shape(tree), (cost, tree))
        if len(distinct) == most_trees:
            break
    (least, best), *others = distinct.values()
    return Parse(
        status="full",
        readings=min(analysis.readings, _MOST_READINGS),
        tree=best,
        alternatives=[Alternative(cost=round(max(cost - least, 0.0), 3), tree=tree) for cost, tree in others],
    )

"""The stage: chooses a path through the word graph, and gives it clauses and parses."""

from tonfall._lang.morphology import tagger
from tonfall.stage import Attachments, Stage, punctuate, report_progress, require
from tonfall.turn import Clause, Edge, Notice, Turn, words_on
from tonfall_syntax.grammar.language import load_language
from tonfall_syntax.lang import languages
from tonfall_syntax.lattice.ngram import load_ngram
from tonfall_syntax.lattice.subgraphs import split_graph
from tonfall_syntax.parser.chart import parser_lock
from tonfall_syntax.robust.clauses import parse_subgraph
from tonfall_syntax.settings import Settings

_LIMIT = "the parser reached its limit on work, so some clauses may lack a parse that the grammar has"


def process(turn: Turn, attachments: Attachments) -> Turn:
    return parse_turn(turn, Settings(trees=turn.options.trees))


@parser_lock()
def parse_turn(turn: Turn, settings: Settings) -> Turn:
    require(turn, "prosody", present=_is_scored(turn))
    assert turn.graph is not None
    language = load_language(turn.language)

    # 1. Rescore the graph, keep the best path and its close rivals, and cut it at sure boundaries.
    subgraphs = split_graph(turn.graph, turn.language, settings, turn.marks)

    # 2. Find each subgraph's cheapest sequence of clauses: full parses, or else fragments.
    path, clauses, warnings = list[Edge](), list[Clause](), list[Notice]()
    for subgraph in subgraphs:
        report_progress(len(path), len(turn.words))
        parsed = parse_subgraph(subgraph, language, settings, first=len(path))
        path += parsed.edges
        clauses += parsed.clauses
        if not parsed.within_limits:
            warnings = [Notice(code="parse_limit", message=_LIMIT)]

    # 3. Write the words anew if the parser chose another path, and punctuate them by their clauses.
    same_path = [edge.id for edge in path] == [word.edge for word in turn.words]
    words = turn.words if same_path else words_on(path)
    text = punctuate(words, clauses, turn.marks) if words else turn.text or ""
    layer = {"clauses": clauses, "words": words, "text": text}
    return turn.model_copy(update={**layer, "warnings": [*turn.warnings, *warnings]})


def _is_scored(turn: Turn) -> bool:
    return turn.graph is not None and all(
        edge.boundary is not None for edge in turn.graph.edges if edge.kind == "word"
    )


def warm_up() -> None:
    for code in languages():
        load_language(code)
        load_ngram(code)
        tagger(code)


stage = Stage(process, warm_up)

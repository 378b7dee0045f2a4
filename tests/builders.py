"""Builders for test data."""

from pathlib import Path

import pytest

from tonfall.stage import punctuate
from tonfall.turn import Edge, Graph, Mood, Node, Turn, best_words

ROOT = Path(__file__).parent.parent
OUTSIDE = ROOT.parent / "shared"
needs_outside_data = pytest.mark.skipif(
    not (OUTSIDE / "corpora").is_dir(), reason="the public data in ../shared is not here"
)

_MOODS = {
    ".": Mood(statement=0.9, question=0.05, continuation=0.05),
    "?": Mood(statement=0.05, question=0.9, continuation=0.05),
    ",": Mood(statement=0.1, question=0.05, continuation=0.85),
    "": Mood(statement=0.3, question=0.1, continuation=0.6),
}


def scored_edge(number, source, target, token, posterior=1.0):
    """`*noch` is accented; `Not.`, `Samstag?` and `ja,` end a clause in that mood."""
    mark = token[-1] if token[-1] in ".?," else ""
    word = token.removeprefix("*").removesuffix(mark)
    return Edge(
        id=number,
        source=source,
        target=target,
        word=word,
        normal=word,
        posterior=posterior,
        boundary=0.95 if mark else 0.03,
        accent=0.9 if token.startswith("*") else 0.15,
        mood=_MOODS[mark],
    )


def turn_of(edges, language="de"):
    nodes = [Node(id=node) for node in sorted({end for edge in edges for end in (edge.source, edge.target)})]
    graph = Graph(nodes=nodes, edges=edges)
    words = best_words(graph)
    return Turn(language=language, status="running", graph=graph, words=words, text=punctuate(words))


def scored_turn(notation, language="de"):
    """A Turn as the prosody stage hands it on, from `ja, zur *Not. geht's auch am Samstag?`."""
    return turn_of([scored_edge(n, n, n + 1, token) for n, token in enumerate(notation.split())], language)

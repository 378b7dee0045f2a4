"""Cuts a word graph into subgraphs that are parsed one by one, and keeps the edges worth trying."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from tonfall._lang.marks import SENTENCE_ENDS, decided_mark, ends_nothing
from tonfall.turn import Edge, Graph, Marks
from tonfall_syntax.lattice.rescoring import distance_from_best, is_spoken, rescore
from tonfall_syntax.settings import Settings

_MOST_WORDS = 30
_FEWEST_WORDS = 8


@dataclass(frozen=True, slots=True)
class Link:
    """An edge between nodes that are numbered in order."""

    edge: Edge
    source: int
    target: int
    regret: float
    """In nats: the best path on through this edge, against the best path on from its first node."""
    distance_from_best: float
    """The best whole path through this edge, against the best of all."""

    @property
    def spoken(self) -> bool:
        return is_spoken(self.edge)


@dataclass(frozen=True)
class Subgraph:
    best: list[Link]
    """The path whose words score best."""
    links: list[Link]
    """That path and its close rivals, ordered by their first nodes."""


def split_graph(
    graph: Graph, language: str, settings: Settings, marks: Marks | None = None
) -> Iterator[Subgraph]:
    """An edge is a rival if some path through it is within the word beam of the best path."""
    scored = rescore(graph, language, settings)
    dag, weights = scored.dag, scored.weights
    paths = dag.best_paths(weights)
    rank = {node: place for place, node in enumerate(dag.order)}
    chosen = paths.path()
    on_best = set(chosen)
    links, leaving = {}, dict[int, list[Link]]()
    for number, (source, target) in enumerate(zip(dag.sources, dag.targets, strict=True)):
        if (distance := distance_from_best(scored, paths, number)) < settings.word_beam or number in on_best:
            onward = weights[number] + paths.after[target]
            regret = 0.0 if number in on_best else max(paths.after[source] - onward, 1e-6)
            links[number] = Link(scored.edges[number], rank[source], rank[target], regret, distance)
            leaving.setdefault(rank[source], []).append(links[number])
    path = [links[number] for number in chosen]
    sentences = _sentences(path, links.values(), marks) if settings.prosody_weight else [path]
    for best in (part for sentence in sentences for part in _split_path(sentence, marks)):
        first, last = best[0].source, best[-1].target
        inside = [
            link for node in range(first, last) for link in leaving.get(node, ()) if link.target <= last
        ]
        rivals = sorted((link for link in inside if link.regret), key=lambda link: link.distance_from_best)
        room = settings.rivals_per_word * sum(link.spoken for link in best)
        yield Subgraph(best, sorted([*best, *rivals[:room]], key=lambda link: link.source))


def _sentences(path: list[Link], links: Iterable[Link], marks: Marks | None) -> Iterator[list[Link]]:
    """The path, cut at the sentence ends that are written whatever the parser finds, so no clause spans one.

    A cut that a rival passes over is left out, since it would lose the rival.
    """
    passed = {node for link in links if link.regret for node in range(link.source + 1, link.target)}
    start, ended = 0, False
    for place, link in enumerate(path):
        if link.edge.kind == "word":
            if ended and link.source not in passed:
                yield path[start:place]
                start = place
            ended = decided_mark(link.edge, marks) in SENTENCE_ENDS
    yield path[start:]


def _split_path(path: Sequence[Link], marks: Marks | None) -> Iterator[list[Link]]:
    words = [place for place, link in enumerate(path) if link.edge.kind == "word"]
    start = done = 0
    while len(words) - done > _MOST_WORDS:
        choices = range(done + _MOST_WORDS - 1, done + _FEWEST_WORDS - 2, -1)
        done = max(choices, key=lambda word: _cut_score(path[words[word]].edge, marks)) + 1
        yield list(path[start : words[done]])
        start = words[done]
    yield list(path[start:])


def _cut_score(edge: Edge, marks: Marks | None) -> float:
    """A sentence's end is a safer place to cut than a comma."""
    if ends_nothing(edge, marks):
        return 0.0
    return (edge.boundary or 0.0) * (1 - (edge.mood.continuation / 2 if edge.mood else 0.0))

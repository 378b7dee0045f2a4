"""Cuts a word graph into subgraphs that are parsed one by one, and keeps the edges worth trying."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tonfall.turn import Edge, Graph
from tonfall_syntax.lattice.rescoring import distance_from_best, is_spoken, rescore
from tonfall_syntax.settings import Settings

_MOST_WORDS = 30
_FEWEST_WORDS = 8


@dataclass(frozen=True)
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


def split_graph(graph: Graph, language: str, settings: Settings) -> Iterator[Subgraph]:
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
    for best in _split_path([links[number] for number in chosen]):
        first, last = best[0].source, best[-1].target
        inside = [
            link for node in range(first, last) for link in leaving.get(node, ()) if link.target <= last
        ]
        rivals = sorted((link for link in inside if link.regret), key=lambda link: link.distance_from_best)
        room = settings.rivals_per_word * sum(link.spoken for link in best)
        yield Subgraph(best, sorted([*best, *rivals[:room]], key=lambda link: link.source))


def _split_path(path: Sequence[Link]) -> Iterator[list[Link]]:
    words = [place for place, link in enumerate(path) if link.edge.kind == "word"]
    start = done = 0
    while len(words) - done > _MOST_WORDS:
        choices = range(done + _MOST_WORDS - 1, done + _FEWEST_WORDS - 2, -1)
        done = max(choices, key=lambda word: _cut_score(path[words[word]].edge)) + 1
        yield list(path[start : words[done]])
        start = words[done]
    yield list(path[start:])


def _cut_score(edge: Edge) -> float:
    """A sentence's end is a safer place to cut than a comma."""
    return (edge.boundary or 0.0) * (1 - (edge.mood.continuation / 2 if edge.mood else 0.0))

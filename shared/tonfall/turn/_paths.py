"""Paths through a Turn's word graph. Posteriors alone rank them: they hold every score that ingest saw."""

from collections.abc import Iterable

from tonfall.turn._dag import BestPaths
from tonfall.turn._layers.graph import Edge, Graph, Hypothesis, Word


def best_paths(graph: Graph) -> BestPaths:
    """Nodes and edges are numbered by their places in the graph's lists."""
    dag = graph.dag()
    return dag.best_paths(dag.weights([edge.posterior for edge in graph.edges]))


def best_words(graph: Graph) -> list[Word]:
    return words_on(graph.edges[edge] for edge in best_paths(graph).path())


def words_on(path: Iterable[Edge]) -> list[Word]:
    """The `words` of a Turn whose chosen path this is."""
    shared = [name for name in Hypothesis.model_fields if name != "normal"]
    return [
        Word(edge=edge.id, normal=edge.spelling, **{name: getattr(edge, name) for name in shared})
        for edge in path
        if edge.kind == "word"
    ]

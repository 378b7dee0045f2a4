"""The score of a path's words: the acoustic score, plus a weight times the n-gram's.

Ingest has folded the recogniser's scores into the posteriors, at the scales and with the word penalty that
the file named. So along a path the posteriors' weights add up to acoustic + 1 x `lm`, less a constant.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from tonfall.stage import is_spoken_word
from tonfall.turn import BestPaths, Dag, Edge, Graph
from tonfall_syntax.lattice.ngram import Context, Ngram, load_ngram
from tonfall_syntax.settings import Settings

_MOST_CONTEXTS = 8  # at one node; paths that are worse than so many others forget their last words


@dataclass(frozen=True)
class ScoredGraph:
    """A graph in which an edge's weight does not depend on the way to it."""

    dag: Dag
    edges: Sequence[Edge]
    """One of the Turn's edges may stand here several times, after different words."""
    weights: Sequence[float]


def is_spoken(edge: Edge) -> bool:
    return edge.kind == "word" and is_spoken_word(edge.spelling)


def rescore(graph: Graph, language: str, settings: Settings) -> ScoredGraph:
    dag, edges = graph.dag(), graph.edges
    weights = dag.weights([edge.posterior for edge in edges])
    if any(edge.lm for edge in edges):
        more = settings.lm_weight - 1
        weights = [weight + more * (edge.lm or 0.0) for weight, edge in zip(weights, edges, strict=True)]
    elif settings.ngram_weight and len(edges) >= dag.size:  # one path needs no n-gram
        return _with_ngram(ScoredGraph(dag, edges, weights), load_ngram(language), settings)
    return ScoredGraph(dag, edges, weights)


def distance_from_best(graph: ScoredGraph, paths: BestPaths, number: int) -> float:
    """The best path through this edge, against the best of all."""
    dag = graph.dag
    through = paths.before[dag.sources[number]] + graph.weights[number] + paths.after[dag.targets[number]]
    return paths.after[dag.start] - through


def _with_ngram(graph: ScoredGraph, ngram: Ngram, settings: Settings) -> ScoredGraph:
    """Splits each node by the words before it, and drops the edges that the recogniser puts far behind."""
    dag, paths = graph.dag, graph.dag.best_paths(graph.weights)
    # Each edge's first state, last node and context, number, and weight.
    made: list[tuple[int, tuple[int, Context], int, float]] = []
    reached: list[dict[Context, float]] = [{} for _ in range(dag.size)]
    reached[dag.start][ngram.start] = 0.0
    states: dict[tuple[int, Context], int] = {}
    size = 0
    for node in dag.order:
        onward = [
            number
            for number in dag.outgoing[node]
            if number == paths.out_of[node]
            or distance_from_best(graph, paths, number) < settings.recogniser_beam
        ]
        ranked = sorted(reached[node], key=reached[node].__getitem__, reverse=True)
        kept: dict[Context, tuple[int, float]] = {}
        for place, context in enumerate(ranked):
            own = context if place < _MOST_CONTEXTS else 0
            states[node, context] = kept.setdefault(own, (size + len(kept), reached[node][context]))[0]
        size += len(kept)
        for context, (state, so_far) in kept.items():
            for number in onward:
                edge, target, gain, after = graph.edges[number], dag.targets[number], 0.0, context
                if is_spoken(edge):
                    gain, after = ngram.pmi(context, edge.spelling)
                if target == dag.end:
                    gain, after = gain + ngram.pmi(after)[0], 0
                weight = graph.weights[number] + settings.ngram_weight * gain
                made.append((state, (target, after), number, weight))
                reached[target][after] = max(so_far + weight, reached[target].get(after, so_far + weight))
    sources, targets, numbers, weights = zip(*made, strict=True)
    split = Dag(size, sources, [states[target] for target in targets])
    return ScoredGraph(split, [graph.edges[number] for number in numbers], weights)

"""Algorithms on a bare acyclic graph: order, forward-backward and best paths. Weights are natural logs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

NO_EDGE = -1
_LEAST_POSTERIOR = 1e-300  # recognisers print a posterior of 0 for edges that are merely very unlikely


class CycleError(ValueError):
    def __init__(self, edge: int) -> None:
        super().__init__(f"edge {edge} lies on a cycle")
        self.edge = edge


class Dag:
    """Nodes are 0 to `size` - 1; edge i runs from `sources[i]` to `targets[i]`.

    The path algorithms expect one start and one end.
    """

    def __init__(self, size: int, sources: Sequence[int], targets: Sequence[int]) -> None:
        self.size, self.sources, self.targets = size, sources, targets
        self.incoming: list[list[int]] = [[] for _ in range(size)]
        self.outgoing: list[list[int]] = [[] for _ in range(size)]
        for edge, (source, target) in enumerate(zip(sources, targets, strict=True)):
            self.outgoing[source].append(edge)
            self.incoming[target].append(edge)
        self.order = self._sort()
        """The nodes, each before all that it leads to."""

    @property
    def start(self) -> int:
        return self.order[0]

    @property
    def end(self) -> int:
        return self.order[-1]

    def _sort(self) -> list[int]:
        waiting = [len(edges) for edges in self.incoming]
        order = [node for node in range(self.size) if not waiting[node]]
        for node in order:
            for edge in self.outgoing[node]:
                target = self.targets[edge]
                waiting[target] -= 1
                if not waiting[target]:
                    order.append(target)
        if len(order) == self.size:
            return order
        # Every node still waiting has a waiting predecessor, so walking back must come round.
        node, seen = next(node for node in range(self.size) if waiting[node]), set()
        while True:
            seen.add(node)
            edge = next(edge for edge in self.incoming[node] if waiting[self.sources[edge]])
            node = self.sources[edge]
            if node in seen:
                raise CycleError(edge)

    def posteriors(self, weights: Sequence[float]) -> list[float]:
        """Forward-backward: each edge's share of the summed weight of all paths."""
        forward = _sum_paths(self.order, self.incoming, self.sources, weights)
        backward = _sum_paths(self.order[::-1], self.outgoing, self.targets, weights)
        total = forward[self.end]
        return [
            math.exp(share) if (share := forward[source] + weight + backward[target] - total) < 0 else 1.0
            for source, target, weight in zip(self.sources, self.targets, weights, strict=True)
        ]

    def weights(self, posteriors: Sequence[float]) -> list[float]:
        """Each edge's log P(edge | its first node). Along a path, they add up to log P(path)."""
        floored = [_LEAST_POSTERIOR if share < _LEAST_POSTERIOR else share for share in posteriors]
        leaving = [sum(map(floored.__getitem__, edges)) for edges in self.outgoing]
        return [math.log(share / leaving[node]) for share, node in zip(floored, self.sources, strict=True)]

    def best_paths(self, weights: Sequence[float]) -> "BestPaths":
        before, into = _best_paths(self.order, self.incoming, self.sources, weights)
        after, out_of = _best_paths(self.order[::-1], self.outgoing, self.targets, weights)
        return BestPaths(self, before, after, into, out_of)


@dataclass(frozen=True)
class BestPaths:
    """For every node: the best way to it from the start, and from it to the end."""

    dag: Dag
    before: list[float]
    after: list[float]
    into: list[int]
    """The last edge of the best way to the node; `NO_EDGE` at the start."""
    out_of: list[int]
    """The first edge of the best way on from the node; `NO_EDGE` at the end."""

    def path(self) -> list[int]:
        """The edges of the best path from start to end."""
        edges, node = [], self.dag.start
        while (edge := self.out_of[node]) != NO_EDGE:
            edges.append(edge)
            node = self.dag.targets[edge]
        return edges


def _sum_paths(
    order: list[int], arriving: list[list[int]], origin: Sequence[int], weights: Sequence[float]
) -> list[float]:
    total = [0.0] * len(order)
    for node in order[1:]:
        if len(edges := arriving[node]) == 1:
            total[node] = total[origin[edges[0]]] + weights[edges[0]]
        else:
            scores = [total[origin[edge]] + weights[edge] for edge in edges]
            top = max(scores)
            total[node] = top + math.log(sum([math.exp(score - top) for score in scores]))
    return total


def _best_paths(
    order: list[int], arriving: list[list[int]], origin: Sequence[int], weights: Sequence[float]
) -> tuple[list[float], list[int]]:
    best, via = [0.0] * len(order), [NO_EDGE] * len(order)
    for node in order[1:]:
        top, chosen = -math.inf, arriving[node][0]
        for edge in arriving[node]:
            if (score := best[origin[edge]] + weights[edge]) > top:
                top, chosen = score, edge
        best[node], via[node] = top, chosen
    return best, via

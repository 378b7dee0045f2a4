"""Word hypotheses with their neighbours. In a graph, those are the words on the best path through each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tonfall._numeric.arrays import Indices, Times
from tonfall.turn import NO_EDGE, Graph, Phone, best_paths

NO_WORD = -1


@dataclass(frozen=True)
class Hypotheses:
    words: list[str]
    before: Indices
    """The place of each one's preceding word, or `NO_WORD`."""
    after: Indices
    path: Indices
    """The places of the words on the best path, in order."""
    start: Times | None = None
    end: Times | None = None
    phones: list[list[Phone] | None] | None = None

    @classmethod
    def on_one_path(cls, words: list[str], start: Times | None = None, end: Times | None = None) -> Self:
        places = np.arange(len(words))
        return cls(words, places - 1, np.append(places[1:], NO_WORD), places, start, end)

    @classmethod
    def in_graph(cls, graph: Graph) -> Self:
        """One for each word edge, in the order of `graph.edges`."""
        paths = best_paths(graph)
        dag = paths.dag
        spoken = [number for number, edge in enumerate(graph.edges) if edge.kind == "word"]
        place = {number: place for place, number in enumerate(spoken)}
        last, first = [NO_WORD] * dag.size, [NO_WORD] * dag.size
        for node in dag.order:
            if (edge := paths.into[node]) != NO_EDGE:
                last[node] = place.get(edge, last[dag.sources[edge]])
        for node in reversed(dag.order):
            if (edge := paths.out_of[node]) != NO_EDGE:
                first[node] = place.get(edge, first[dag.targets[edge]])
        edges = [graph.edges[number] for number in spoken]
        start, end = (np.array([getattr(edge, name) for edge in edges], float) for name in ("start", "end"))
        timed = bool((end > start).any()) and not np.isnan(end - start).any()
        return cls(
            [edge.spelling for edge in edges],
            np.array([last[dag.sources[number]] for number in spoken], np.intp),
            np.array([first[dag.targets[number]] for number in spoken], np.intp),
            np.array([place[number] for number in paths.path() if number in place], np.intp),
            start if timed else None,
            end if timed else None,
            [edge.phones for edge in edges],
        )

    def within(self, rows: slice) -> "Hypotheses":
        """The words of these rows, without their times and their neighbours outside."""

        def moved(places: Indices) -> Indices:
            return np.where((rows.start <= places) & (places < rows.stop), places - rows.start, NO_WORD)

        path = moved(self.path)
        return Hypotheses(
            self.words[rows], moved(self.before[rows]), moved(self.after[rows]), path[path != NO_WORD]
        )

    @cached_property
    def forwards(self) -> list[Indices]:
        """The hypotheses in groups, each group's preceding words being in the group before."""
        return _levels(self.before)

    @cached_property
    def backwards(self) -> list[Indices]:
        return _levels(self.after)


def _levels(parents: Indices) -> list[Indices]:
    children: list[list[int]] = [[] for _ in range(len(parents) + 1)]
    for child, parent in enumerate(parents.tolist()):
        children[parent].append(child)
    levels, level = [], children[NO_WORD]
    while level:
        levels.append(np.array(level))
        level = [child for parent in level for child in children[parent]]
    return levels

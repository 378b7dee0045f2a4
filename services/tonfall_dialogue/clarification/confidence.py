"""How sure the recogniser was of the chosen words, and what else it heard in their places."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tonfall.turn import Graph, Word

_SURE = 0.9  # of an edge; its twins cannot add much


class WordPosteriors:
    """A word graph holds one word many times, with slightly different ends. Their posteriors add up."""

    def __init__(self, graph: Graph | None) -> None:
        self._graph = graph
        self._edges = graph.edges if graph else []
        self._places = {edge.id: place for place, edge in enumerate(self._edges)}

    def rivals(self, word: Word, at_least: float) -> dict[str, float]:
        """The other words in its place that have such a posterior, the likeliest first."""
        if self._posterior(word) > 1 - at_least:
            return {}
        shares = sorted(self._shares(word).items(), key=lambda share: -share[1])
        return {other: share for other, share in shares if share >= at_least and other != word.normal}

    def confidence(self, word: Word) -> float:
        if (posterior := self._posterior(word)) < _SURE:
            return min(self._shares(word)[word.normal], 1.0)
        # A single path has only the recogniser's own figure, where that is a probability. 0 is a placeholder.
        own = self._edges[self._places[word.edge]].confidence if self._graph else None
        return own if own and 0 < own <= 1 else posterior

    def _posterior(self, word: Word) -> float:
        return self._edges[self._places[word.edge]].posterior if self._graph else 1.0

    def _shares(self, word: Word) -> dict[str, float]:
        """The posterior of each spelling that covers the middle of the word."""
        starts, ends = self._extents
        place = self._places[word.edge]
        middle = (starts[place] + ends[place]) / 2
        shares = {word.normal: self._edges[place].posterior}
        for rival in np.flatnonzero((starts <= middle) & (middle < ends)):
            if rival != place and (edge := self._edges[rival]).kind == "word":
                spelling = word.normal if edge.spelling.lower() == word.normal.lower() else edge.spelling
                shares[spelling] = shares.get(spelling, 0.0) + edge.posterior
        return shares

    @cached_property
    def _extents(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Each edge's start and end: in seconds, or else in words on the longest way to it."""
        assert self._graph is not None
        edges = self._edges
        if all(edge.start is not None and edge.end is not None for edge in edges):
            return np.array([edge.start for edge in edges]), np.array([edge.end for edge in edges])
        dag = self._graph.dag()
        depths = np.zeros(dag.size)
        for node in dag.order:
            ways = (depths[dag.sources[edge]] + (edges[edge].kind == "word") for edge in dag.incoming[node])
            depths[node] = max(ways, default=0)
        return depths[list(dag.sources)], depths[list(dag.targets)]

"""Turns a subgraph into the parser's input: words, their readings, and boundary symbols.

A token is a spoken word with the silences, hesitations and abandoned words that the parser steps over
with it. Each token runs to its last node in two ways, directly and through the boundary symbol, and each
way costs what prosody thinks of it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tonfall.turn import Edge
from tonfall_syntax.grammar.language import Language
from tonfall_syntax.grammar.lexicon import fold
from tonfall_syntax.lattice.boundaries import boundary_costs, strongest_boundary
from tonfall_syntax.lattice.repairs import find_reparanda
from tonfall_syntax.lattice.subgraphs import Link, Subgraph
from tonfall_syntax.parser.chart import Arc
from tonfall_syntax.settings import Settings

REPAIR_COST = 2.0
UNKNOWN_COST = 1.5  # of stepping over an unknown word; the lexicon prices its readings


@dataclass(slots=True)
class Token:
    start: int
    end: int
    edges: tuple[Edge, ...]
    """Without those that are not words."""
    place: int
    """Of the spoken word in `edges`."""
    boundary_position: int
    """The position between the word and its boundary symbol."""
    without_boundary: float
    """The regret of the token with no boundary after it."""
    with_boundary: float
    """The regret with one."""
    cost: float


@dataclass(slots=True)
class _Path:
    regret: float = 0.0
    links: tuple[Link, ...] = ()
    cost: float = 0.0
    """Of the words in it that are stepped over."""

    def __add__(self, rest: "_Path") -> "_Path":
        return _Path(self.regret + rest.regret, self.links + rest.links, self.cost + rest.cost)


class Lattice:
    """Positions 0 to `end` are graph nodes, in order. Later ones lie within tokens."""

    def __init__(self, subgraph: Subgraph, language: Language, settings: Settings) -> None:
        self._language, self._settings = language, settings
        self.tokens: list[Token] = []
        self.arcs: list[Arc] = []
        found = list(_token_paths(subgraph, language))
        nodes = sorted({node for start, end, *_ in found for node in (start, end)})
        position = {node: place for place, node in enumerate(nodes)}
        self.end = len(nodes) - 1
        self.before = [0.0] + [math.inf] * self.end
        for start, end, path, word in sorted(found, key=lambda token: token[0]):
            if self.before[position[start]] < math.inf:
                self._add(position[start], position[end], path, word)

    def _position(self, regret: float) -> int:
        self.before.append(regret)
        return len(self.before) - 1

    def _add(self, start: int, end: int, path: _Path, word: Link) -> None:
        cost = path.cost
        words = [link for link in path.links if link.edge.kind == "word"]
        edges, place = tuple(link.edge for link in words), words.index(word)
        boundary = boundary_costs(
            strongest_boundary(edges[place:]), self._language, self._settings, final=end == self.end
        )
        regret = self._settings.word_weight * path.regret
        without_boundary, with_boundary = regret + boundary.without_boundary, regret + boundary.with_boundary
        reached = self.before[start]
        self.before[end] = min(self.before[end], reached + regret)
        number, boundary_position = len(self.tokens), self._position(reached + with_boundary)
        self.tokens.append(
            Token(start, end, edges, place, boundary_position, without_boundary, with_boundary, cost)
        )

        *hosts, last = self._language.readings(word.edge.spelling)
        for readings in hosts:
            inner = self._position(reached)
            self.arcs += [Arc(start, inner, label, 0.0, own, lemma, number) for label, lemma, own in readings]
            start = inner
        for label, lemma, own in last:
            self.arcs.append(Arc(start, boundary_position, label, with_boundary, own + cost, lemma, number))
            if end != self.end:
                self.arcs.append(Arc(start, end, label, without_boundary, own + cost, lemma, number))
        self.arcs += [
            Arc(boundary_position, end, label, symbol_regret, own)
            for label, symbol_regret, own in boundary.symbols
        ]


def _token_paths(subgraph: Subgraph, language: Language) -> Iterator[tuple[int, int, _Path, Link]]:
    """Each token's first node, last node, links and spoken word."""
    first, last = subgraph.best[0].source, subgraph.best[-1].target
    # From each node: the best wordless way to each node where a word starts or the subgraph ends.
    gaps: dict[int, dict[int, _Path]] = {last: {last: _Path()}}
    unknown = {link.edge.id for link in subgraph.links if language.is_unknown_word(link.edge.spelling)}
    for link in reversed(subgraph.links):
        if link.target not in gaps:
            continue
        onward = gaps.setdefault(link.source, {})
        if link.spoken or link.edge.id in unknown:
            onward[link.source] = _Path()
        if link.spoken:
            continue
        step = _Path(link.regret, (link,), UNKNOWN_COST * (link.edge.id in unknown))
        for node, rest in gaps[link.target].items():
            if node not in onward or link.regret + rest.regret < onward[node].regret:
                onward[node] = step + rest

    # The ways into a word: from its own node, from the start of the subgraph, or over abandoned words.
    leads = {node: [(first, path)] for node, path in gaps[first].items() if node != first}
    spoken = [place for place, link in enumerate(subgraph.best) if link.spoken]
    words = [fold(subgraph.best[place].edge.spelling) for place in spoken]
    for repair in find_reparanda(words, language.is_word, language.is_determiner):
        over = subgraph.best[spoken[repair.start] if repair.start else 0 : spoken[repair.stop]]
        leads.setdefault(over[-1].target, []).append((over[0].source, _Path(0.0, tuple(over), REPAIR_COST)))

    for link in subgraph.links:
        if link.spoken or link.edge.id in unknown:
            for start, lead in [(link.source, _Path()), *leads.get(link.source, ())]:
                for end, tail in gaps.get(link.target, {}).items():
                    yield start, end, lead + _Path(link.regret, (link,)) + tail, link

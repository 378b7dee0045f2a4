"""Turns a piece of the word graph into the parser's input: words, their readings, and boundary symbols.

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
from tonfall_syntax.lattice.boundaries import surest, weigh
from tonfall_syntax.lattice.repairs import abandoned
from tonfall_syntax.lattice.subgraphs import Link, Piece
from tonfall_syntax.parser.chart import Arc
from tonfall_syntax.settings import Settings

REPAIR_COST = 2.0
UNKNOWN_COST = 1.5  # of stepping over an unknown word; the lexicon prices its readings


@dataclass(frozen=True)
class Token:
    start: int
    end: int
    edges: tuple[Edge, ...]
    """Without those that are not words."""
    place: int
    """Of the spoken word in `edges`."""
    pause: int
    """The position between the word and its boundary symbol."""
    joined: float
    """The regret of the token with no boundary after it."""
    parted: float
    """The regret with one."""
    cost: float


@dataclass(frozen=True)
class _Stretch:
    regret: float = 0.0
    links: tuple[Link, ...] = ()
    cost: float = 0.0
    """Of the words in it that are stepped over."""

    def __add__(self, rest: "_Stretch") -> "_Stretch":
        return _Stretch(self.regret + rest.regret, self.links + rest.links, self.cost + rest.cost)


class Lattice:
    """Positions 0 to `end` are graph nodes, in order. Later ones lie within tokens."""

    def __init__(self, piece: Piece, language: Language, settings: Settings) -> None:
        self._language, self._settings = language, settings
        self.tokens: list[Token] = []
        self.arcs: list[Arc] = []
        found = list(_spell_out(piece, language))
        nodes = sorted({node for start, end, *_ in found for node in (start, end)})
        position = {node: place for place, node in enumerate(nodes)}
        self.end = len(nodes) - 1
        self.before = [0.0] + [math.inf] * self.end
        for start, end, stretch, word in sorted(found, key=lambda token: token[0]):
            if self.before[position[start]] < math.inf:
                self._add(position[start], position[end], stretch, word)

    def _position(self, regret: float) -> int:
        self.before.append(regret)
        return len(self.before) - 1

    def _add(self, start: int, end: int, stretch: _Stretch, word: Link) -> None:
        cost = stretch.cost
        words = [link for link in stretch.links if link.edge.kind == "word"]
        edges, place = tuple(link.edge for link in words), words.index(word)
        boundary = weigh(surest(edges[place:]), self._language, self._settings, final=end == self.end)
        regret = self._settings.word_weight * stretch.regret
        joined, parted = regret + boundary.joined, regret + boundary.parted
        reached = self.before[start]
        self.before[end] = min(self.before[end], reached + regret)
        number, pause = len(self.tokens), self._position(reached + parted)
        self.tokens.append(Token(start, end, edges, place, pause, joined, parted, cost))

        *hosts, last = self._language.readings(word.edge.spelling)
        for readings in hosts:
            inner = self._position(reached)
            self.arcs += [Arc(start, inner, label, 0.0, own, lemma, number) for label, lemma, own in readings]
            start = inner
        for label, lemma, own in last:
            self.arcs.append(Arc(start, pause, label, parted, own + cost, lemma, number))
            if end != self.end:
                self.arcs.append(Arc(start, end, label, joined, own + cost, lemma, number))
        self.arcs += [Arc(pause, end, label, doubt, own) for label, doubt, own in boundary.symbols]


def _spell_out(piece: Piece, language: Language) -> Iterator[tuple[int, int, _Stretch, Link]]:
    """Each token's first node, last node, links and spoken word."""
    first, last = piece.best[0].source, piece.best[-1].target
    # From each node: the best wordless way to each node where a word starts or the piece ends.
    gaps: dict[int, dict[int, _Stretch]] = {last: {last: _Stretch()}}
    unknown = {link.edge.id for link in piece.links if language.is_unknown_word(link.edge.spelling)}
    for link in reversed(piece.links):
        if link.target not in gaps:
            continue
        onward = gaps.setdefault(link.source, {})
        if link.spoken or link.edge.id in unknown:
            onward[link.source] = _Stretch()
        if link.spoken:
            continue
        step = _Stretch(link.regret, (link,), UNKNOWN_COST * (link.edge.id in unknown))
        for node, rest in gaps[link.target].items():
            if node not in onward or link.regret + rest.regret < onward[node].regret:
                onward[node] = step + rest

    # The ways into a word: from its own node, from the start of the piece, or over abandoned words.
    leads = {node: [(first, stretch)] for node, stretch in gaps[first].items() if node != first}
    spoken = [place for place, link in enumerate(piece.best) if link.spoken]
    words = [fold(piece.best[place].edge.spelling) for place in spoken]
    for repair in abandoned(words, language.is_word, language.is_determiner):
        over = piece.best[spoken[repair.start] if repair.start else 0 : spoken[repair.stop]]
        leads.setdefault(over[-1].target, []).append(
            (over[0].source, _Stretch(0.0, tuple(over), REPAIR_COST))
        )

    for link in piece.links:
        if link.spoken or link.edge.id in unknown:
            for start, lead in [(link.source, _Stretch()), *leads.get(link.source, ())]:
                for end, tail in gaps.get(link.target, {}).items():
                    yield start, end, lead + _Stretch(link.regret, (link,)) + tail, link

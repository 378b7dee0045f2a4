"""Turns a piece of the word graph into the parser's input: words, their readings, and boundary symbols.

A token is a spoken word with the silences, hesitations and abandoned words that the parser steps over
with it. Each token runs to its last node in two ways, directly and through the boundary symbol, and each
way costs what prosody thinks of it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tonfall._turn import Edge
from tonfall_syntax.chart import Arc
from tonfall_syntax.language import Language
from tonfall_syntax.lexicon import fold
from tonfall_syntax.pieces import Link, Piece
from tonfall_syntax.repairs import abandoned
from tonfall_syntax.settings import Settings

_SUREST = 0.98  # prosody never forbids: even its surest verdict is within the last beam
_LEAST_COMMA = 0.02
_LEAST_STOP = 0.5  # a clause may well end in a rise
_REPAIR_COST = 2.0
_UNKNOWN_COST = 1.5  # of stepping over an unknown word; the lexicon prices its readings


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
        closing = max(edges[place:], key=lambda edge: edge.boundary or 0.0)
        chance = 0.5 if closing.boundary is None else min(max(closing.boundary, 1 - _SUREST), _SUREST)
        odds = self._settings.prosody_weight * math.log(chance / (1 - chance))
        regret = self._settings.word_weight * stretch.regret
        joined, parted = regret + max(odds, 0.0), regret + max(-odds, 0.0)
        if end == self.end:
            parted = regret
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
        comma, stop = 0.0, 0.0
        if closing.mood is not None and end != self.end:
            going_on = max(closing.mood.continuation, _LEAST_COMMA)
            # Below one half the turn's text has a full stop here, which a clause should seldom span.
            comma = -math.log(going_on) + 2 * math.log(max(1 / going_on - 1, 1.0))
            stop = -math.log(max(1 - closing.mood.continuation, _LEAST_STOP))
        weight = self._settings.prosody_weight
        asks = weight > 0 and closing.mood is not None and closing.mood.question > closing.mood.statement
        closer = self._language.question if asks else self._language.stop
        self.arcs.append(Arc(pause, end, closer, cost=weight * stop))
        if end != self.end:
            # An unlikely comma steers the search too, but no further than an unlikely boundary does.
            doubt = weight * min(max(comma - stop, 0.0), math.log(_SUREST / (1 - _SUREST)))
            self.arcs.append(Arc(pause, end, self._language.comma, doubt, weight * comma - doubt))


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
        step = _Stretch(link.regret, (link,), _UNKNOWN_COST * (link.edge.id in unknown))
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
            (over[0].source, _Stretch(0.0, tuple(over), _REPAIR_COST))
        )

    for link in piece.links:
        if link.spoken or link.edge.id in unknown:
            for start, lead in [(link.source, _Stretch()), *leads.get(link.source, ())]:
                for end, tail in gaps.get(link.target, {}).items():
                    yield start, end, lead + _Stretch(link.regret, (link,)) + tail, link

"""Feeds a growing chart with words as they arrive: one slot of rival hypotheses after another.

A word is parsed before its boundary is scored. So, unlike in `lattice`, it runs to one position only, and
the next word pays: it starts there at the regret of no boundary, and again behind the boundary symbol.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tonfall.turn import Edge
from tonfall_syntax.grammar.language import Language
from tonfall_syntax.grammar.lexicon import fold
from tonfall_syntax.lattice.boundaries import surest, weigh
from tonfall_syntax.lattice.repairs import abandoned
from tonfall_syntax.lattice.rescoring import is_spoken
from tonfall_syntax.lattice.tokens import REPAIR_COST, UNKNOWN_COST
from tonfall_syntax.parser.chart import Arc, Chart
from tonfall_syntax.settings import Settings

_MOST_TIPS = 4  # each multiplies the next word's arcs
_TIE = 1e-6  # of equally likely rivals, the first wins

Choices = tuple[tuple[int, str], ...]
"""Slots, each with the spelling that a path takes there."""


@dataclass(frozen=True)
class Tip:
    """A position at which the next word may start, and the slots that were stepped over since."""

    position: int
    regret: float = 0.0
    cost: float = 0.0
    choices: Choices = ()
    closing: Edge | None = None
    """The edge that scores the boundary here, once the next slot has come."""


@dataclass(frozen=True)
class _Read:
    """A slot as the chart has it."""

    slot: int
    rivals: list[tuple[str, float]]
    """Spellings and their regrets."""
    starts: list[Tip]
    end: int


class Feeder:
    def __init__(self, chart: Chart, language: Language, settings: Settings) -> None:
        self._chart, self._language, self._settings = chart, language, settings
        self.origin = chart.grow()
        self.tips = [Tip(self.origin)]
        """Several, where the last slots may be words or may be stepped over."""
        self.arriving: dict[int, list[Arc]] = {}
        """The words that end at each position."""
        self.tokens: list[Choices] = []
        """What an arc's `token` stands for."""
        self._spoken: list[_Read] = []
        """The slots whose best rival is a spoken word."""

    def feed(self, slots: Sequence[Sequence[Edge]], slot: int) -> None:
        """Adds this slot, after the boundary that the one before it now has."""
        tips = [_closed(tip, slots[slot - 1][0]) for tip in self.tips] if slot else self.tips
        words, skips = [], []
        for edge, regret in self._rivals(slots[slot]):
            unknown = self._language.is_unknown_word(edge.spelling)
            if unknown or is_spoken(edge):
                words.append((edge.spelling, regret))
            if not is_spoken(edge):
                skips.append((regret, UNKNOWN_COST * unknown, ((slot, edge.spelling),)))
        self.tips = []
        if words:
            read = _Read(slot, words, self._starts(tips), self._chart.grow())
            self._read(read, read.starts)
            self.tips.append(Tip(read.end))
            if is_spoken(slots[slot][0]):
                self._spoken.append(read)
                self._repair()
        if skips:
            regret, cost, choices = min(skips)
            kept = sorted(tips, key=lambda tip: tip.regret + tip.cost)[: _MOST_TIPS - len(self.tips)]
            self.tips += [
                Tip(tip.position, tip.regret + regret, tip.cost + cost, tip.choices + choices, tip.closing)
                for tip in kept
            ]

    def _rivals(self, edges: Sequence[Edge]) -> list[tuple[Edge, float]]:
        """Those within the word beam, with their regrets."""
        best, settings = edges[0], self._settings
        rivals = [(best, 0.0)]
        for edge in edges[1:]:
            if edge.posterior > best.posterior * math.exp(-settings.word_beam):
                behind = math.log(max(best.posterior / edge.posterior, 1.0))
                rivals.append((edge, settings.word_weight * max(behind, _TIE)))
        return rivals

    def _starts(self, tips: list[Tip]) -> list[Tip]:
        """Where the next word starts: at each tip, and behind the boundary symbols that this adds."""
        starts = [Tip(behind := self._chart.grow())]
        for tip in tips:
            if tip.closing is None or tip.position == self.origin:
                starts.append(tip)
                continue
            boundary, token = weigh(tip.closing, self._language, self._settings), self._token(tip.choices)
            starts.append(replace(tip, regret=tip.regret + boundary.joined))
            for label, doubt, cost in boundary.symbols:
                regret = tip.regret + boundary.parted + doubt
                self._chart.add(Arc(tip.position, behind, label, regret, tip.cost + cost, token=token))
        return starts

    def _read(self, read: _Read, starts: list[Tip]) -> None:
        for spelling, regret in read.rivals:
            parts, tips = self._language.readings(spelling), starts
            ends = [*(self._chart.grow() for _ in parts[1:]), read.end]
            for readings, end in zip(parts, ends, strict=True):
                for tip in tips:
                    token = self._token((*tip.choices, (read.slot, spelling)))
                    for label, lemma, own in readings:
                        arc = Arc(tip.position, end, label, tip.regret + regret, tip.cost + own, lemma, token)
                        self._chart.add(arc)
                        self.arriving.setdefault(end, []).append(arc)
                tips, regret = [Tip(end)], 0.0

    def _repair(self) -> None:
        """A restart shows only at its last word. Then its first word may also start where the slip did."""
        words = [fold(read.rivals[0][0]) for read in self._spoken]
        for repair in abandoned(words, self._language.is_word, self._language.is_determiner):
            if repair.stop + len(repair) == len(words):
                starts = [
                    replace(tip, cost=tip.cost + REPAIR_COST) for tip in self._spoken[repair.start].starts
                ]
                self._read(self._spoken[repair.stop], starts)

    def _token(self, choices: Choices) -> int:
        self.tokens.append(choices)
        return len(self.tokens) - 1


def _closed(tip: Tip, edge: Edge) -> Tip:
    return replace(tip, closing=surest([tip.closing, edge]) if tip.closing else edge)

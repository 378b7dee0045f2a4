"""Feeds a growing chart with words as they arrive: one slot of rival hypotheses after another.

A word is parsed before its boundary is scored. So, unlike in a `Lattice`, it runs to one position only, and
the next word pays: it starts there at the regret of no boundary, and again behind the boundary symbol.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tonfall.turn import Edge
from tonfall_syntax.grammar.language import Language
from tonfall_syntax.grammar.lexicon import fold
from tonfall_syntax.lattice.boundaries import boundary_costs, strongest_boundary
from tonfall_syntax.lattice.repairs import find_reparanda
from tonfall_syntax.lattice.rescoring import is_spoken
from tonfall_syntax.lattice.tokens import REPAIR_COST, UNKNOWN_COST
from tonfall_syntax.parser.chart import Arc, Chart
from tonfall_syntax.settings import Settings

_MOST_ACTIVE = 4  # each multiplies the next word's arcs
_TIE = 1e-6  # of equally likely rivals, the first wins

Choices = tuple[tuple[int, str], ...]
"""Slots, each with the spelling that a path takes there."""


@dataclass(frozen=True)
class ActiveNode:
    """A position at which the next word may start, and the slots that were stepped over since."""

    position: int
    regret: float = 0.0
    cost: float = 0.0
    choices: Choices = ()
    closing: Edge | None = None
    """The edge that scores the boundary here, once the next slot has come."""


@dataclass(frozen=True)
class _ChartSlot:
    """A slot as the chart has it."""

    slot: int
    rivals: list[tuple[str, float]]
    """Spellings and their regrets."""
    starts: list[ActiveNode]
    end: int


class SlotFeeder:
    def __init__(self, chart: Chart, language: Language, settings: Settings) -> None:
        self._chart, self._language, self._settings = chart, language, settings
        self.origin = chart.grow()
        self.active = [ActiveNode(self.origin)]
        """Several, where the last slots may be words or may be stepped over."""
        self.arriving: dict[int, list[Arc]] = {}
        """The words that end at each position."""
        self.tokens: list[Choices] = []
        """What an arc's `token` stands for."""
        self._spoken: list[_ChartSlot] = []
        """The slots whose best rival is a spoken word."""

    def feed(self, slots: Sequence[Sequence[Edge]], slot: int) -> None:
        """Adds this slot, after the boundary that the one before it now has."""
        active = [_closed(node, slots[slot - 1][0]) for node in self.active] if slot else self.active
        words, skips = [], []
        for edge, regret in self._rivals(slots[slot]):
            unknown = self._language.is_unknown_word(edge.spelling)
            if unknown or is_spoken(edge):
                words.append((edge.spelling, regret))
            if not is_spoken(edge):
                skips.append((regret, UNKNOWN_COST * unknown, ((slot, edge.spelling),)))
        self.active = []
        if words:
            added = _ChartSlot(slot, words, self._starts(active), self._chart.grow())
            self._add_arcs(added, added.starts)
            self.active.append(ActiveNode(added.end))
            if is_spoken(slots[slot][0]):
                self._spoken.append(added)
                self._repair()
        if skips:
            regret, cost, choices = min(skips)
            kept = sorted(active, key=lambda node: node.regret + node.cost)[: _MOST_ACTIVE - len(self.active)]
            self.active += [
                ActiveNode(
                    node.position,
                    node.regret + regret,
                    node.cost + cost,
                    node.choices + choices,
                    node.closing,
                )
                for node in kept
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

    def _starts(self, active: list[ActiveNode]) -> list[ActiveNode]:
        """Where the next word starts: at each active node, and behind the boundary symbols that this adds."""
        starts = [ActiveNode(behind := self._chart.grow())]
        for node in active:
            if node.closing is None or node.position == self.origin:
                starts.append(node)
                continue
            boundary = boundary_costs(node.closing, self._language, self._settings)
            token = self._token(node.choices)
            starts.append(replace(node, regret=node.regret + boundary.without_boundary))
            for label, symbol_regret, cost in boundary.symbols:
                regret = node.regret + boundary.with_boundary + symbol_regret
                self._chart.add(Arc(node.position, behind, label, regret, node.cost + cost, token=token))
        return starts

    def _add_arcs(self, added: _ChartSlot, starts: list[ActiveNode]) -> None:
        for spelling, regret in added.rivals:
            parts, active = self._language.readings(spelling), starts
            ends = [*(self._chart.grow() for _ in parts[1:]), added.end]
            for readings, end in zip(parts, ends, strict=True):
                for node in active:
                    token = self._token((*node.choices, (added.slot, spelling)))
                    for label, lemma, own in readings:
                        arc = Arc(
                            node.position, end, label, node.regret + regret, node.cost + own, lemma, token
                        )
                        self._chart.add(arc)
                        self.arriving.setdefault(end, []).append(arc)
                active, regret = [ActiveNode(end)], 0.0

    def _repair(self) -> None:
        """A restart shows only at its last word. Then its first may also start where the reparandum did."""
        words = [fold(added.rivals[0][0]) for added in self._spoken]
        for repair in find_reparanda(words, self._language.is_word, self._language.is_determiner):
            if repair.stop + len(repair) == len(words):
                starts = [
                    replace(node, cost=node.cost + REPAIR_COST) for node in self._spoken[repair.start].starts
                ]
                self._add_arcs(self._spoken[repair.stop], starts)

    def _token(self, choices: Choices) -> int:
        self.tokens.append(choices)
        return len(self.tokens) - 1


def _closed(node: ActiveNode, edge: Edge) -> ActiveNode:
    return replace(node, closing=strongest_boundary([node.closing, edge]) if node.closing else edge)

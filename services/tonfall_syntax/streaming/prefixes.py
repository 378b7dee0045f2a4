"""Whether a symbol continues what a chart has read: the test for a valid prefix.

The chart's prediction is only a filter, and lets `kannst` start a verb phrase after `ich`. Here the symbol
is unified into a rule, that rule's mother into the next, and so on up to the start of a clause. Daughters
that are still to come are taken on trust.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tonfall_syntax.grammar.automaton import Category, State
from tonfall_syntax.grammar.prediction import Predictor
from tonfall_syntax.parser.chart import Chart, Item

_ROUNDING = 1e-9
_LARGEST = 30  # nested values; beyond it, a left-recursive rule that nests its features is not followed

_Node = tuple[Category, int]
"""A constituent, perhaps unfinished, and its start."""
_Waiting = dict[str, list[tuple[State, Item]]]


@dataclass(frozen=True, slots=True)
class LeftContext:
    """One analysis of all that stands before a constituent: whole clauses, then unfinished rules."""

    regret: float = 0.0
    items: tuple[Item, ...] = ()

    def then(self, item: Item | None) -> "LeftContext":
        return self if item is None else LeftContext(self.regret + item.regret, (*self.items, item))


class PrefixChecker:
    """For a chart as it stands: it remembers its searches. After `steps` in all, it finds nothing new."""

    def __init__(self, chart: Chart, predictor: Predictor, origin: int, steps: int) -> None:
        self._chart, self._grammar, self._predictor, self._allowance = chart, chart.grammar, predictor, steps
        self._start = chart.grammar.start.name
        self._steps = 0
        self._clauses = {origin: LeftContext()}
        """Where a clause may start."""
        for position in range(origin, len(chart.found)):
            for item in chart.roots(position) if position in self._clauses else ():
                left_context = self._clauses[position].then(item)
                if item.end not in self._clauses or left_context.regret < self._clauses[item.end].regret:
                    self._clauses[item.end] = left_context
        self._found: dict[_Node, LeftContext] = {}
        self._least: dict[_Node, float] = {}
        """What earlier searches showed: no left context of this node has less regret."""
        self._above: dict[_Node, list[tuple[_Node, Item | None]]] = {}
        self._hypothetical: dict[int, tuple[_Waiting, int]] = {}
        """The unfinished and the expected rules at positions that are not in the chart. They are negative."""

    def left_context(self, category: Category, position: int, beam: float) -> LeftContext | None:
        """The best analysis within the beam that this symbol continues. An A* search, from the bottom up."""
        first, beam = (category, position), beam + _ROUNDING
        if (left_context := self._found.get(first)) is not None:
            return left_context if left_context.regret <= beam else None
        if self._steps > self._allowance or self._estimate(first) > beam:
            return None
        reached: dict[_Node, tuple[float, _Node | None, Item | None]] = {first: (0.0, None, None)}
        # Among equals the latest comes first, which goes straight up.
        ticket, agenda = itertools.count(-1, -1), [(self._estimate(first), 0, first)]
        while agenda and agenda[0][0] <= beam and self._steps <= self._allowance:
            node = heapq.heappop(agenda)[2]
            if (left_context := self._known(node)) is not None:
                break
            for above, item in self._mothers(node):
                self._steps += 1
                regret = reached[node][0] + (item.regret if item else 0.0)
                if above not in reached or regret < reached[above][0]:
                    reached[above] = regret, node, item
                    heapq.heappush(agenda, (regret + self._estimate(above), next(ticket), above))
        if left_context is None:
            best = agenda[0][0] if agenda else math.inf
        else:
            best = reached[node][0] + left_context.regret
            below: _Node | None = node
            while below is not None:
                self._found[below] = left_context
                _, below, item = reached[below]
                left_context = left_context.then(item)
        for node, (regret, _, _) in reached.items():
            self._least[node] = max(best - regret, self._estimate(node))
        return left_context

    def position_after(self, categories: Sequence[Category], position: int) -> int:
        """The position after a word with these readings, though the chart has no such word."""
        waiting, expected, new = _Waiting(), 0, -1 - len(self._hypothetical)
        pending, seen = [(0.0, category, position) for category in categories], dict[_Node, float]()
        while pending and self._steps <= self._allowance:
            regret, category, start = pending.pop()
            if regret >= seen.get((category, start), math.inf):
                continue
            seen[category, start] = regret
            for label, earlier in self._moves(category, start):
                item = Item(label, earlier.start if earlier else start, new)
                item.regret = regret + (earlier.regret if earlier else 0.0)
                if isinstance(label, State):
                    waiting.setdefault(label.wants, []).append((label, item))
                    expected |= self._predictor.for_state(label)
                else:
                    pending.append((item.regret, label, item.start))
        self._hypothetical[new] = waiting, expected
        return new

    def _known(self, node: _Node) -> LeftContext | None:
        category, position = node
        if category.name == self._start and position in self._clauses and self._grammar.is_start(category):
            return self._clauses[position]
        return self._found.get(node)

    def _estimate(self, node: _Node) -> float:
        if (left_context := self._known(node)) is not None:
            return left_context.regret
        if (least := self._least.get(node)) is not None:
            return least
        return self._chart.before(node[1]) if node[1] >= 0 else 0.0

    def _mothers(self, node: _Node) -> list[tuple[_Node, Item | None]]:
        """What the constituent can be a daughter of, and the daughters before it."""
        if node not in self._above:
            best: dict[_Node, Item | None] = {}
            for label, earlier in self._moves(*node):
                mother = self._grammar.mother(label) if isinstance(label, State) else label
                if isinstance(label, State) and len(mother.nodes) > len(node[0].nodes) > _LARGEST:
                    continue
                above = mother, earlier.start if earlier else node[1]
                rival = best.setdefault(above, earlier)
                if rival and (earlier is None or earlier.regret < rival.regret):
                    best[above] = earlier
            self._above[node] = list(best.items())
        return self._above[node]

    def _moves(self, category: Category, position: int) -> Iterator[tuple[State | Category, Item | None]]:
        """Each rule that takes the category here, as it is afterwards, and its earlier daughters."""
        chart, grammar = self._chart, self._grammar
        waiting, expected = self._hypothetical.get(position) or (
            chart.waiting[position],
            chart.expected[position],
        )
        takers: list[tuple[State, Item | None]] = [
            (state, None) for state in grammar.openings(category) if state.rule.bit & expected
        ]
        takers += waiting.get(category.name, ())
        self._steps += len(takers)
        known, bits = category.known, category.bits
        for state, earlier in takers:
            if not (bits ^ state.bits) & known & state.known:
                moves = state.moves
                if label := (moves[category] if category in moves else grammar.advance(state, category)):
                    yield label, earlier

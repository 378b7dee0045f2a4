"""The A* chart parser: from left to right over a graph of symbols, into a packed forest.

Costs are regrets: an arc's cost is how much worse the best path on through it is than the best path on
from its start. So the backward estimate is built in. An item's priority is its own regret plus that of the
best parsed beginning that expects it (Stolcke's forward score): how far the best hypothesis with this item
falls behind the best path of all.
"""

import gc
import heapq
import math
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from tonfall_syntax.grammar.automaton import Category, Grammar, Rule, State
from tonfall_syntax.grammar.prediction import Predictor

_LOCK = threading.Lock()


@contextmanager
def parser_lock() -> Iterator[None]:
    """One thread at a time, since a grammar grows its tables while it is used. And no cycle collection:
    a chart is freed by its reference counts, and scanning it meanwhile takes a quarter of the time."""
    with _LOCK:
        collecting = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if collecting:
                gc.enable()


@dataclass(slots=True, eq=False)  # a frozen one takes three times as long to make
class Arc:
    """One symbol of the input: a word, one of its lexicon entries, or a clause boundary."""

    start: int
    end: int
    category: Category
    regret: float = 0.0
    cost: float = 0.0
    """What the grammar adds. It ranks trees and does not steer the search."""
    lemma: str | None = None
    token: int | None = None
    """Which of the caller's words this is."""


class Item:
    """A constituent (labelled with a category) or the beginning of one (with a state), however derived."""

    __slots__ = ("arcs", "backpointers", "done", "end", "label", "priority", "regret", "start")

    def __init__(self, label: Category | State, start: int, end: int) -> None:
        self.label, self.start, self.end = label, start, end
        self.regret = self.priority = math.inf
        self.done = False
        self.backpointers: list[Backpointer] = []
        self.arcs: tuple[Arc, ...] = ()


Backpointer = tuple[Rule, Item | None, Item | None]
"""How an item is built: a rule, its earlier daughters, and its latest daughter. An empty rule has neither."""


class Chart:
    """Without a `predictor`, every rule may begin at each of the positions 0 to `size` - 1.

    With one, a rule begins only where it can lead to something that `expect` has asked for, and
    wherever the grammar's start symbol ends, it is expected again.
    """

    def __init__(
        self, grammar: Grammar, arcs: Sequence[Arc], size: int, predictor: Predictor | None = None
    ) -> None:
        self.grammar, self._predictor = grammar, predictor
        self.expected = [0] * size
        """The rules that may begin at each position."""
        self._expected_by_regret: list[dict[float, int]] = [{} for _ in range(size)]
        """The expected rules, by the regret of the best path that expects them."""
        self.steps = 0
        self.items: dict[tuple[Category | State, int, int], Item] = {}
        self._agenda: dict[float, deque[Item]] = {}
        """The items to be built, by their priority, which many share."""
        self._priorities: list[float] = []
        """A heap of the agenda's keys."""
        self.found: list[dict[str, list[tuple[Category, Item]]]] = [{} for _ in range(size)]
        """The constituents, by their start and their name."""
        self.waiting: list[dict[str, list[tuple[State, Item]]]] = [{} for _ in range(size)]
        """The unfinished rules, by their end and the name of the daughter that they want."""
        self._arcs: list[list[Arc]] = [[] for _ in range(size)]
        for arc in arcs:
            self._arcs[arc.start].append(arc)
        self._ahead = [grammar.lookahead(frozenset([arc.category.name for arc in own])) for own in self._arcs]
        if predictor is None:
            for position in range(size):
                self.expect(position, ~0, 0.0)

    def grow(self) -> int:
        """A new position. What will follow it is unknown, so no rule is dropped there by looking ahead."""
        self.expected.append(0)
        self._expected_by_regret.append({})
        self.found.append({})
        self.waiting.append({})
        self._ahead.append(self.grammar.anything_ahead)
        self._arcs.append([])
        return len(self._arcs) - 1

    def add(self, arc: Arc) -> None:
        """One more symbol, from a position that `grow` made."""
        self._arcs[arc.start].append(arc)
        if self._expected_by_regret[arc.start]:
            self._enter(arc, self.before(arc.start))

    def before(self, position: int) -> float:
        """The least regret of the beginnings that expect anything here."""
        return min(self._expected_by_regret[position], default=math.inf)

    def _enter(self, arc: Arc, before: float) -> None:
        self._reach(arc.category, arc.start, arc.end, before, arc.regret).arcs += (arc,)

    def _reach(self, label: Category | State, start: int, end: int, before: float, regret: float) -> Item:
        key = (label, start, end)
        if (item := self.items.get(key)) is None:
            item = self.items[key] = Item(label, start, end)
        if regret < item.regret:
            item.regret = regret
        if (priority := before + regret) < item.priority:
            item.priority = priority
            if (queue := self._agenda.get(priority)) is None:
                queue = self._agenda[priority] = deque()
                heapq.heappush(self._priorities, priority)
            queue.append(item)
        return item

    def run(self, beam: float = math.inf, steps: float = math.inf, deadline: float = math.inf) -> bool:
        """Build all items within the beam, best first; False if a limit came first. May be called again.

        A step is one pairing of a rule with a constituent, whether or not the grammar remembers the
        outcome, so results do not depend on what was parsed before. `deadline` is on `time.monotonic`.
        """
        agenda, priorities = self._agenda, self._priorities
        while priorities and priorities[0] <= beam:
            if self.steps > steps or time.monotonic() > deadline:
                return False
            item = (queue := agenda[priorities[0]]).popleft()
            if not queue:
                del agenda[heapq.heappop(priorities)]
            if not item.done:
                item.done = True
                if isinstance(item.label, State):
                    self._extend(item.label, item)
                else:
                    self._use(item.label, item)
        return True

    def clear_agenda(self) -> None:
        """Drops the items that are still to be built."""
        self._agenda.clear()
        self._priorities.clear()

    def expect(self, position: int, rules: int, before: float) -> None:
        """Let these rules begin here, with the constituents already found too. `before` is a regret."""
        if not self._expected_by_regret[position]:
            self._expected_by_regret[position][before] = 0
            for arc in self._arcs[position]:
                self._enter(arc, before)
            for rule, category in self.grammar.empty:
                self._reach(category, position, position, before, 0.0).backpointers.append((rule, None, None))
        if new := rules & ~self.expected[position]:
            self.expected[position] |= new
            self._expected_by_regret[position][before] = (
                self._expected_by_regret[position].get(before, 0) | new
            )
            for found in self.found[position].values():
                for category, item in found:
                    if opened := category.opens & new:
                        self._begin(category, item, opened, before)

    def _extend(self, state: State, item: Item) -> None:
        if self._predictor is not None:
            self.expect(item.end, self._predictor.for_state(state), item.priority)
        self.waiting[item.end].setdefault(state.wants, []).append((state, item))
        found = self.found[item.end].get(state.wants, ())
        self.steps += len(found)
        known, bits, then, ahead = state.known, state.bits, state.then, self._ahead
        for category, daughter in found:
            if (then is None or then in ahead[daughter.end].names) and not (
                (bits ^ category.bits) & known & category.known
            ):
                self._combine(state, item, category, daughter)

    def _use(self, category: Category, item: Item) -> None:
        self.found[item.start].setdefault(category.name, []).append((category, item))
        waiting = self.waiting[item.start].get(category.name, ())
        self.steps += len(waiting)
        known, bits, ahead = category.known, category.bits, self._ahead[item.end].names
        for state, earlier in waiting:
            if (state.then is None or state.then in ahead) and not (bits ^ state.bits) & known & state.known:
                self._combine(state, earlier, category, item)
        if category.openings is None:
            self.grammar.openings(category)  # which sets `opens`
        for before, rules in self._expected_by_regret[item.start].items():
            if opened := category.opens & rules:
                self._begin(category, item, opened, before)
        if self._predictor is not None and category.name == self.grammar.start.name:
            self.expect(item.end, self._predictor.for_name(category.name), item.priority)

    def _begin(self, category: Category, item: Item, rules: int, before: float) -> None:
        """The item as the first daughter of these rules, which have passed the quick check."""
        self.steps += rules.bit_count()
        for rule, label in self.grammar.beginnings(category, rules & self._ahead[item.end].rules):
            begun = self._reach(label, item.start, item.end, before, item.regret)
            begun.backpointers.append((rule, None, item))

    def _combine(self, state: State, earlier: Item, category: Category, daughter: Item) -> None:
        moves = state.moves
        label = moves[category] if category in moves else self.grammar.advance(state, category)
        if label is not None:
            before, regret = earlier.priority - earlier.regret, earlier.regret + daughter.regret
            item = self._reach(label, earlier.start, daughter.end, before, regret)
            item.backpointers.append((state.rule, earlier, daughter))

    def roots(self, start: int) -> list[Item]:
        """The constituents of the grammar's start symbol that begin here."""
        found = self.found[start].get(self.grammar.start.name, ())
        return [item for category, item in found if self.grammar.is_start(category)]

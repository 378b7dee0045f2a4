"""The trees of a packed forest, cheapest first: Viterbi, then the lazy k-best of Huang and Chiang (2005)."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from tonfall_syntax.grammar.automaton import Category, Rule
from tonfall_syntax.parser.chart import Arc, Backpointer, Item
from tonfall_syntax.parser.forest import bottom_up


@dataclass(slots=True, eq=False)
class Derivation:
    """One tree, as the rules built it. The trees of one ranking share their parts."""

    category: Category
    source: Rule | Arc
    daughters: list["Derivation"]

    def arcs(self) -> list[Arc]:
        if isinstance(self.source, Arc):
            return [self.source]
        return [arc for daughter in self.daughters for arc in daughter.arcs()]


_Choice = tuple[float, int, int, int]
"""A cost, the number of an item's arc or backpointer, and the ranks of the latter's two parts."""


@dataclass(slots=True)
class _Queue:
    ranked: list[_Choice]
    candidates: list[_Choice]
    seen: set[tuple[int, int, int]] = field(default_factory=set)
    expanded: int = 0
    """How many of `ranked` have put their successors among the candidates."""


class Ranking:
    """A tree costs its arcs' regrets and costs, its rules' costs, and `learnt` times their surprisal."""

    def __init__(self, *, learnt: float = 0.0, allowed: Callable[[Arc], bool] = lambda arc: True) -> None:
        self._learnt, self._allowed = learnt, allowed
        self._costs: dict[Item | None, float] = {None: 0.0}
        self._best: dict[Item, tuple[int, int]] = {}
        """The number of each item's best source, and the item's place in bottom-up order."""
        self._queues: dict[Item, _Queue] = {}
        self._derivations: dict[tuple[Item, int], Derivation] = {}

    def cost(self, root: Item) -> float:
        """Of the cheapest tree."""
        if root in self._costs:
            return self._costs[root]
        for item in bottom_up([root], self._costs):
            costs = self._source_costs(item)
            self._costs[item] = least = min(costs)
            self._best[item] = costs.index(least), len(self._best)
        return self._costs[root]

    def best(self, root: Item) -> Derivation:
        self.cost(root)
        return self._derivation(root, 0)

    def best_arcs(self, root: Item) -> Iterator[Arc]:
        """The symbols of the cheapest tree, in no order. The root may be an unfinished rule."""
        self.cost(root)
        pending = [root]
        while pending:
            item = pending.pop()
            if isinstance(source := _source(item, self._best[item][0]), Arc):
                yield source
            else:
                pending += filter(None, source[1:])

    def trees(self, root: Item) -> Iterator[tuple[float, Derivation]]:
        """Every tree with its cost, made only when asked for. A cycle is not gone round."""
        self.cost(root)
        rank = 0
        while (choice := self._choice(root, rank)) is not None:
            yield choice[0], self._derivation(root, rank)
            rank += 1

    def _source_costs(self, item: Item) -> list[float]:
        """The least cost through each arc, then through each backpointer."""
        known, learnt = self._costs, self._learnt
        costs = []
        for arc in item.arcs:
            costs.append(arc.regret + arc.cost if self._allowed(arc) else math.inf)
        for rule, earlier, daughter in item.backpointers:
            head = rule.cost + learnt * rule.surprisal if earlier is None else known.get(earlier, math.inf)
            costs.append(head + known.get(daughter, math.inf))
        return costs

    def _choice(self, item: Item, rank: int) -> _Choice | None:
        if rank == 0:
            cost = self._costs[item]
            return (cost, self._best[item][0], 0, 0) if cost < math.inf else None
        queue = self._queues.get(item) or self._open(item)
        while len(queue.ranked) <= rank:
            if queue.expanded < len(queue.ranked):
                queue.expanded += 1
                self._push_successors(item, queue)
            if not queue.candidates:
                return None
            queue.ranked.append(heapq.heappop(queue.candidates))
        return queue.ranked[rank]

    def _open(self, item: Item) -> _Queue:
        best, place = self._best[item]
        candidates = [
            (cost, number, 0, 0)
            for number, cost in enumerate(self._source_costs(item))
            if number != best
            and cost < math.inf
            and all(part is None or self._best[part][1] < place for part in _parts(item, number))
        ]
        self._queues[item] = _Queue([(self._costs[item], best, 0, 0)], sorted(candidates))
        return self._queues[item]

    def _push_successors(self, item: Item, queue: _Queue) -> None:
        cost, number, *ranks = queue.ranked[-1]
        for side, part in enumerate(_parts(item, number)):
            key = (number, ranks[0] + (side == 0), ranks[1] + (side == 1))
            if part is not None and key not in queue.seen:
                queue.seen.add(key)
                now, then = self._choice(part, ranks[side]), self._choice(part, ranks[side] + 1)
                if now is not None and then is not None:
                    heapq.heappush(queue.candidates, (cost + then[0] - now[0], *key))

    def _derivation(self, item: Item, rank: int) -> Derivation:
        if (item, rank) not in self._derivations:
            self._derivations[item, rank] = self._derive(item, rank)
        return self._derivations[item, rank]

    def _derive(self, item: Item, rank: int) -> Derivation:
        assert isinstance(item.label, Category)
        daughters: list[Derivation] = []
        part: Item | None = item
        while part is not None:
            choice = self._choice(part, rank)
            assert choice is not None
            _, number, rank, last_rank = choice
            if isinstance(source := _source(part, number), Arc):
                return Derivation(item.label, source, [])
            rule, part, daughter = source
            if daughter is not None:
                daughters.append(self._derivation(daughter, last_rank))
        return Derivation(item.label, rule, daughters[::-1])


def _source(item: Item, number: int) -> Arc | Backpointer:
    return item.arcs[number] if number < len(item.arcs) else item.backpointers[number - len(item.arcs)]


def _parts(item: Item, number: int) -> tuple[Item | None, Item | None]:
    source = _source(item, number)
    return (None, None) if isinstance(source, Arc) else source[1:]

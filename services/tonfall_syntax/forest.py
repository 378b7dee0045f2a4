"""Reading a packed forest: how many trees it holds, and which is the best."""

import math
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass

from tonfall_syntax.chart import Arc, Item, Way
from tonfall_syntax.grammar import Category, Rule, instance


def _bottom_up(roots: Iterable[Item], known: Container[Item | None] = ()) -> Iterator[Item]:
    """Each item after its parts, except where a rule cycle makes it a part of itself."""
    seen: set[Item] = set()
    stack = [(root, False) for root in roots]
    while stack:
        item, ready = stack.pop()
        if ready:
            yield item
        elif item not in seen and item not in known:
            seen.add(item)
            stack.append((item, True))
            for _, earlier, daughter in item.ways:
                if earlier is not None:
                    stack.append((earlier, False))
                if daughter is not None:
                    stack.append((daughter, False))


def count_trees(roots: list[Item], allowed: Callable[[Arc], bool] = lambda arc: True) -> int:
    """The number of trees over the allowed arcs, without listing them. A cycle is not gone round."""
    counts: dict[Item | None, int] = {None: 1}
    for item in _bottom_up(roots):
        total = sum(map(allowed, item.arcs))
        for _, earlier, daughter in item.ways:
            total += counts.get(earlier, 0) * counts.get(daughter, 0)
        if len(item.ways) > 1:
            total -= sum(math.prod(counts.get(part, 0) for part in parts) for parts in _repeats(item))
        counts[item] = total
    return sum(counts[root] for root in roots)


def _repeats(item: Item) -> Iterator[tuple[Item, ...]]:
    """Daughters that two rules, once their variables are bound, join in the same way: that is one tree."""
    alike: dict[object, list[Way]] = {}
    for way in item.ways:
        alike.setdefault((way[0].names, way[0].functions, way[2]), []).append(way)
    for ways in alike.values():
        if len({way[0] for way in ways}) < 2:
            continue
        rules: dict[tuple[Item, ...], list[Rule]] = {}
        for way in ways:
            for parts in _daughters(way):
                rules.setdefault(parts, []).append(way[0])
        for parts, rivals in rules.items():
            if len(rivals) > 1:
                labels = [part.label for part in parts if isinstance(part.label, Category)]
                yield from [parts] * (len(rivals) - len({instance(rule, labels) for rule in rivals}))


def _daughters(way: Way) -> list[tuple[Item, ...]]:
    _, earlier, daughter = way
    last = () if daughter is None else (daughter,)
    if earlier is None:
        return [last]
    return [parts + last for earlier_way in earlier.ways for parts in _daughters(earlier_way)]


@dataclass(frozen=True)
class Derivation:
    """One tree, as the rules built it."""

    category: Category
    source: Rule | Arc
    daughters: list["Derivation"]

    def arcs(self) -> list[Arc]:
        if isinstance(self.source, Arc):
            return [self.source]
        return [arc for daughter in self.daughters for arc in daughter.arcs()]


class BestTrees:
    """Viterbi over the forest: regrets plus the costs of rules and lexicon entries."""

    def __init__(self) -> None:
        self._costs: dict[Item | None, float] = {None: 0.0}
        self._choices: dict[Item, Way | Arc] = {}

    def cost(self, root: Item) -> float:
        costs = self._costs
        for item in _bottom_up([root], costs):
            least = math.inf
            for arc in item.arcs:
                if arc.regret + arc.cost < least:
                    least, self._choices[item] = arc.regret + arc.cost, arc
            for way in item.ways:
                rule, earlier, daughter = way
                cost = costs.get(daughter, math.inf)
                cost += rule.cost if earlier is None else costs.get(earlier, math.inf)
                if cost < least:
                    least, self._choices[item] = cost, way
            costs[item] = least
        return costs[root]

    def derivation(self, item: Item) -> Derivation:
        """For a constituent whose `cost` has been asked."""
        assert isinstance(item.label, Category)
        choice = self._choices[item]
        if isinstance(choice, Arc):
            return Derivation(item.label, choice, [])
        rule, daughters = choice[0], []
        while not isinstance(choice, Arc) and choice[2] is not None:
            daughters.append(self.derivation(choice[2]))
            if choice[1] is None:
                break
            choice = self._choices[choice[1]]
        return Derivation(item.label, rule, daughters[::-1])

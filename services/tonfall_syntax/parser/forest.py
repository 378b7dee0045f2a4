"""Reading a packed forest: its items in order, and how many trees it holds."""

import math
from collections.abc import Callable, Container, Iterable, Iterator

from tonfall_syntax.grammar.automaton import Category, Rule, instance
from tonfall_syntax.parser.chart import Arc, Backpointer, Item


def bottom_up(roots: Iterable[Item], known: Container[Item | None] = ()) -> Iterator[Item]:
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
            for _, earlier, daughter in item.backpointers:
                if earlier is not None:
                    stack.append((earlier, False))
                if daughter is not None:
                    stack.append((daughter, False))


def count_trees(roots: list[Item], allowed: Callable[[Arc], bool] = lambda arc: True) -> int:
    """The number of trees over the allowed arcs, without listing them. A cycle is not gone round."""
    counts: dict[Item | None, int] = {None: 1}
    for item in bottom_up(roots):
        total = sum(map(allowed, item.arcs))
        for _, earlier, daughter in item.backpointers:
            total += counts.get(earlier, 0) * counts.get(daughter, 0)
        if len(item.backpointers) > 1:
            total -= sum(math.prod(counts.get(part, 0) for part in parts) for parts in _repeats(item))
        counts[item] = total
    return sum(counts[root] for root in roots)


def _repeats(item: Item) -> Iterator[tuple[Item, ...]]:
    """Daughters that two rules, once their variables are bound, join in the same way: that is one tree."""
    alike: dict[object, list[Backpointer]] = {}
    for backpointer in item.backpointers:
        alike.setdefault((backpointer[0].names, backpointer[0].functions, backpointer[2]), []).append(
            backpointer
        )
    for backpointers in alike.values():
        if len({backpointer[0] for backpointer in backpointers}) < 2:
            continue
        rules: dict[tuple[Item, ...], list[Rule]] = {}
        for backpointer in backpointers:
            for parts in _daughters(backpointer):
                rules.setdefault(parts, []).append(backpointer[0])
        for parts, rivals in rules.items():
            if len(rivals) > 1:
                labels = [part.label for part in parts if isinstance(part.label, Category)]
                yield from [parts] * (len(rivals) - len({instance(rule, labels) for rule in rivals}))


def _daughters(backpointer: Backpointer) -> list[tuple[Item, ...]]:
    _, earlier, daughter = backpointer
    last = () if daughter is None else (daughter,)
    if earlier is None:
        return [last]
    return [parts + last for earlier_pointer in earlier.backpointers for parts in _daughters(earlier_pointer)]

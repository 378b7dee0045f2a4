"""Estimates rule probabilities from packed forests, by inside-outside re-estimation."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from tonfall_syntax.grammar.automaton import Rule
from tonfall_syntax.grammar.probabilities import RuleCount, rule_text, set_surprisals
from tonfall_syntax.parser.chart import Item
from tonfall_syntax.parser.forest import bottom_up

_ROUNDS = 3


def estimate(forests: Iterable[Item], rules: list[Rule], weight: float) -> dict[str, RuleCount]:
    """Trees are weighed as `Ranking` weighs them, so the first round rests on the grammar's own costs."""
    orders = [list(bottom_up([forest])) for forest in forests]
    texts = {rule: rule_text(rule) for rule in rules}
    counts: dict[str, RuleCount] = {}
    for _ in range(_ROUNDS):
        set_surprisals(rules, counts)
        factors = {rule: math.exp(-rule.cost - weight * rule.surprisal) for rule in rules}
        counts = defaultdict(RuleCount)
        for order in orders:
            for rule, uses in expected_counts(order, factors).items():
                counts[texts[rule]].used += min(uses, 1.0)
                counts[texts[rule]].possible += 1
    return dict(counts)


def expected_counts(order: list[Item], factors: Mapping[Rule, float]) -> dict[Rule, float]:
    """`order` is one forest from the bottom up; a tree's weight is the product of its rules' factors."""
    inside: dict[Item | None, float] = defaultdict(float, {None: 1.0})

    def weight(rule: Rule, earlier: Item | None, daughter: Item | None) -> float:
        return (factors[rule] if earlier is None else inside[earlier]) * inside[daughter]

    for item in order:
        words = sum(math.exp(-arc.regret - arc.cost) for arc in item.arcs)
        inside[item] = words + sum(weight(*backpointer) for backpointer in item.backpointers)
    used: dict[Item | None, float] = defaultdict(float, {order[-1]: 1.0})
    counts: dict[Rule, float] = defaultdict(float)
    for item in reversed(order):
        for rule, earlier, daughter in item.backpointers if inside[item] else ():
            share = used[item] * weight(rule, earlier, daughter) / inside[item]
            used[earlier] += share
            used[daughter] += share
            if earlier is None:
                counts[rule] += share
    return counts

"""Top-down prediction: which rules can begin where a category is wanted.

It is only a filter. No feature flows from a goal into a constituent, so the forest packs as without it.
"""

from tonfall_syntax.grammar.automaton import Grammar, Rule, State
from tonfall_syntax.grammar.features import NAME, Heap, Node, extract, unify_features

Goal = tuple[tuple[str, str], ...]
"""A category's name and atomic features."""

_RESTRICTOR = frozenset({NAME, "type", "sub", "wh", "form", "gap", "sort", "time", "pro"})
"""Shieber's restrictor. Agreement would multiply the goals, and rules out few rules."""


class Predictor:
    """A set of rules is an integer, the sum of their `bit`s."""

    def __init__(self, grammar: Grammar) -> None:
        self._by_mother: dict[str, list[Rule]] = {}
        for rule in grammar.rules:
            if len(rule.names) > 1:
                self._by_mother.setdefault(rule.names[0], []).append(rule)
        self._steps: dict[Goal, tuple[int, set[Goal]]] = {}
        self._closures: dict[Goal, int] = {}

    def for_name(self, name: str) -> int:
        return self._closure(((NAME, name),))

    def for_state(self, state: State) -> int:
        """The rules that can begin the daughter that this state wants."""
        if state.predicts is None:
            state.predicts = self._closure(_goal(state.nodes[1]))
        return state.predicts

    def _closure(self, goal: Goal) -> int:
        if goal not in self._closures:
            rules, seen, pending = 0, {goal}, [goal]
            while pending:
                own, corners = self._step(pending.pop())
                rules |= own
                pending += corners - seen
                seen |= corners
            self._closures[goal] = rules
        return self._closures[goal]

    def _step(self, goal: Goal) -> tuple[int, set[Goal]]:
        """The rules whose mother fits the goal, and their first daughters."""
        if goal not in self._steps:
            rules, corners = 0, set()
            for rule in self._by_mother.get(dict(goal)[NAME], ()):
                heap: Heap = list(rule.nodes)
                if unify_features(heap, dict(goal), rule.nodes[0] or {}):
                    rules |= rule.bit
                    corners.add(_goal(extract(heap, [1])[0]))
            self._steps[goal] = rules, corners
        return self._steps[goal]


def _goal(node: Node) -> Goal:
    features = (node or {}).items()
    return tuple((name, value) for name, value in features if name in _RESTRICTOR and isinstance(value, str))

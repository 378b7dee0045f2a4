"""A grammar as an automaton that is built while it is used, so that no unification is done twice."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from tonfall.turn import TonfallError
from tonfall_syntax.grammar.features import (
    NAME,
    SLASH,
    Heap,
    Node,
    QuickCheck,
    extract,
    identity,
    unify_features,
)
from tonfall_syntax.grammar.notation import Production, name_of

_MOST_NODES = 500


@dataclass(eq=False, slots=True)
class Rule:
    names: tuple[str, ...]
    """The left-hand side, then the daughters."""
    nodes: list[Node]
    cost: float = 0.0
    functions: tuple[str | None, ...] = ()
    """Each daughter's grammatical function."""
    lemma: str | None = None
    """Set where the rule stands for a lexicon entry of several words."""
    surprisal: float = 0.0
    """The negative logarithm of its learnt probability."""
    bit: int = 0
    """Its place in a set of rules that is held as an integer."""


@dataclass(eq=False, slots=True)
class Category:
    """A feature structure with a name. Equal structures are one object, so constituents pack by identity."""

    name: str
    nodes: list[Node]
    """A negative table: the root is the last node."""
    known: int
    bits: int
    openings: "list[State] | None" = None
    opens: int = 0
    """The set of the rules in `openings`."""


@dataclass(eq=False, slots=True)
class State:
    """A rule whose first daughters are found. It keeps only the mother and the daughters still to come."""

    rule: Rule
    wants: str
    then: str | None
    """The daughter after the wanted one."""
    place: int
    """Of the wanted daughter, in the rule's `names`."""
    nodes: list[Node]
    known: int
    bits: int
    moves: "dict[Category, State | Category | None]" = field(default_factory=dict)
    predicts: int | None = None
    mother: Category | None = None


@dataclass(frozen=True, slots=True)
class Lookahead:
    """What the symbols that start at a position allow."""

    names: frozenset[str]
    """Of all that can begin there."""
    rules: int
    """The set of the rules whose first daughter may end there."""


def make_rule(production: Production) -> Rule:
    names = tuple(name_of(production, symbol) for symbol in range(len(production.symbols)))
    return Rule(names, extract(list(production.nodes), production.symbols))


class Grammar:
    def __init__(self, start: Production, rules: Iterable[Rule]) -> None:
        self._check = QuickCheck()
        self._categories: dict[Hashable, Category] = {}
        self._states: dict[Hashable, State] = {}
        self._begun_by: dict[str, frozenset[str]] = {}
        self.rules = list(
            {(rule.names, identity(rule.nodes), rule.functions): rule for rule in rules}.values()
        )
        self._slashed = any(SLASH in node for rule in self.rules for node in rule.nodes if node)
        for number, rule in enumerate(self.rules):
            rule.nodes, rule.bit = self._with_defaults(rule.nodes), 1 << number
        self.empty = [(rule, self._category(list(rule.nodes))) for rule in self.rules if len(rule.names) == 1]
        self.first_states = {
            number: self._state(rule, 1, rule.nodes)
            for number, rule in enumerate(self.rules)
            if len(rule.names) > 1
        }
        """By the rule's number."""
        self._by_first: dict[str, list[State]] = {}
        for state in self.first_states.values():
            self._by_first.setdefault(state.wants, []).append(state)
        self.daughters = {name for rule in self.rules for name in rule.names[1:]}
        self.nullable = self._find_nullable()
        self._mothers = self._find_left_corners()
        self.start = self.category(start)
        self.lookahead = lru_cache(maxsize=4096)(self._lookahead)
        self.beginnings = lru_cache(maxsize=20_000)(self._beginnings)
        self.anything_ahead = Lookahead(frozenset(self.daughters), ~0)

    def _with_defaults(self, nodes: list[Node]) -> list[Node]:
        """As in NLTK, a category without a slash does not unify with one that has a slash."""
        if not self._slashed:
            return nodes
        return [None if node is None else dict(sorted({SLASH: "-", **node}.items())) for node in nodes]

    def _find_nullable(self) -> frozenset[str]:
        nullable: set[str] = set()
        while (
            found := {rule.names[0] for rule in self.rules if nullable.issuperset(rule.names[1:])} - nullable
        ):
            nullable |= found
        return frozenset(nullable)

    def _find_left_corners(self) -> dict[str, set[str]]:
        mothers: dict[str, set[str]] = {}
        for rule in self.rules:
            for name in rule.names[1:]:
                mothers.setdefault(name, set()).add(rule.names[0])
                if name not in self.nullable:
                    break
        return mothers

    def _lookahead(self, symbols: frozenset[str]) -> Lookahead:
        names = self.nullable.union(*map(self.begun_by, symbols))
        states = self.first_states.values()
        return Lookahead(names, sum(one.rule.bit for one in states if one.then is None or one.then in names))

    def begun_by(self, name: str) -> frozenset[str]:
        """The names of all that can begin with this symbol."""
        if name not in self._begun_by:
            found, pending = {name}, [name]
            while pending:
                new = self._mothers.get(pending.pop(), set()) - found
                found |= new
                pending += new
            self._begun_by[name] = frozenset(found)
        return self._begun_by[name]

    def category(self, production: Production) -> Category:
        """The production's left-hand side."""
        return self._category(list(self._with_defaults(production.nodes)), production.symbols[0])

    def symbol(self, name: str) -> Category:
        return self.category(Production([{NAME: name}], [0]))

    def _category(self, heap: Heap, root: int = 0) -> Category:
        nodes = extract(heap, [root], negative=True)
        key = identity(nodes)
        if (category := self._categories.get(key)) is None:
            name = str((nodes[-1] or {})[NAME])
            if len(nodes) > _MOST_NODES:
                message = (
                    f"the features of {name} grow without end; look for a rule that nests {name} in itself"
                )
                raise TonfallError("bad_grammar", message)
            category = self._categories[key] = Category(name, nodes, *self._check.signature(nodes, -1))
        return category

    def _state(self, rule: Rule, place: int, nodes: list[Node]) -> State:
        key = (rule, place, identity(nodes))
        if (state := self._states.get(key)) is None:
            then = rule.names[place + 1] if place + 1 < len(rule.names) else None
            known, bits = self._check.signature(nodes, 1)
            state = self._states[key] = State(rule, rule.names[place], then, place, nodes, known, bits)
        return state

    def openings(self, category: Category) -> list[State]:
        """The rules whose first daughter passes the quick check against this category."""
        if category.openings is None:
            category.openings = [
                state
                for state in self._by_first.get(category.name, ())
                if not (state.bits ^ category.bits) & state.known & category.known
            ]
            category.opens = sum(state.rule.bit for state in category.openings)
        return category.openings

    def _beginnings(self, category: Category, rules: int) -> list[tuple[Rule, State | Category]]:
        """Those of a set of rules that take the category as their first daughter, and where each leads."""
        found = []
        while rules:
            state = self.first_states[(rules & -rules).bit_length() - 1]  # the lowest bit
            rules ^= state.rule.bit
            label = state.moves[category] if category in state.moves else self.advance(state, category)
            if label is not None:
                found.append((state.rule, label))
        return found

    def advance(self, state: State, category: Category) -> State | Category | None:
        """Take the category as the wanted daughter: the next state, the finished mother, or None."""
        heap: Heap = [*state.nodes, *category.nodes]
        result: State | Category | None
        if not unify_features(heap, state.nodes[1] or {}, category.nodes[-1] or {}):
            result = None
        elif state.then is None:
            result = self._category(heap)
        else:
            roots = [0, *range(2, len(state.rule.names) - state.place + 1)]
            result = self._state(state.rule, state.place + 1, extract(heap, roots))
        state.moves[category] = result
        return result

    def mother(self, state: State) -> Category:
        """What the rule will build, as far as its first daughters settle that."""
        if state.mother is None:
            state.mother = self._category(list(state.nodes))
        return state.mother

    def is_start(self, category: Category) -> bool:
        if category.name != self.start.name:
            return False
        wanted = extract(list(self.start.nodes), [-1])
        return unify_features([*wanted, *category.nodes], wanted[0] or {}, category.nodes[-1] or {})


def instance(rule: Rule, daughters: Iterable[Category]) -> Hashable:
    """The rule with its variables as these daughters bind them."""
    nodes, roots = rule.nodes, range(len(rule.names))
    for place, daughter in enumerate(daughters, 1):
        heap: Heap = [*nodes, *daughter.nodes]
        unify_features(heap, nodes[place] or {}, daughter.nodes[-1] or {})
        nodes = extract(heap, roots)
    return identity(nodes)

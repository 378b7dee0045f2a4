"""Reading transfer rules. docs/translation.md explains the notation."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from tonfall.turn import TonfallError

_TERM = re.compile(
    r"\s*(?P<mode>[!?^]*)(?:(?P<roles>[\w|]+):)?(?P<words>[\w@|*~'./-]+)?"
    r"(?:\$(?P<variable>\w+))?(?:\[(?P<features>[^\]]*)\])?"
)
_FEATURE = re.compile(r"\s*(\w+)(!?=)(\S*)\s*")


@dataclass(frozen=True)
class Term:
    """`mode role:word$variable[feature=value](dependents)`; every part is optional."""

    mode: str
    roles: frozenset[str]
    words: frozenset[str]
    sorts: frozenset[str]
    features: tuple[tuple[str, bool, frozenset[str]], ...]
    """A name, whether the values are wanted or barred, and the values."""
    variable: str
    dependents: tuple[Term, ...]

    def walk(self) -> Iterator[Term]:
        yield self
        for dependent in self.dependents:
            yield from dependent.walk()


@dataclass(frozen=True)
class Rule:
    pattern: Term
    result: Term
    place: str


def _alternatives(text: str | None) -> frozenset[str]:
    return frozenset(text.replace("_", " ").split("|")) if text else frozenset()


def _term(text: str, start: int) -> tuple[Term, int]:
    found = _TERM.match(text, start)
    if found is None or not found.group().strip():
        raise ValueError(f"expected a term at {text[start:].strip()!r}")
    features = []
    for item in found["features"].split(",") if found["features"] else ():
        if (feature := _FEATURE.fullmatch(item)) is None:
            raise ValueError(f"expected name=value, not {item.strip()!r}")
        features.append((feature[1], feature[2] == "=", _alternatives(feature[3]) or frozenset([""])))
    end, dependents = found.end(), []
    if text.startswith("(", end):
        while text.startswith(("(", ","), end):
            dependent, end = _term(text, end + 1)
            dependents.append(dependent)
        if not text.startswith(")", end):
            raise ValueError(f"expected , or ) at {text[end:].strip()!r}")
        end += 1
    heads = _alternatives(found["words"]) - {"*"}
    sorts = frozenset(head[1:] for head in heads if head.startswith("@"))
    words = frozenset(head for head in heads if not head.startswith("@"))
    roles, variable = _alternatives(found["roles"]), found["variable"] or ""
    return Term(found["mode"], roles, words, sorts, tuple(features), variable, tuple(dependents)), end


def _whole_term(text: str) -> Term:
    term, end = _term(text, 0)
    if text[end:].strip():
        raise ValueError(f"unexpected {text[end:].strip()!r}")
    return term


def _stranded_variables(term: Term, *, consumed: bool) -> set[str]:
    """Variables whose parent the rule consumes. They would be lost unless the result places them."""
    own = {term.variable} if consumed and term.variable else set()
    for dependent in term.dependents:
        own |= _stranded_variables(dependent, consumed=not term.mode and not term.variable)
    return own


def parse_rule(text: str, place: str) -> Rule:
    try:
        left, arrow, right = text.partition("=>")
        if not arrow:
            raise ValueError("a rule needs =>")
        pattern, result = _whole_term(left.casefold()), _whole_term(right)
        for term in result.walk():
            if max(map(len, (term.roles, term.words, *(values for _, _, values in term.features)))) > 1:
                raise ValueError("a result has no alternatives")
        bound, used = ({term.variable for term in side.walk()} - {""} for side in (pattern, result))
        if unbound := used - bound:
            raise ValueError(f"${min(unbound)} is not in the pattern")
        if (
            lost := {v for term in pattern.dependents for v in _stranded_variables(term, consumed=False)}
            - used
        ):
            raise ValueError(f"${min(lost)} would be lost; place it in the result")
    except ValueError as error:
        raise TonfallError("bad_setup", f"{place}: {error}") from None
    return Rule(pattern, result, place)

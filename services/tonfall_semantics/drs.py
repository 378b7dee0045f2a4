"""A DRS under construction: fresh names, and the bookkeeping of boxes and holes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from tonfall.turn import Condition, Presupposition, Referent, Semantics, Word

Span = tuple[int, int]
_NAME_PREFIXES = {"utterance": "u", "event": "e", "ellipsis": "e", "property": "s", "date": "t", "clock": "t"}


class UninterpretableError(Exception):
    """A tree has a shape or a word for which there is no rule of construction."""


class Drs:
    def __init__(self, words: Sequence[Word], *, accents_measured: bool) -> None:
        self.words = words
        self.accents_measured = accents_measured
        """False if the accent scores rest on the words alone, and so tell only what is usual."""
        self.semantics = Semantics()
        self.referents: dict[str, Referent] = {}
        self._counts: Counter[str] = Counter()
        self._tops: dict[str, str] = {}

    def new_name(self, letter: str) -> str:
        self._counts[letter] += 1
        return f"{letter}{self._counts[letter]}"

    def open_box(self, top: str) -> str:
        """A clause's box. It and the boxes of its operators all lie in the hole `top`."""
        box = self.new_name("l")
        self._tops[box] = top
        self.semantics.constraints.append((box, top))
        return box

    def introduce(
        self, box: str, kind: str, predicate: str, span: Span, features: Mapping[str, str] | None = None
    ) -> str:
        name = self.new_name(_NAME_PREFIXES.get(kind, "x"))
        referent = self.referents[name] = Referent(id=name, box=box, kind=kind, features=dict(features or {}))
        self.semantics.referents.append(referent)
        self.add_condition("predicate", predicate, [name], span)
        return name

    def add_condition(self, kind: str, predicate: str, arguments: list[str], span: Span) -> Condition:
        """A condition, in the box of its first argument."""
        if not predicate:
            raise UninterpretableError
        box = self.referents[arguments[0]].box
        condition = Condition(box=box, kind=kind, predicate=predicate, arguments=arguments, span=span)
        self.semantics.conditions.append(condition)
        return condition

    def add_operator(self, kind: str, predicate: str, arguments: list[str], span: Span) -> Condition:
        """An operator that outscopes its first argument's box. Its rank among other operators stays open."""
        condition = self.add_condition(kind, predicate, arguments, span)
        if (top := self._tops.get(below := condition.box)) is not None:
            condition.box, condition.scope = self.open_box(top), self.new_name("h")
            self.semantics.constraints.append((below, condition.scope))
        return condition

    def order_scopes(self, operators: Sequence[Condition]) -> None:
        """Fix the scope of operators whose order syntax does tell, widest first."""
        for outer, inner in pairwise(operators):
            if outer.scope is not None:
                self.semantics.constraints.append((inner.box, outer.scope))

    def presuppose(self, kind: str, about: str, span: Span) -> None:
        self.semantics.presuppositions.append(Presupposition(kind=kind, about=about, span=span))

    def checkpoint(self) -> dict[str, int]:
        return {name: len(value) for name, value in self.semantics if isinstance(value, list)}

    def restore(self, checkpoint: dict[str, int]) -> None:
        for name, size in checkpoint.items():
            del getattr(self.semantics, name)[size:]

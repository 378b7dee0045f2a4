"""The layer of the syntax stage."""

from typing import Literal

from pydantic import Field

from tonfall.turn._layers.base import Layer, Span


class Tree(Layer):
    """A constituent. A leaf covers one word or one set phrase. docs/grammar.md lists the labels."""

    category: str
    span: Span
    function: str | None = None
    """What it is to its mother: `head`, `subject`, `modifier` and so on."""
    lemma: str | None = None
    """A leaf's dictionary form."""
    features: dict[str, str] = Field(default_factory=dict)
    children: list["Tree"] = Field(default_factory=list)


class Alternative(Layer):
    """Another reading of a clause."""

    cost: float = Field(ge=0)
    """How far it is behind the best reading, in nats."""
    tree: Tree


class Parse(Layer):
    """What the grammar makes of a clause."""

    status: Literal["full", "partial", "none"]
    readings: int = Field(0, ge=0)
    """How many trees the grammar allows for the clause."""
    tree: Tree | None = None
    """The best of them; for a `partial` parse, the fragments."""
    alternatives: list[Alternative] = Field(default_factory=list)
    """The next best, in order. Readings that differ from a better one only in features are left out."""


class Clause(Layer):
    """The words between two clause boundaries."""

    span: Span
    parse: Parse

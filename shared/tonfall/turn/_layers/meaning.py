"""The layers of the semantics and transfer stages. docs/translation.md lists the open vocabularies."""

from typing import Literal

from pydantic import Field

from tonfall.turn._layers.base import Layer, Probability, Span
from tonfall.turn._layers.graph import MoodName

Engine = Literal["deep", "shallow", "neural", "none"]


class Referent(Layer):
    """Something that the segment speaks of, or one of its utterances."""

    id: str
    box: str
    """The label of the box that introduces it."""
    kind: str
    """`utterance`, `event`, `noun`, `date` and so on."""
    features: dict[str, str] = Field(default_factory=dict)
    """Tense, number, a clock time's hour and the like."""


class Condition(Layer):
    """A predicate and the referents of which it holds."""

    box: str
    kind: str
    """`predicate` says what a referent is; `role`, `preposition`, `negation` and others say more of it."""
    predicate: str
    arguments: list[str] = Field(min_length=1)
    span: Span
    scope: str | None = None
    """An operator's hole, which `constraints` speak of."""
    reading: str | None = None
    """Which of its readings a particle has here."""


class Presupposition(Layer):
    """What the speaker takes for granted."""

    kind: str
    """`exists`, `another` and so on."""
    about: str
    """A referent."""
    span: Span
    """The words that trigger it."""


class Decision(Layer):
    """A choice that syntax left open and prosody made."""

    kind: str
    """The score that decided: `accent` or `mood`."""
    word: int
    """The index into `words` of the word whose score it is."""
    score: Probability
    rival: int | None = None
    """The word whose accent it was weighed against."""
    reading: str
    probability: Probability
    """The weight of `reading` against the next best."""
    runner_up: str | None = None
    """The next best reading, where it is close."""


class Semantics(Layer):
    """A segment's meaning, as an underspecified discourse representation structure."""

    mood: MoodName = "statement"
    """The segment's mood, unless the word order of its last clause rules that out."""
    referents: list[Referent] = Field(default_factory=list)
    conditions: list[Condition] = Field(default_factory=list)
    constraints: list[tuple[str, str]] = Field(default_factory=list)
    """Pairs of a box and a hole: the box lies in the hole, directly or deeper."""
    presuppositions: list[Presupposition] = Field(default_factory=list)
    decisions: list[Decision] = Field(default_factory=list)
    accented: list[int] = Field(default_factory=list)
    """Indices into `words` of the words that stand out by their accent. Empty without sound."""
    gaps: list[Span] = Field(default_factory=list)
    """Words whose meaning is missing, for want of a parse."""


class Translation(Layer):
    """A segment in English."""

    text: str
    """`[…]` stands for words that were not translated."""
    engine: Engine
    plugin: str | None = Field(None, exclude_if=lambda name: name is None)
    """Only where another distribution's engine translated: its name. `engine` is then `neural`."""
    emphasis: list[tuple[int, int]] = Field(default_factory=list)
    """First and one past last character of each stretch of `text` that translates an accented word."""
    breaks: list[tuple[int, int]] = Field(default_factory=list)
    """For each boundary inside `text`: the characters before it, and the index of the word that has it."""

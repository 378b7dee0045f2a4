"""What the dialogue stage remembers from turn to turn, and what it asks back."""

from typing import Literal

from pydantic import Field

from tonfall.turn._layers.base import Layer, Span, is_absent
from tonfall.turn._layers.dialogue import Interval, PartOfDay

Reason = Literal["too_quiet", "clipped", "not_understood", "impossible_date", "wrong_weekday", "unsure_date"]
Standing = Literal["open", "accepted", "rejected"]
Stance = Literal["propose", "accept", "refuse", "mention"]


class Choice(Layer):
    """A date that the speaker may have meant."""

    text: str
    """As the question words it."""
    time: Interval


class Clarification(Layer):
    """A question back to the speaker."""

    reason: Reason
    text: str
    """In the speaker's language."""
    span: Span | None = None
    """The words in doubt. Null where that is the whole turn."""
    alternatives: list[Choice] = Field(default_factory=list)
    """In the question's order."""


class Proposal(Layer):
    """A time that a speaker put forward."""

    time: Interval
    speaker: str | None = None
    turn: int = Field(ge=1)
    """The number of the turn that made it, among those that the memory has taken in."""
    reference: str | None = None
    """That turn's `reference`."""
    status: Standing = "open"


class Act(Layer):
    """A unit of an earlier turn."""

    act: str
    speaker: str | None = None


class Doubt(Layer):
    """A date that was asked about. It takes effect once the next turn has settled it."""

    reason: Reason
    alternatives: list[Interval]
    stance: Stance
    """What the speaker did with the date."""
    speaker: str | None = None
    turn: int = Field(ge=1)
    reference: str | None = None


class Memory(Layer):
    """The state of a dialogue. Its size does not grow with the number of turns."""

    turns: int = Field(0, ge=0)
    """How many it has taken in."""
    proposals: list[Proposal] = Field(default_factory=list)
    """The latest 50, the oldest first."""
    agreed: Interval | None = None
    """The appointment that stands."""
    focus: Interval | None = None
    """The date named last, which completes the next."""
    acts: list[Act] = Field(default_factory=list)
    """The latest 8, the oldest first."""
    doubt: Doubt | None = None
    language: str | None = Field(None, exclude_if=is_absent)
    """That of the latest turn whose language was not in doubt. A short or mixed turn follows it."""
    occasion: PartOfDay | None = Field(None, exclude_if=is_absent)
    """When that which is being arranged takes place: after "Shall we have dinner?", seven is 19:00."""

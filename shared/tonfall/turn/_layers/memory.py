"""What the dialogue stage remembers from turn to turn, and what it asks back."""

from typing import Literal

from pydantic import Field

from tonfall.turn._layers.base import Layer, Probability, Span, is_absent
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
    about: Literal["agreement"] | None = Field(None, exclude_if=is_absent)
    """Set where the words were clear, but not whether they agree. The `reason` is then `unsure_date`."""


class Proposal(Layer):
    """A time that a speaker put forward."""

    time: Interval
    speaker: str | None = None
    turn: int = Field(ge=1)
    """The number of the turn that made it, among those that the memory has taken in."""
    reference: str | None = None
    """That turn's `reference`."""
    status: Standing = "open"
    probability: Probability | None = Field(None, exclude_if=is_absent)
    """That the words were meant as a proposal."""
    text: str | None = Field(None, exclude_if=is_absent)
    """Those words, while it can still be answered."""
    title: str | None = Field(None, exclude_if=is_absent)
    """What it is for, where it was proposed beside others and not in their place."""
    side: int | None = Field(None, exclude_if=is_absent)
    """0 or 1: which of two speakers without names made it."""
    suits_both: bool | None = Field(None, exclude_if=is_absent)
    """The other side can make it too, as after "either is fine", so whoever names it settles it."""


class Quote(Layer):
    """Words on which an agreement rests."""

    turn: int = Field(ge=1)
    speaker: str | None = None
    reference: str | None = None
    text: str


class Appointment(Layer):
    """A time that was agreed."""

    number: int = Field(1, ge=1)
    """Among those of the dialogue. It stays the same when the appointment is moved."""
    time: Interval
    probability: Probability | None = None
    """That the speakers did agree on it. Null for one that an earlier release stored."""
    quotes: list[Quote] = Field(default_factory=list)
    """The turns that it rests on: the proposal, then the acceptance."""
    title: str | None = None
    """What the talk was about."""
    place: str | None = None


class Exclusion(Layer):
    """A time that a speaker has ruled out."""

    time: Interval
    speaker: str | None = None
    side: int | None = None


class Matter(Layer):
    """What is known of the appointment under discussion. Its day is the memory's `focus`."""

    number: int = Field(1, ge=1)
    """That of its appointment."""
    title: str | None = None
    place: str | None = None
    hour: Interval | None = None
    """A clock time that was named before any day."""
    length: str | None = None
    recurrence: str | None = None
    ruled_out: list[Exclusion] = Field(default_factory=list)
    """The latest 10."""
    answer: Literal["unclear", "put_off"] | None = None
    """What has become of the open proposals, if they were passed over."""
    digression: bool = False
    """The latest turn asked something else, which the next yes or no answers."""
    one_sided: bool = False
    """Its time was chosen within the other side's offer, and the next turn may still object."""
    withdrawn: Appointment | None = None
    """What had been agreed, and may be returned to."""
    unsure: Appointment | None = None
    """What may have been agreed. From a probability of 0.25, the speaker of its last quote was asked."""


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
    """The appointment that stands; of several, the one agreed last."""
    appointments: list[Appointment] = Field(default_factory=list, exclude_if=lambda found: not found)
    """All that stand, up to 20, in the order in which they were agreed."""
    matter: Matter | None = Field(None, exclude_if=is_absent)
    side: int | None = Field(None, exclude_if=is_absent)
    """0 or 1: which of two speakers without names spoke last."""
    checksum: int | None = Field(None, exclude_if=is_absent)
    """Of the latest turn's words, by which the same turn is known if it comes again."""
    focus: Interval | None = None
    """The date named last, which completes the next."""
    acts: list[Act] = Field(default_factory=list)
    """The latest 8, the oldest first."""
    doubt: Doubt | None = None
    language: str | None = Field(None, exclude_if=is_absent)
    """That of the latest turn whose language was not in doubt. A short or mixed turn follows it."""
    occasion: PartOfDay | None = Field(None, exclude_if=is_absent)
    """When that which is being arranged takes place: after "Shall we have dinner?", seven is 19:00."""

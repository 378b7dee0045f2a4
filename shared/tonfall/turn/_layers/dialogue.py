"""The layer of the dialogue stage."""

from typing import Annotated, Literal

from pydantic import Field

from tonfall.turn._layers.base import Layer, Probability, Span, is_absent
from tonfall.turn._layers.graph import MoodName
from tonfall.turn._layers.meaning import Semantics, Translation

Grain = Literal["minute", "hour", "day", "week", "month", "year"]
PartOfDay = Literal["morning", "noon", "afternoon", "evening", "night"]
ActClass = Literal["inform", "assess", "question", "suggest", "offer", "backchannel", "other"]
Bound = Annotated[str, Field(pattern=r"^\d{4}-\d\d-\d\d(T\d\d:\d\d)?$")]


class Interval(Layer):
    """A stretch of the calendar. Clock times are local, like the request's `now`, unless `zone` differs."""

    start: Bound | None = None
    """`YYYY-MM-DD`, or `YYYY-MM-DDTHH:MM` where a clock time was given. Null for a duration, and for
    "until Friday"."""
    end: Bound | None = None
    """The first day or minute after the interval. Null for a duration, and for "after Easter"."""
    grain: Grain
    """How precise the words were."""
    part_of_day: PartOfDay | None = None
    """Where the words name one, and no clock time."""
    zone: str | None = Field(None, exclude_if=is_absent)
    """The zone on whose clock `start` and `end` are, where that is known: `Europe/Berlin`, `UTC` or
    `UTC+05:30`. It is that of `now` if `now` has one, and otherwise the one that was said."""
    length: str | None = Field(None, exclude_if=is_absent)
    """How long it was said to last, in ISO 8601: `PT2H` for "at three for two hours". `end` ignores it."""
    recurrence: str | None = Field(None, exclude_if=is_absent)
    """How it repeats, as the value of an RRULE: `FREQ=WEEKLY;BYDAY=MO`. `start` is the first occurrence,
    and null for a bare "every week"."""


class Time(Interval):
    """A date, a time or a duration that the words name."""

    span: Span
    duration: str | None = None
    """For a length of time without a date: ISO 8601, such as `P2D` or `PT1.5H`."""
    said_zone: str | None = Field(None, exclude_if=is_absent)
    """The zone that the words name. Where `zone` is another, the clock times have been converted."""
    shift: str | None = Field(None, exclude_if=is_absent)
    """How far it lies from the time under discussion: `PT30M`, `-PT1H`, `P1W`, and `PT0M` for "the same
    time". `start` and `end` have it applied. A shift by days or more gives a day without its clock time."""
    relation: Literal["from", "after", "until", "before"] | None = Field(None, exclude_if=is_absent)
    """Where the words give only one bound: `start` for `from` and `after`, `end` for the other two."""


class Segment(Layer):
    """A dialogue-act unit: one clause or several."""

    span: Span
    text: str
    mood: MoodName
    act: str
    """A VERBMOBIL II dialogue act, in lower case."""
    act_probability: Probability | None = None
    act_class: ActClass | None = Field(None, exclude_if=is_absent)
    """What the segment does, in talk of any kind."""
    times: list[Time] = Field(default_factory=list)
    """In the order of their words."""
    semantics: Semantics | None = None
    translation: Translation | None = None

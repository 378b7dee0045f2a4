"""The layer of the dialogue stage."""

from typing import Annotated, Literal

from pydantic import Field

from tonfall.turn._layers.base import Layer, Probability, Span
from tonfall.turn._layers.graph import MoodName
from tonfall.turn._layers.meaning import Semantics, Translation

Grain = Literal["minute", "hour", "day", "week", "month", "year"]
PartOfDay = Literal["morning", "noon", "afternoon", "evening", "night"]
Bound = Annotated[str, Field(pattern=r"^\d{4}-\d\d-\d\d(T\d\d:\d\d)?$")]


class Interval(Layer):
    """A stretch of the calendar. Clock times are local, like the request's `now`."""

    start: Bound | None = None
    """`YYYY-MM-DD`, or `YYYY-MM-DDTHH:MM` where a clock time was given. Null for a duration, and for
    "until Friday"."""
    end: Bound | None = None
    """The first day or minute after the interval. Null for a duration, and for "after Easter"."""
    grain: Grain
    """How precise the words were."""
    part_of_day: PartOfDay | None = None
    """Where the words name one, and no clock time."""


class Time(Interval):
    """A date, a time or a duration that the words name."""

    span: Span
    duration: str | None = None
    """For a length of time without a date: ISO 8601, such as `P2D` or `PT1.5H`."""


class Segment(Layer):
    """A dialogue-act unit: one clause or several."""

    span: Span
    text: str
    mood: MoodName
    act: str
    """A VERBMOBIL II dialogue act, in lower case."""
    act_probability: Probability | None = None
    times: list[Time] = Field(default_factory=list)
    """In the order of their words."""
    semantics: Semantics | None = None
    translation: Translation | None = None

"""What a date or time expression says, before any calendar is consulted."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from tonfall.turn import Grain, PartOfDay

Relation = Literal["from", "after", "until", "before"]
Section = Literal["early", "middle", "late", "first_half", "second_half"]

CLOCK_SLOTS = {"part", "hour", "minute", "past", "to", "meridiem", "earliest", "number", "zone", "same_time"}
REPETITION_SLOTS = {"every", "stride", "workdays"}
_REPEATABLE = {"month", "year", "part", "origin", "zone", "every"}
_RIVALS = (
    ({"feast"}, {"day", "days", "weeks", "months"}),
    ({"days"}, {"weeks", "months", "years", "week", "section"}),
    ({"weeks"}, {"months", "years", "week", "week_of_month"}),
    ({"use"}, {"weeks", "months", "years", "month", "feast", "year", "every"}),
    ({"season"}, {"day", "days", "weekday", "week", "weeks", "month", "months", "feast", "quarter", "use"}),
)


class Expression(BaseModel):
    """The slots that the rules fill. One that was not said is None."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    year: int | None = None
    quarter: int | None = None
    season: int | None = None
    """Its first month of three."""
    month: int | None = None
    week: int | None = None
    """The calendar week, by ISO 8601."""
    week_of_month: int | None = None
    """From 1; -1 is the last."""
    section: Section | None = None
    feast: str | None = None
    day: int | None = None
    """-1 is the last of the month."""
    weekday: int | None = None
    """Monday is 1."""
    other_weekdays: tuple[int, ...] | None = None
    """Those on which it repeats as well."""
    occurrence: int | None = None
    """Which such weekday from today: "two Sundays from now"."""
    nth: int | None = None
    """Which such weekday of the month; -1 is the last."""
    which: Literal["this", "last", "next", "begun"] | None = None
    """Of a name that recurs: today counts; the latest that is over; the first that has not begun; the latest
    that has."""
    length: int | None = None
    """In days, from the weekday or the week on: a weekend is Saturday, with length 2."""
    whole: Literal["week"] | None = None
    """Not the day is meant, but its week: "the week of the ninth"."""

    years: int | None = None
    months: int | None = None
    weeks: int | None = None
    days: int | None = None
    """These four count calendar units from the present one: 1 is the next."""
    origin: Literal["focus"] | None = None
    """They count from the date named before, if there is one: "the day after"."""

    part: PartOfDay | None = None
    hour: int | None = None
    minute: int | None = None
    past: int | None = None
    to: int | None = None
    """Minutes past, and minutes to, the hour."""
    meridiem: Literal["am", "pm"] | None = None
    earliest: int | None = None
    """An hour below this is in the afternoon, unless something else tells."""
    number: int | None = None
    """A bare number: an hour, or a day if it is one end of a range of days."""
    zone: str | None = None
    same_time: bool | None = None
    """The clock time is the one under discussion."""

    every: Grain | None = None
    stride: int | None = None
    """It repeats after so many of those units, if not after each."""
    workdays: bool | None = None
    """It repeats from Monday to Friday."""

    count: float | None = None
    unit: Grain | None = None
    working: bool | None = None
    """The count is of working days."""
    use: Literal["ahead", "ago", "coming", "recent", "later", "earlier"] | None = None
    """Of the count: in two weeks, two weeks ago, the next two weeks, the last two, two weeks later or
    earlier than the time under discussion. None is a duration."""

    @property
    def slots(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if value is not None}

    @property
    def is_duration(self) -> bool:
        """It has no place in the calendar: "two hours", and also a bare "every week"."""
        return self.is_length or (self.every is not None and self.slots.keys() <= REPETITION_SLOTS)

    @property
    def is_length(self) -> bool:
        return self.count is not None and self.use is None

    @property
    def is_shift(self) -> bool:
        return self.use in ("later", "earlier")

    @property
    def is_present(self) -> bool:
        return self.count == 0 and self.use == "ahead"

    @property
    def counts_on_the_clock(self) -> bool:
        return self.unit in ("minute", "hour")

    @property
    def moves_clock(self) -> bool:
        """Its clock time comes from the one under discussion: "an hour later", "the same time"."""
        return bool(self.same_time) or (self.is_shift and self.counts_on_the_clock)

    @property
    def names_date(self) -> bool:
        shifting = {"count", "unit", "use"} if self.is_shift and self.counts_on_the_clock else set()
        return bool(self.slots.keys() - CLOCK_SLOTS - REPETITION_SLOTS - shifting)

    @property
    def names_clock(self) -> bool:
        return self.hour is not None or self.number is not None

    def but(self, **changes: Any) -> "Expression":
        return self.model_copy(update=changes)

    def joined(self, other: "Expression") -> "Expression | None":
        """Both at once; None if they are two different times."""
        mine, theirs = self.slots, other.slots
        if self.is_length or other.is_length or (self.names_clock and other.names_clock):
            return None
        if mine.keys() == {"zone"} or (theirs.keys() == {"zone"} and not self.names_clock):
            return None
        if any(
            one.counts_on_the_clock and not one.is_shift and (two.names_date or two.names_clock)
            for one, two in ((self, other), (other, self))
        ):
            return None
        if any(name not in _REPEATABLE or mine[name] != theirs[name] for name in mine.keys() & theirs.keys()):
            return None
        if any(
            mine.keys() & one and theirs.keys() & two for pair in _RIVALS for one, two in (pair, pair[::-1])
        ):
            return None
        return self.but(**theirs)

"""Comparing intervals as the Turn writes them."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from tonfall.turn import Interval, PartOfDay
from tonfall_dialogue.times.days import DAY, Period

_HOURS: dict[PartOfDay, tuple[int, int]] = {
    "morning": (4, 13),
    "noon": (11, 15),
    "afternoon": (12, 19),
    "evening": (17, 24),
    "night": (20, 24),
}
"""The widest that a speaker may mean."""


@dataclass(frozen=True)
class Extent:
    first: datetime
    end: datetime

    @property
    def length(self) -> timedelta:
        return self.end - self.first

    def holds(self, other: "Extent") -> bool:
        return self.first <= other.first and other.end <= self.end

    def meets(self, other: "Extent") -> bool:
        return self.first < other.end and other.first < self.end


def extent_of(time: Interval) -> Extent:
    first = datetime.fromisoformat(time.start) if time.start else datetime.min
    end = datetime.fromisoformat(time.end) if time.end else datetime.max
    if time.part_of_day and end - first == DAY:
        opens, closes = _HOURS[time.part_of_day]
        return Extent(first + timedelta(hours=opens), first + timedelta(hours=closes))
    return Extent(first, end)


def has_clock(time: Interval) -> bool:
    return time.grain in ("minute", "hour")


def days_of(time: Interval) -> Period | None:
    """The day of a clock time, and the named day of an open interval. None for a duration."""
    if time.start and time.end and not has_clock(time):
        return Period(date.fromisoformat(time.start[:10]), date.fromisoformat(time.end[:10]), time.grain)
    if not (time.start or time.end):
        return None
    extent = extent_of(time)
    day = min(extent.first if time.start else extent.end - timedelta(minutes=1), datetime.max - DAY).date()
    return Period(day, day + DAY)


def first_day(time: Interval) -> Interval:
    """The first of `days_of`."""
    days = days_of(time)
    assert days is not None
    return Interval(start=written(days.first), end=written(days.first + DAY), grain="day")


def bare(time: Interval) -> Interval:
    """Without what ties it to one turn's words."""
    return Interval(**{name: getattr(time, name) for name in Interval.model_fields})


def at_hour_of(day: Interval, other: Interval) -> Interval:
    """A whole day takes over the other's clock time or part of the day. Any other interval stays."""
    days, others = days_of(day), days_of(other)
    if not (days and others) or extent_of(day).length != DAY or extent_of(other).length >= DAY:
        return day

    def moved(bound: str | None) -> str | None:
        return bound and f"{days.first + (date.fromisoformat(bound[:10]) - others.first)}{bound[10:]}"

    return bare(other).model_copy(update={"start": moved(other.start), "end": moved(other.end)})


def written(bound: date | None) -> str | None:
    if isinstance(bound, datetime):
        return bound.isoformat(timespec="minutes")
    return bound.isoformat() if bound else None

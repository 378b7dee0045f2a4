"""The calendar: which days an expression means."""

from calendar import monthrange
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TypeVar

from tonfall.turn import Grain
from tonfall_dialogue.times.expression import Expression, Section

Key = TypeVar("Key")
DAY = timedelta(days=1)
_THURSDAY = 4  # as in ISO 8601, a week belongs to the month that has its Thursday
_LOOK_BACK = 10 * DAY
_JUST_GONE = 90 * DAY
_MONTHS_AHEAD = 3  # how far a weekday may move "Montag den dritten"

# First and one past last, from 0: days of a working week, days of a month, months of a year.
_SECTIONS: dict[Section, dict[Grain, tuple[int, int]]] = {
    "early": {"week": (0, 2), "month": (0, 10), "year": (0, 3)},
    "middle": {"week": (1, 4), "month": (10, 20), "year": (4, 8)},
    "late": {"week": (3, 5), "month": (20, 31), "year": (9, 12)},
    "first_half": {"week": (0, 3), "month": (0, 15), "year": (0, 6)},
    "second_half": {"week": (2, 5), "month": (15, 31), "year": (6, 12)},
}


@dataclass(frozen=True)
class Period:
    first: date
    end: date
    """One day past the last."""
    grain: Grain = "day"

    @property
    def is_short(self) -> bool:
        """A day or a weekend."""
        return self.end - self.first <= 2 * DAY


def days_from(first: date, length: int = 1) -> Period:
    return Period(first, first + length * DAY)


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def on_or_after(day: date, weekday: int) -> date:
    return day + (weekday - day.isoweekday()) % 7 * DAY


def easter(year: int) -> date:
    """Easter Sunday in the Gregorian calendar, by Gauss's rule with Lichtenberg's amendment."""
    century, cycle = year // 100, year % 19
    leaps = (3 * century + 3) // 4
    seed = (19 * cycle + 15 + leaps - (8 * century + 13) // 25) % 30
    full_moon = date(year, 3, 21) + (seed - (seed + cycle // 11) // 29) * DAY
    return on_or_after(full_moon + DAY, 7)


@dataclass(frozen=True)
class Calendar:
    """Raises ValueError or OverflowError for a date that does not exist."""

    today: date
    focus: Period | None = None
    """The date named before, which supplies what an expression leaves out."""

    def period(self, said: Expression) -> Period | None:
        """None if no date was said."""
        if said.feast is not None:
            return self._yearly(said, lambda year: _feast(said.feast or "", year))
        if said.day is not None:
            day = self._day(said, said.day)
            return _week_of(day.first) if said.whole else day
        if said.days is not None:
            return days_from(self._origin(said) + said.days * DAY)
        if said.weekday is not None:
            days = (self._weekday(said, weekday) for weekday in (said.weekday, *(said.other_weekdays or ())))
            return min(days, key=lambda day: day.first)
        return self._frame(said)

    def _origin(self, said: Expression) -> date:
        return self.focus.first if said.origin and self.focus else self.today

    def _year(self, said: Expression) -> int | None:
        if said.year is not None:
            # Two digits mean the nearest such year.
            near = self.today.year + (said.year - self.today.year + 50) % 100 - 50
            return near if said.year < 100 else said.year
        return None if said.years is None else self._origin(said).year + said.years

    def _yearly(self, said: Expression, make: Callable[[int], Period]) -> Period:
        """In the year that was said; else the next that is not over, or the one near a far focus."""
        if (year := self._year(said)) is not None:
            return make(year)
        if said.which in ("last", "begun"):
            return self._latest(said, _valid(make, range(self.today.year, self.today.year - 9, -1)))
        if said.which == "next":
            coming = _valid(make, range(self.today.year, self.today.year + 9))
            return _first(period for period in coming if period.first > self.today)
        floor = self.today
        if self.focus and not -60 < (self.focus.first - self.today).days < 365:
            floor = self.focus.first - (0 if self.focus.grain == "year" else 180) * DAY
        years = range(floor.year - (said.season is not None), floor.year + 9)  # a winter spans two
        return _first(period for period in _valid(make, years) if period.end > floor)

    def _latest(self, said: Expression, backwards: Iterable[Period]) -> Period:
        begun = said.which == "begun"
        return _first(period for period in backwards if (period.first if begun else period.end) <= self.today)

    def _monthly(self, said: Expression, make: Callable[[date], Period]) -> Period:
        """`make` gets the first of a month: the one said, the one in focus, or the next that fits."""
        if (month := said.month) is not None:
            return self._yearly(said, lambda year: make(date(year, month, 1)))
        if said.months is not None:
            return make(add_months(self._origin(said).replace(day=1), said.months))
        if said.which in ("last", "begun"):
            gone = (add_months(self.today.replace(day=1), -back) for back in range(_MONTHS_AHEAD + 1))
            return self._latest(said, _valid(make, gone))
        first, floor = self.today, self.today
        if self.focus and self.focus.grain != "year":
            # "The thirtieth or the second" runs on into the next month.
            first = self.focus.first
            floor = first - 20 * DAY if first < self.today else max(self.today, first - 20 * DAY)
        months = [add_months(first.replace(day=1), ahead) for ahead in range(_MONTHS_AHEAD + 1)]
        coming = [period for period in _valid(make, months) if period.end > floor]
        if said.day is not None and first > self.today:  # and "the second or the thirtieth" looks back
            earlier = _valid(make, [add_months(months[0], -1)])
            coming[:0] = [day for day in earlier if day.first >= max(self.today, first - _LOOK_BACK)]
        fitting = [period for period in coming if period.first.isoweekday() == said.weekday]
        if self.focus:
            fitting = [period for period in fitting if self.focus.grain != "month" and period in coming[:2]]
        return _first(fitting + coming)

    def _day(self, said: Expression, day: int) -> Period:
        if said.month is None and (said.weeks is not None or said.week is not None):
            week = self._week(said)
            for other in (week.first + ahead * DAY for ahead in range(7)) if week else ():
                if other.day == day:
                    return days_from(other)
        if day == -1:
            return self._monthly(said, lambda month: days_from(add_months(month, 1) - DAY))
        found = self._monthly(said, lambda month: days_from(month.replace(day=day)))
        if (
            said.month
            and said.weekday
            and self._year(said) is None
            and found.first.isoweekday() != said.weekday
        ):
            # The weekday can show that the date just gone is meant.
            gone = add_months(found.first, -12)
            if gone.day == day and gone.isoweekday() == said.weekday and self.today - gone < _JUST_GONE:
                return days_from(gone)
        return found

    def _weekday(self, said: Expression, weekday: int) -> Period:
        length = said.length or 1
        if (nth := said.nth) is not None:
            return self._monthly(said, lambda month: days_from(_nth_weekday(month, weekday, nth), length))
        if (weeks := said.occurrence) is not None:
            first = self.today - 7 * weeks * DAY if said.which else self.today + (7 * weeks - 6) * DAY
            return days_from(on_or_after(first, weekday))
        if said.which in ("last", "begun"):
            return days_from(on_or_after(self.today - (6 + length) * DAY, weekday), length)
        if frame := self._frame(said):
            first = (
                frame.first
                if frame.grain == "week" or frame.end <= self.today
                else max(frame.first, self.today)
            )
        elif self.focus and not said.which and self.focus.first != self.today:
            first = self.focus.first
            if self.focus.is_short and on_or_after(_monday(first), weekday) > self.today:
                first = _monday(first)
            elif self.focus.end > self.today:
                first = max(first, self.today)
        elif said.which or length > 1 or (self.focus and self.focus.is_short):
            first = self.today - (length - 1) * DAY
        else:
            first = self.today + DAY
        return days_from(on_or_after(first, weekday), length)

    def _week(self, said: Expression) -> Period | None:
        if said.weeks is not None:
            return _week_of(self._origin(said) + 7 * said.weeks * DAY)
        if (week := said.week) is not None:
            return self._yearly(said, lambda year: _week_of(date.fromisocalendar(year, week, 1)))
        if (nth := said.week_of_month) is not None:
            if said.month is None and self._year(said) is not None:  # the first or last week of a year
                said = said.but(month=1 if nth > 0 else 12)
            return self._monthly(said, lambda month: _week_of(_nth_weekday(month, _THURSDAY, nth)))
        return None

    def _frame(self, said: Expression) -> Period | None:
        """The week, month, quarter or year that was said, or the section of it."""
        if week := self._week(said):
            longer = said.length if said.length and said.weekday is None else 7
            return _section(Period(week.first, week.first + longer * DAY, "week"), said.section)
        if said.month is not None or said.months is not None:
            return self._monthly(said, lambda month: _section(_months(month, 1), said.section))
        if (season := said.season) is not None:
            return self._yearly(said, lambda year: _season(date(year, season, 1), said.section))
        if (quarter := said.quarter) is not None:
            return self._yearly(said, lambda year: _months(date(year, 3 * quarter - 2, 1), 3))
        if self._year(said) is not None:
            return self._yearly(
                said, lambda y: _section(Period(date(y, 1, 1), date(y + 1, 1, 1), "year"), said.section)
            )
        return None


def _valid(make: Callable[[Key], Period], keys: Iterable[Key]) -> Iterable[Period]:
    for key in keys:
        try:
            yield make(key)
        except ValueError:
            continue  # the 29th of February, a 31st or a 53rd week may exist later


def _first(periods: Iterable[Period]) -> Period:
    for period in periods:
        return period
    raise ValueError("no such date")


def _monday(day: date) -> date:
    return day - day.weekday() * DAY


def _week_of(day: date) -> Period:
    return Period(_monday(day), _monday(day) + 7 * DAY, "week")


def _months(first: date, count: int) -> Period:
    return Period(first, add_months(first, count), "month")


def _season(first: date, section: Section | None) -> Period:
    thirds = {"early": 0, "middle": 1, "late": 2}
    return _months(add_months(first, thirds[section]), 1) if section in thirds else _months(first, 3)


def _nth_weekday(month: date, weekday: int, nth: int) -> date:
    edge = month if nth > 0 else add_months(month, 1)
    return on_or_after(edge, weekday) + 7 * (nth - 1 if nth > 0 else nth) * DAY


def _section(whole: Period, section: Section | None) -> Period:
    if section is None:
        return whole
    first, end = _SECTIONS[section][whole.grain]
    if whole.grain == "year":
        return _months(add_months(whole.first, first), end - first)
    return Period(whole.first + first * DAY, min(whole.first + end * DAY, whole.end))


def _feast(notation: str, year: int) -> Period:
    """lang/de/feasts.txt describes the notation."""
    base, *changes = notation.split(",")
    day, length = easter(year) if base == "easter" else date.fromisoformat(f"{year:04}-{base}"), 1
    for change in changes:
        if change.startswith("weekday"):
            day = on_or_after(day, int(change.removeprefix("weekday")))
        elif change.endswith("days"):
            length = int(change.removesuffix("days"))
        else:
            day += int(change) * DAY
    return days_from(day, length)

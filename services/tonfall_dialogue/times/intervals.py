"""From mentions to intervals: clock times, ranges, open ends and durations."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import get_args

from tonfall.turn import Grain, Interval, PartOfDay, Time
from tonfall_dialogue.times.days import DAY, Calendar, Period, add_months, days_from, on_or_after
from tonfall_dialogue.times.expression import Expression
from tonfall_dialogue.times.extents import days_of, has_clock, written
from tonfall_dialogue.times.mentions import Mention
from tonfall_dialogue.times.recurrence import recurrence
from tonfall_dialogue.times.zones import converted, local_zone, zone_name

_OFFICE_OPENS = 7  # so "um sechs" is 18:00
_DAWN = 5
_TWELVE_LATER: dict[PartOfDay, range] = {
    "morning": range(0),
    "noon": range(1, 10),
    "afternoon": range(1, 12),
    "evening": range(1, 13),
    "night": range(6, 13),
}
"""The hours that mean twelve hours later in that part of the day."""
_MINUTES: dict[Grain, int] = {"minute": 1, "hour": 60, "day": 1440, "week": 10080}
_DESIGNATORS: dict[Grain, str] = {
    "minute": "PT{}M",
    "hour": "PT{}H",
    "day": "P{}D",
    "week": "P{}W",
    "month": "P{}M",
    "year": "P{}Y",
}


@dataclass(frozen=True)
class _Point:
    period: Period
    clock: datetime | None = None
    grain: Grain = "day"
    stop: datetime | None = None
    """Of a stretch such as "the next two hours"."""

    def next_day(self) -> "_Point":
        return _Point(days_from(self.period.first + DAY), self.clock and self.clock + DAY, self.grain)

    @property
    def start(self) -> date:
        return self.clock or self.period.first

    @property
    def limit(self) -> date:
        """Where "until" ends and "after" starts: at a clock time, but at the end of a day."""
        return self.clock or self.period.end

    @property
    def end(self) -> date:
        if self.clock is None:
            return self.period.end
        return self.stop or self.clock + timedelta(minutes=_MINUTES[self.grain])


class Resolver:
    """Takes a turn's mentions in order, and lets each complete the next."""

    def __init__(self, now: datetime, focus: Interval | None = None) -> None:
        self._now = now.replace(second=0, microsecond=0, tzinfo=None)
        self._calendar = Calendar(now.date(), days_of(focus) if focus else None)
        self._part = focus.part_of_day if focus else None
        self._zoned_now = now
        self._timed = focus if focus and _starts_on_the_clock(focus) else None
        """The clock time under discussion. It outlasts dates that are named without one."""

    @property
    def focus(self) -> Interval | None:
        """What completes the next mention."""
        if (days := self._calendar.focus) is None:
            return None
        return Interval(
            start=written(days.first), end=written(days.end), grain=days.grain, part_of_day=self._part
        )

    def resolve(self, mention: Mention) -> Time:
        """Raises ValueError or OverflowError for a date that does not exist."""
        said, span = mention.expression, mention.span
        if said.is_duration:
            grain = said.unit or said.every or "day"
            return Time(span=span, grain=grain, duration=_iso(said), recurrence=recurrence(said))
        if said.names_date or said.part:
            self._part = said.part
        start: date | None
        end: date | None
        if mention.until is not None:
            point, far = (self._local(bound, said) for bound in self._range(said, mention.until))
            if self._is_gone(said, point) and not mention.until.names_date:
                point, far = point.next_day(), far.next_day()
            start, end = point.start, far.limit
            grain = min(point.grain, far.grain, key=get_args(Grain).index)
        else:
            point = self._local(self._point(said, self._calendar), said)
            if mention.step is not None:
                point = _stepped(point, mention.step, forward=mention.relation == "after")
            elif self._is_gone(said, point):
                point = point.next_day()
            (start, end), grain = _bounds(point, mention), point.grain
        self._calendar = replace(self._calendar, focus=point.period)
        part = None if point.clock or mention.until else said.part
        said_zone = said.zone and zone_name(said.zone)
        found = Time(
            span=span,
            start=written(start),
            end=written(end),
            grain=grain,
            part_of_day=part,
            zone=self._zone(said, said_zone) if point.clock else None,
            length=mention.length and _iso(mention.length),
            recurrence=recurrence(said, point.period.first),
            said_zone=said_zone,
            shift=_shift(said),
            relation=mention.relation if _is_bound(point, mention) else None,
        )
        if _starts_on_the_clock(found):
            self._timed = found
        return found

    def _zone(self, said: Expression, said_zone: str | None) -> str | None:
        kept = self._timed.zone if self._timed and said.moves_clock else None
        return local_zone(self._zoned_now, offset_too=said_zone is not None) or said_zone or kept

    def _local(self, point: _Point, said: Expression) -> _Point:
        """On the clock of `now`, if both that and the words have a zone."""
        if not (point.clock and said.zone and self._zoned_now.tzinfo):
            return point
        clock = converted(point.clock, zone_name(said.zone), self._zoned_now.tzinfo)
        return _Point(days_from(clock.date()), clock, "minute" if clock.minute else point.grain)

    def _is_gone(self, said: Expression, point: _Point) -> bool:
        """A clock time with no date at all, that is over for today."""
        undated = not (said.names_date or said.moves_clock) and self._calendar.focus is None
        return undated and point.clock is not None and point.clock < self._now

    def _point(self, said: Expression, calendar: Calendar) -> _Point:
        period = calendar.period(said)
        count = (said.count or 0) * (1 if said.use in ("ahead", "coming", "later") else -1)
        if said.moves_clock and not said.names_clock:
            return self._moved_clock(said, period, count)
        if said.unit is not None and not said.moves_clock:
            if said.unit in ("minute", "hour"):
                moved = _moved(self._now, count, said.unit)
                if said.use in ("ahead", "ago"):
                    return _Point(days_from(moved.date()), moved, "minute")
                first, last = sorted((self._now, moved))
                return _Point(days_from(first.date()), first, "minute", last)
            period = self._counted(said, period, count, said.unit)
        period = period or calendar.focus or days_from(calendar.today)
        if said.hour is None or not period.is_short:
            return _Point(period, grain=period.grain)
        clock = datetime.combine(period.first, time()) + self._since_midnight(said, said.hour)
        exact = any(minutes is not None for minutes in (said.minute, said.past, said.to))
        return _Point(period, clock, "minute" if exact else "hour")

    def _moved_clock(self, said: Expression, period: Period | None, count: float) -> _Point:
        """The clock time under discussion, shifted, and on another day if one was said."""
        focus, unit = self._calendar.focus, said.unit or "minute"
        if unit not in ("minute", "hour"):  # "the same time a week later"
            period, count, unit = self._counted(said, period, count, unit), 0, "minute"
        if self._timed is None or self._timed.start is None:
            if said.same_time or period or focus:
                period = period or focus or days_from(self._calendar.today)
                return _Point(period, grain=period.grain)
            moved = _moved(self._now, count, unit)
            return _Point(days_from(moved.date()), moved, "minute")
        start, end = datetime.fromisoformat(self._timed.start), self._timed.end or ""
        period = period or focus or days_from(start.date())
        day = on_or_after(period.first, start.isoweekday()) if period.grain == "week" else period.first
        moved = _moved(datetime.combine(day, start.time()), count, unit)
        grain = "minute" if moved.minute else self._timed.grain
        length = datetime.fromisoformat(end) - start if "T" in end else timedelta()
        is_range = length > timedelta(minutes=_MINUTES.get(self._timed.grain, 0))
        return _Point(days_from(moved.date()), moved, grain, moved + length if is_range else None)

    def _counted(self, said: Expression, period: Period | None, count: float, unit: Grain) -> Period:
        """So many days, weeks, months or years from now, or from the `period` that was said with them."""
        today, focus = self._calendar.today, self._calendar.focus
        if said.is_shift and focus:
            today = focus.first
            if period is None:
                first = _moved(_moment(focus.first), count, unit).date()
                if focus.grain == "day" or focus.grain == unit:
                    length = focus.end - focus.first
                    return Period(
                        first,
                        first + length
                        if focus.grain in ("day", "week")
                        else _moved(_moment(focus.end), count, unit).date(),
                        focus.grain,
                    )
        then = _moved(_moment(today), count, unit).date()
        if said.use in ("coming", "recent"):
            return period or Period(min(today, then), max(today, then) + DAY)
        if said.weekday is not None:  # "Montag in zwei Wochen" is in the week that lies two weeks ahead
            return days_from(then + (said.weekday - then.isoweekday()) * DAY, said.length or 1)
        return days_from(_moved(_moment(period.first), count, unit).date() if period else then)

    def _since_midnight(self, said: Expression, hour: int) -> timedelta:
        part = said.part or (self._part if said.earliest != 0 else None)
        if part == "morning" and not said.part and hour < _DAWN:
            part = None  # "vormittags? lieber um drei" has left the morning
        if said.meridiem and hour <= 12:
            hour = hour % 12 + (12 if said.meridiem == "pm" else 0)
        elif part:
            if part == "night" and said.names_date and hour < _TWELVE_LATER[part].start:
                hour += 24  # Friday night at two is on Saturday
            hour += 12 if hour in _TWELVE_LATER[part] else 0
        elif 0 < hour < (_OFFICE_OPENS if said.earliest is None else said.earliest):
            hour += 12
        return timedelta(hours=hour, minutes=(said.minute or 0) + (said.past or 0) - (said.to or 0))

    def _range(self, said: Expression, until: Expression) -> tuple[_Point, _Point]:
        near = self._point(said, self._calendar)
        # Seen from the day before the start, the next Wednesday or the next ninth is the range's own.
        relative = until.slots.keys() & {"days", "weeks", "months", "years"}
        onward = self._calendar if relative else Calendar(near.period.first)
        far = self._point(until, onward if until.names_date else replace(onward, focus=near.period))
        if said.slots.keys() == {"weekday"} and until.day is not None and said.weekday is not None:
            far = self._point(until, self._calendar)
            near = _Point(days_from(on_or_after(far.period.first - 6 * DAY, said.weekday)))
        elif said.month is not None and until.names_date and not relative:
            # A range that has begun and is not over is this year's.
            begun = self._calendar.today - max(far.period.first - near.period.first, 0 * DAY)
            near = self._point(said, replace(self._calendar, today=begun))
            far = self._point(until, Calendar(near.period.first))
        if near.clock and far.clock and not until.names_date:
            first, last = _in_order(near.clock, far.clock, said, until)
            near, far = replace(near, clock=first), replace(far, clock=last)
        if _moment(far.limit) <= _moment(near.start):
            raise ValueError("the range ends before it starts")
        return near, far


def _in_order(
    first: datetime, last: datetime, said: Expression, until: Expression
) -> tuple[datetime, datetime]:
    """Chooses the halves of the day for the two clock times of a range."""
    half_day, told = DAY / 2, until.meridiem or until.part
    if told and not (said.meridiem or said.part):
        if first + half_day < last:  # "eight to ten in the evening"
            return first + half_day, last
        if first >= last and 12 < first.hour != said.hour:  # "six to nine in the morning"
            return first - half_day, last
    cycle = DAY if told or until.earliest == 0 or (until.hour or 0) > 12 else half_day
    return first, first + ((last - first) % cycle or cycle)


def _iso(said: Expression) -> str | None:
    return said.unit and _DESIGNATORS[said.unit].format(f"{said.count:g}")


def _shift(said: Expression) -> str | None:
    if said.is_shift:
        if said.unit == "hour" and said.count and said.count % 1:
            said = said.but(count=60 * said.count, unit="minute")
        return f"{'-' if said.use == 'earlier' else ''}{_iso(said)}"
    return "PT0M" if said.same_time else None


def _starts_on_the_clock(time: Interval) -> bool:
    return has_clock(time) and "T" in (time.start or "")


def _is_bound(point: _Point, mention: Mention) -> bool:
    return not (mention.relation is None or mention.step or (mention.within_day and not point.clock))


def _bounds(point: _Point, mention: Mention) -> tuple[date | None, date | None]:
    if mention.relation is None or not _is_bound(point, mention):
        return point.start, point.end
    first = end = None
    if mention.within_day and point.clock:  # which may be midnight, at either end of the day
        first = min(point.period.first, (point.clock - timedelta(minutes=1)).date())
        end = max(point.period.end, point.clock.date() + DAY)
    return {
        "from": (point.start, end),
        "after": (point.limit, end),
        "until": (first, point.limit),
        "before": (first, point.start),
    }[mention.relation]


def _stepped(point: _Point, step: Expression, *, forward: bool) -> _Point:
    period = point.period
    if step.count is not None and step.unit is not None:
        origin = point.clock or _moment(period.end - DAY if forward else period.first)
        moved = _moved(origin, step.count if forward else -step.count, step.unit)
        period = days_from(moved.date())
    else:
        length = step.length or 1
        first = period.end if forward else period.first - (6 + length) * DAY
        period = days_from(on_or_after(first, step.weekday or 1), length)
        moved = datetime.combine(period.first, _moment(point.start).time())
    return _Point(period, moved, point.grain) if point.clock else _Point(period)


def _moved(origin: datetime, count: float, unit: Grain) -> datetime:
    if unit in _MINUTES:
        return origin + timedelta(minutes=count * _MINUTES[unit])
    months = count * (12 if unit == "year" else 1)
    whole = datetime.combine(add_months(origin.date(), int(months)), origin.time())
    return whole + round(30 * (months - int(months))) * DAY


def _moment(bound: date) -> datetime:
    return bound if isinstance(bound, datetime) else datetime.combine(bound, time())

"""From mentions to intervals: clock times, ranges, open ends, shifts and durations."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import get_args

from tonfall.turn import Grain, Interval, PartOfDay, Time
from tonfall_dialogue.times.days import DAY, Calendar, Period, days_from, on_or_after
from tonfall_dialogue.times.durations import MINUTES, iso_duration, iso_shift, moved, moved_by_workdays
from tonfall_dialogue.times.expression import Expression
from tonfall_dialogue.times.extents import days_of, has_clock, written
from tonfall_dialogue.times.mentions import Mention
from tonfall_dialogue.times.resolving.hours import Hints, in_order, since_midnight
from tonfall_dialogue.times.resolving.recurrence import recurrence
from tonfall_dialogue.times.resolving.zones import converted, local_zone, zone_name


@dataclass(frozen=True)
class _Point:
    period: Period
    clock: datetime | None = None
    grain: Grain = "day"
    stop: datetime | None = None
    """Of a stretch such as "the next two hours"."""
    days_on: int = 0
    """By how many days the change to the local zone has moved it."""

    @classmethod
    def at(cls, clock: datetime, grain: Grain = "minute", stop: datetime | None = None) -> "_Point":
        return cls(days_from(clock.date()), clock, "minute" if clock.minute else grain, stop)

    def next_day(self) -> "_Point":
        return replace(self, period=days_from(self.period.first + DAY), clock=self.clock and self.clock + DAY)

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
        return self.stop or self.clock + timedelta(minutes=MINUTES[self.grain])


class Resolver:
    """Takes a turn's mentions in order, and lets each complete the next."""

    def __init__(self, now: datetime, focus: Interval | None = None) -> None:
        self._zoned_now = now
        self._now = now.replace(second=0, microsecond=0, tzinfo=None)
        self._calendar = Calendar(now.date(), days_of(focus) if focus else None)
        self._part = focus.part_of_day if focus else None
        self._occasion: PartOfDay | None = None
        self._timed = focus if focus and _clock_of(focus) else None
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
            return Time(span=span, grain=grain, duration=iso_duration(said), recurrence=recurrence(said))
        if (said.names_date or said.part) and not (said.is_present or said.is_shift):
            self._part = said.part
        self._occasion = mention.occasion
        point, (start, end), grain = self._placed(mention)
        said_zone = said.zone and zone_name(said.zone)
        found = Time(
            span=span,
            start=written(start),
            end=written(end),
            grain=grain,
            part_of_day=None if point.clock or mention.until else said.part,
            zone=self._zone(said_zone) if point.clock else None,
            length=mention.length and iso_duration(mention.length),
            recurrence=recurrence(said, point.days_on),
            said_zone=said_zone,
            shift=iso_shift(said),
            relation=mention.relation if _is_bound(point, mention) else None,
        )
        if not said.is_present:  # "I am busy right now" does not take the talk to today
            self._calendar = replace(self._calendar, focus=point.period)
            self._timed = found if _clock_of(found) else self._timed
        return found

    def _placed(self, mention: Mention) -> tuple[_Point, tuple[date | None, date | None], Grain]:
        """The point, or the near end of a range; the bounds; and their grain."""
        said = mention.expression
        if mention.until is not None:
            point, far = (self._local(bound, said) for bound in self._range(said, mention.until))
            if self._is_gone(said, point) and not mention.until.names_date:
                point, far = point.next_day(), far.next_day()
            return point, (point.start, far.limit), min(point.grain, far.grain, key=get_args(Grain).index)
        point = self._local(self._point(said, self._calendar), said)
        if mention.step is not None:
            point = _stepped(point, mention, mention.step)
        elif self._is_gone(said, point):
            point = point.next_day()
        while said.workdays and (point.period.first - point.days_on * DAY).isoweekday() > 5:
            point = point.next_day()
        return point, _bounds(point, mention), point.grain

    def _zone(self, said_zone: str | None) -> str | None:
        """Where `now` has none, a zone that was said holds for the clock times after it too."""
        kept = self._timed.zone if self._timed else None
        return local_zone(self._zoned_now, offset_too=bool(said_zone or kept)) or said_zone or kept

    def _local(self, point: _Point, said: Expression) -> _Point:
        """On the clock of `now`, if both that and the words have a zone."""
        if not (point.clock and said.zone and self._zoned_now.tzinfo):
            return point
        clock = converted(point.clock, zone_name(said.zone), self._zoned_now.tzinfo)
        return replace(_Point.at(clock, point.grain), days_on=(clock.date() - point.clock.date()).days)

    def _is_gone(self, said: Expression, point: _Point) -> bool:
        """A clock time with no date at all, that is over for today."""
        undated = not (said.names_date or said.moves_clock) and self._calendar.focus is None
        return undated and point.clock is not None and point.clock < self._now

    def _point(self, said: Expression, calendar: Calendar) -> _Point:
        period = calendar.period(said)
        count = (said.count or 0) * (1 if said.use in ("ahead", "coming", "later") else -1)
        if said.unit is not None and not said.counts_on_the_clock:
            period = self._counted(said, period, count, said.unit)
        elif said.unit is not None and not said.is_shift:
            then = moved(self._now, count, said.unit).replace(second=0, microsecond=0)
            if said.use in ("ahead", "ago"):
                return _Point.at(then)
            return _Point.at(min(self._now, then), stop=max(self._now, then))
        if said.moves_clock and not said.names_clock and (point := self._moved_clock(said, period, count)):
            return point
        period = period or calendar.focus or days_from(calendar.today)
        if said.hour is None or not period.is_short:
            return _Point(period, grain=period.grain)
        discussed = self._timed and _clock_of(self._timed)
        hints = Hints(self._part, self._occasion, discussed.hour if discussed else None)
        clock = _moment(period.first) + since_midnight(said, said.hour, hints)
        exact = any(minutes is not None for minutes in (said.minute, said.past, said.to))
        return _Point(period, clock, "minute" if exact else "hour")

    def _moved_clock(self, said: Expression, period: Period | None, count: float) -> _Point | None:
        """The clock time under discussion, shifted, and on another day if one was said. None without one."""
        by = timedelta(minutes=count * MINUTES[said.unit] if said.unit and said.counts_on_the_clock else 0)
        period = period or self._calendar.focus
        if self._timed is None or (start := _clock_of(self._timed)) is None:
            return None if period or said.same_time else _Point.at(self._now + by)
        period = period or days_from(start.date())
        day = on_or_after(period.first, start.isoweekday()) if period.grain == "week" else period.first
        if period.grain in ("month", "year"):
            return None
        clock, end = datetime.combine(day, start.time()) + by, self._timed.end or ""
        length = datetime.fromisoformat(end) - start if "T" in end else timedelta()
        is_range = length > timedelta(minutes=MINUTES[self._timed.grain])
        return _Point.at(clock, self._timed.grain, clock + length if is_range else None)

    def _counted(self, said: Expression, period: Period | None, count: float, unit: Grain) -> Period:
        """So many days, weeks, months or years from the `period` said with them, the focus or today."""
        focus = self._calendar.focus if said.is_shift else None
        origin = focus.first if focus else self._calendar.today

        def onward(day: date) -> date:
            start = _moment(day)
            return (moved_by_workdays(start, count) if said.working else moved(start, count, unit)).date()

        then = onward(origin)
        if said.use in ("coming", "recent"):
            return period or Period(min(origin, then), max(origin, then) + DAY)
        if said.weekday is not None:  # "Montag in zwei Wochen" is in the week that lies two weeks ahead
            return days_from(then + (said.weekday - then.isoweekday()) * DAY, said.length or 1)
        if period:
            return days_from(onward(period.first))
        if focus and focus.grain in ("day", unit):
            end = then + (focus.end - focus.first) if focus.grain == "day" else onward(focus.end)
            return Period(then, end, focus.grain)
        return days_from(then)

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
            first, last = in_order(near.clock, far.clock, said, until)
            near, far = replace(near, clock=first), replace(far, clock=last)
        if _moment(far.limit) <= _moment(near.start):
            raise ValueError("the range ends before it starts")
        return near, far


def _clock_of(time: Interval) -> datetime | None:
    """Its start, if that is a clock time."""
    return (
        datetime.fromisoformat(time.start) if has_clock(time) and time.start and "T" in time.start else None
    )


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


def _stepped(point: _Point, mention: Mention, step: Expression) -> _Point:
    """Days after a feast of several days count from its last, and all else from its first."""
    period, said, forward = point.period, mention.expression, mention.relation != "before"
    if step.count is not None and step.unit is not None:
        from_last = mention.relation == "after" and (step.unit == "day" or said.feast is None)
        origin = point.clock or _moment(period.end - DAY if from_last else period.first)
        count = step.count if forward else -step.count
        then = moved_by_workdays(origin, count) if step.working else moved(origin, count, step.unit)
        if said.feast and said.weekday and step.unit == "week":  # "two weeks after Easter, on the Friday"
            then += (said.weekday - then.isoweekday()) * DAY
        period = days_from(then.date())
    else:
        length = step.length or 1
        first = period.end if forward else period.first - (6 + length) * DAY
        period = days_from(on_or_after(first, step.weekday or 1), length)
        then = datetime.combine(period.first, _moment(point.start).time())
    return _Point.at(then, point.grain) if point.clock else _Point(period)


def _moment(bound: date) -> datetime:
    return bound if isinstance(bound, datetime) else datetime.combine(bound, time())

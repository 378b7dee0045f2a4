"""Lengths of time: adding them up, moving by them, and writing them in ISO 8601."""

from datetime import datetime, timedelta

from tonfall.turn import Grain
from tonfall_dialogue.times.days import DAY, add_months
from tonfall_dialogue.times.expression import Expression

MINUTES: dict[Grain, int] = {"minute": 1, "hour": 60, "day": 1440, "week": 10080}
_MONTHS: dict[Grain, int] = {"month": 1, "year": 12}
_DESIGNATORS: dict[Grain, str] = {
    "minute": "PT{}M",
    "hour": "PT{}H",
    "day": "P{}D",
    "week": "P{}W",
    "month": "P{}M",
    "year": "P{}Y",
}
_MONTH_LENGTH = 30  # days, for a fraction of a month
_SATURDAY = 6


def summed(left: Expression, right: Expression) -> Expression | None:
    """One hour and ten minutes are 70 minutes. None if the second does not go on from the first."""
    if left.count is None or right.count is None or left.use not in (None, "ahead"):
        return None
    for sizes in (MINUTES, _MONTHS):
        if left.unit in sizes and right.unit in sizes and sizes[left.unit] > sizes[right.unit]:
            count = left.count * sizes[left.unit] / sizes[right.unit] + right.count
            return right.but(count=count, use=right.use or left.use)
    days = right.count * MINUTES.get(right.unit or "day", 0) / MINUTES["day"]
    if left.unit in _MONTHS and 1 <= days < _MONTH_LENGTH and (use := right.use or left.use):
        return left.but(count=left.count * _MONTHS[left.unit] + days / _MONTH_LENGTH, unit="month", use=use)
    return None


def moved(origin: datetime, count: float, unit: Grain) -> datetime:
    if unit in MINUTES:
        return origin + timedelta(minutes=count * MINUTES[unit])
    months = count * _MONTHS[unit]
    whole = datetime.combine(add_months(origin.date(), int(months)), origin.time())
    return whole + round(_MONTH_LENGTH * (months - int(months))) * DAY


def moved_by_workdays(origin: datetime, count: float) -> datetime:
    """Saturdays and Sundays do not count. Feasts do, since they differ from place to place."""
    step = DAY if count > 0 else -DAY
    for _ in range(round(abs(count))):
        origin += step
        while origin.isoweekday() >= _SATURDAY:
            origin += step
    return origin


def iso_duration(said: Expression) -> str | None:
    return said.unit and _DESIGNATORS[said.unit].format(f"{said.count:g}")


def iso_shift(said: Expression) -> str | None:
    if not said.is_shift:
        return "PT0M" if said.same_time else None
    if said.unit == "hour" and said.count and said.count % 1:
        said = said.but(count=60 * said.count, unit="minute")
    return f"{'-' if said.use == 'earlier' else ''}{iso_duration(said)}"

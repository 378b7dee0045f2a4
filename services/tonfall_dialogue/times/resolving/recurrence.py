"""Repetition, as an RRULE of RFC 5545."""

from tonfall.turn import Grain
from tonfall_dialogue.times.expression import Expression

_WEEKDAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
_FREQUENCIES: dict[Grain, str] = {
    "minute": "MINUTELY",
    "hour": "HOURLY",
    "day": "DAILY",
    "week": "WEEKLY",
    "month": "MONTHLY",
    "year": "YEARLY",
}


def recurrence(said: Expression, days_on: int = 0) -> str | None:
    """`days_on` is 1 or -1 where the change to another zone has crossed midnight."""
    if said.every is None:
        return None
    parts = [f"FREQ={_FREQUENCIES[said.every]}"]
    if said.stride and said.stride > 1:
        parts.append(f"INTERVAL={said.stride}")
    weekdays = range(1, 6) if said.workdays else filter(None, (said.weekday, *(said.other_weekdays or ())))
    names = [_WEEKDAYS[place] for place in sorted({(weekday - 1 + days_on) % 7 for weekday in weekdays})]
    if names and said.every == "week":
        parts.append(f"BYDAY={','.join(names)}")
    elif names and said.nth is not None and said.every == "month":
        parts.append(f"BYDAY={said.nth}{names[0]}")
    elif said.day is not None and said.every == "month":
        parts.append(f"BYMONTHDAY={said.day + days_on or -1}")
    return ";".join(parts)

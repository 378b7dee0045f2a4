"""Repetition, as an RRULE of RFC 5545."""

from datetime import date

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


def recurrence(said: Expression, first: date | None = None) -> str | None:
    """`first` is the day of the first occurrence, which another zone may have moved off the weekday said."""
    if said.every is None:
        return None
    parts = [f"FREQ={_FREQUENCIES[said.every]}"]
    if said.stride and said.stride > 1:
        parts.append(f"INTERVAL={said.stride}")
    if said.workdays:
        parts.append(f"BYDAY={','.join(_WEEKDAYS[:5])}")
    elif first and said.weekday is not None and said.every == "week":
        parts.append(f"BYDAY={_WEEKDAYS[first.weekday()]}")
    elif first and said.nth is not None and said.every == "month":
        parts.append(f"BYDAY={said.nth}{_WEEKDAYS[first.weekday()]}")
    elif first and said.day is not None and said.every == "month":
        parts.append(f"BYMONTHDAY={first.day}")
    return ";".join(parts)

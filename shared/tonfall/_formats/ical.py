"""A dialogue's agreed appointment as iCalendar (RFC 5545)."""

import re
import uuid
from datetime import UTC, date, datetime, time, timedelta

from tonfall.turn import Interval, Memory, PartOfDay

_HOURS: dict[PartOfDay, tuple[int, int]] = {
    "morning": (9, 12),
    "noon": (12, 14),
    "afternoon": (14, 18),
    "evening": (18, 22),
    "night": (22, 24),
}
_DEFAULT_LENGTH = timedelta(hours=1)
_LONGEST_LINE = 75  # octets


def calendar(dialogue_id: str, memory: Memory) -> bytes | None:
    """None where nothing is agreed. Times are floating: they hold in whatever zone the reader is in."""
    if memory.agreed is None or (bounds := _bounds(memory.agreed)) is None:
        return None
    # One UID and a rising SEQUENCE make a calendar move the event when the agreement changes.
    uid = uuid.uuid5(uuid.NAMESPACE_URL, f"tonfall:dialogue:{dialogue_id!a}")
    lines = [
        "BEGIN:VCALENDAR",
        "VERSION:2.0",
        "PRODID:-//Tonfall//Dialogue//EN",
        "BEGIN:VEVENT",
        f"UID:{uid}",
        f"SEQUENCE:{memory.turns}",
        f"DTSTAMP:{datetime.now(UTC):%Y%m%dT%H%M%SZ}",
        _dated("DTSTART", bounds[0]),
        _dated("DTEND", bounds[1]),
        f"SUMMARY:Appointment ({_escaped(dialogue_id)})",
        "STATUS:CONFIRMED",
        "END:VEVENT",
        "END:VCALENDAR",
    ]
    return b"".join(map(_folded, lines))


def _bounds(agreed: Interval) -> tuple[date, date] | None:
    """Two days or two moments, since an event cannot mix them."""
    if agreed.start is None:
        return None
    start = datetime.fromisoformat(agreed.start)
    end = datetime.fromisoformat(agreed.end) if agreed.end else None
    if "T" in agreed.start:
        # "Um halb drei" and "ab drei" tell when it starts, and not how long it takes.
        told = end is not None and "T" in (agreed.end or "") and end - start > timedelta(minutes=1)
        return start, end if end and told else start + _DEFAULT_LENGTH
    end = end or start + timedelta(days=1)
    if end.time() != time():  # "Freitag bis drei"
        opening = start + timedelta(hours=_HOURS["morning"][0])
        return min(opening, end - _DEFAULT_LENGTH), end
    if agreed.part_of_day and end - start == timedelta(days=1):
        first, last = _HOURS[agreed.part_of_day]
        return start + timedelta(hours=first), start + timedelta(hours=last)
    return start.date(), end.date()


def _dated(name: str, bound: date) -> str:
    digits = re.sub("[-:]", "", bound.isoformat())
    return f"{name}:{digits}" if isinstance(bound, datetime) else f"{name};VALUE=DATE:{digits}"


def _escaped(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", re.sub(r"[\\;,]", r"\\\g<0>", text))


def _folded(line: str) -> bytes:
    """A long line goes on after a space, and is never cut inside a character."""
    rows = [b""]
    for character in line:
        octets = character.encode(errors="replace")
        if len(rows[-1]) + len(octets) > _LONGEST_LINE:
            rows.append(b" ")
        rows[-1] += octets
    return b"\r\n".join([*rows, b""])

"""A dialogue's agreed appointments as iCalendar (RFC 5545)."""

import re
import uuid
from datetime import UTC, date, datetime, time, timedelta

from tonfall._formats.ical_zones import basic, zone_component
from tonfall.turn import Appointment, Interval, Memory, PartOfDay

_HOURS: dict[PartOfDay, tuple[int, int]] = {
    "morning": (9, 12),
    "noon": (12, 14),
    "afternoon": (14, 18),
    "evening": (18, 22),
    "night": (22, 24),
}
_DEFAULT_LENGTH = timedelta(hours=1)
_UNITS = {
    "TM": timedelta(minutes=1),
    "TH": timedelta(hours=1),
    "D": timedelta(days=1),
    "W": timedelta(weeks=1),
}
_LONGEST_LINE = 75  # octets


def calendar(dialogue_id: str, memory: Memory) -> bytes | None:
    """None where nothing is agreed. Times without a zone float: they hold wherever the reader is."""
    appointments = memory.appointments
    if memory.agreed not in [appointment.time for appointment in appointments]:  # of an earlier release
        appointments = [Appointment(time=memory.agreed)] if memory.agreed else []
    events = [line for one in appointments for line in _event(dialogue_id, one, memory.turns)]
    if not events:
        return None
    years = {one.time.zone: int(one.time.start[:4]) for one in appointments[::-1] if one.time.start}
    zones = [
        line
        for zone, year in years.items()
        if zone and any(f";TZID={zone}:" in line for line in events)
        for line in zone_component(zone, year)
    ]
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Tonfall//Dialogue//EN", *zones, *events]
    return b"".join(map(_folded, [*lines, "END:VCALENDAR"]))


def _event(dialogue_id: str, appointment: Appointment, turns: int) -> list[str]:
    agreed = appointment.time
    if (bounds := _bounds(agreed)) is None:
        return []
    # One UID and a rising SEQUENCE make a calendar move the event when the agreement changes.
    name = f"tonfall:dialogue:{dialogue_id!a}" + f":{appointment.number}" * (appointment.number > 1)
    speakers = list(dict.fromkeys(quote.speaker for quote in appointment.quotes if quote.speaker))
    title = appointment.title or f"Appointment ({', '.join(speakers) or dialogue_id})"
    said = (
        ": ".join(filter(None, [quote.speaker, quote.text])) for quote in appointment.quotes if quote.text
    )
    optional = {
        "RRULE": agreed.recurrence,
        "LOCATION": _escaped(appointment.place or ""),
        "DESCRIPTION": "\\n".join(map(_escaped, said)),
    }
    return [
        "BEGIN:VEVENT",
        f"UID:{uuid.uuid5(uuid.NAMESPACE_URL, name)}",
        f"SEQUENCE:{turns}",
        f"DTSTAMP:{datetime.now(UTC):%Y%m%dT%H%M%SZ}",
        _dated("DTSTART", bounds[0], agreed.zone),
        _dated("DTEND", _end(*bounds, agreed.length), agreed.zone),
        f"SUMMARY:{_escaped(title[0].upper() + title[1:])}",
        *(f"{field}:{value}" for field, value in optional.items() if value),
        # An ATTENDEE needs an address, and would make a calendar send invitations.
        *(f"CONTACT:{_escaped(speaker)}" for speaker in speakers),
        "STATUS:CONFIRMED",
        "END:VEVENT",
    ]


def _end(start: date, end: date, length: str | None) -> date:
    """By the length that was said. Hours tell nothing of an event that has only a day."""
    if (said := re.fullmatch(r"P(T?)([\d.]+)([MHDW])", length or "")) is None:
        return end
    unit = _UNITS.get(said[1] + said[3])
    if unit is None or (said[1] and not isinstance(start, datetime)):
        return end
    try:
        return max(start + float(said[2]) * unit, start + (_UNITS["TM"] if said[1] else _UNITS["D"]))
    except OverflowError:
        return end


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


def _dated(name: str, bound: date, zone: str | None) -> str:
    """A zone that is only an offset has no TZID, so its times are given in UTC."""
    if not isinstance(bound, datetime):
        return f"{name};VALUE=DATE:{basic(bound)}"
    if zone and zone.startswith("UTC"):
        offset = datetime.strptime(zone[3:] or "Z", "%z").utcoffset() or timedelta()
        return f"{name}:{basic(bound - offset)}Z"
    return f"{name};TZID={zone}:{basic(bound)}" if zone else f"{name}:{basic(bound)}"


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

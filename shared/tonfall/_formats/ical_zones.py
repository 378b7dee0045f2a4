"""The VTIMEZONE that iCalendar wants for each TZID."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

_YEARS = 5  # whose changes of the clock are listed, for appointments that repeat
_WEEK, _STEP = timedelta(weeks=1), timedelta(minutes=15)


def basic(moment: date) -> str:
    """In the basic format of ISO 8601."""
    return re.sub("[-:]", "", moment.isoformat())


def zone_component(name: str, year: int) -> list[str]:
    """Its lines, from the start of that year on."""
    zone = ZoneInfo(name)
    first = datetime(min(max(year - 1, 2), date.max.year - _YEARS - 2), 12, 30, tzinfo=UTC)
    lines, before = ["BEGIN:VTIMEZONE", f"TZID:{name}"], first.astimezone(zone)
    for change in (first, *_changes(zone, first)):
        after = change.astimezone(zone)
        kind = "DAYLIGHT" if after.dst() else "STANDARD"
        onset = change.replace(tzinfo=None) + (before.utcoffset() or timedelta())
        lines += [f"BEGIN:{kind}", f"DTSTART:{basic(onset)}", f"TZOFFSETFROM:{before:%z}"]
        lines += [f"TZOFFSETTO:{after:%z}", f"END:{kind}"]
        before = after
    return [*lines, "END:VTIMEZONE"]


def _changes(zone: ZoneInfo, first: datetime) -> Iterator[datetime]:
    def offset(moment: datetime) -> timedelta | None:
        return moment.astimezone(zone).utcoffset()

    for week in range(53 * _YEARS):
        moment = first + week * _WEEK
        if (later := offset(moment + _WEEK)) != offset(moment):
            while offset(moment) != later:
                moment += _STEP
            yield moment

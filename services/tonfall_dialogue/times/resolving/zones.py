"""Time zones, by the names that the Turn gives them: `Europe/Berlin`, `UTC` or `UTC+05:30`."""

import re
from datetime import datetime, tzinfo
from zoneinfo import ZoneInfo

_OFFSET = re.compile(r"(?:utc|gmt) ?(\+|-|−|plus|minus) ?(\d\d?):?(\d\d)?")


def zone_name(said: str) -> str:
    """`said` is a value of the table `zone`: a name, or an offset as it was written."""
    if (offset := _OFFSET.fullmatch(said)) is None:
        return said
    sign, hours, minutes = offset.groups("00")
    return f"UTC{'+' if sign in ('+', 'plus') else '-'}{int(hours):02}:{minutes}"


def converted(clock: datetime, zone: str, local: tzinfo) -> datetime:
    """What the `local` wall clock shows when that of `zone` shows `clock`."""
    fixed = zone.startswith("UTC")
    said = datetime.strptime(zone[3:] or "Z", "%z").tzinfo if fixed else ZoneInfo(zone)
    return clock.replace(tzinfo=said).astimezone(local).replace(tzinfo=None)


def local_zone(now: datetime, *, offset_too: bool) -> str | None:
    """An offset alone does not tell when summer time begins, so it is a zone only on demand."""
    if isinstance(now.tzinfo, ZoneInfo):
        return now.tzinfo.key
    if not offset_too or now.utcoffset() is None:
        return None
    digits = f"{now:%z}"
    return f"UTC{digits[:3]}:{digits[3:5]}" if now.utcoffset() else "UTC"

"""Which half of the day a clock time is in."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from tonfall.turn import PartOfDay
from tonfall_dialogue.times.days import DAY
from tonfall_dialogue.times.expression import Expression

_OFFICE_OPENS = 7  # so "um sechs" is 18:00
_DAWN = 5
_EVENING = 19
_NEAR = 2  # hours
_TWELVE_LATER: dict[PartOfDay, range] = {
    "morning": range(0),
    "noon": range(1, 10),
    "afternoon": range(1, 12),
    "evening": range(1, 13),
    "night": range(6, 13),
}
"""The hours that mean twelve hours later in that part of the day."""
_OCCASION_HOURS: dict[PartOfDay, range] = {"morning": range(5, 12), "evening": range(5, 11)}
"""The hours that an occasion decides. The cinema at eleven is a matinée."""


@dataclass(frozen=True)
class Hints:
    """What speaks for one half of the day, where an expression's own words do not."""

    part: PartOfDay | None = None
    """Named before."""
    occasion: PartOfDay | None = None
    hour: int | None = None
    """That of the clock time under discussion."""


def since_midnight(said: Expression, hour: int, hints: Hints) -> timedelta:
    minutes = (said.minute or 0) + (said.past or 0) - (said.to or 0)
    if said.meridiem and hour <= 12:
        hour = hour % 12 + (12 if said.meridiem == "pm" else 0)
    elif part := said.part or _likely_part(said, hour, hints):
        if part == "night" and said.names_date and hour < _TWELVE_LATER[part].start:
            hour += 24  # Friday night at two is on Saturday
        hour += 12 if hour in _TWELVE_LATER[part] else 0
    elif 0 < hour < (_OFFICE_OPENS if said.earliest is None else said.earliest):
        hour += 12
    return timedelta(hours=hour, minutes=minutes)


def _likely_part(said: Expression, hour: int, hints: Hints) -> PartOfDay | None:
    on_24_hour_clock = said.earliest == 0
    if hints.part and not on_24_hour_clock:
        # "Vormittags? Lieber um drei" has left the morning.
        return None if hints.part == "morning" and hour < _DAWN else hints.part
    if hints.occasion and hour in _OCCASION_HOURS.get(hints.occasion, ()):
        return hints.occasion
    if hints.hour is None or on_24_hour_clock:
        return None
    if abs(hour + 12 - hints.hour) <= _NEAR and hour < 12 and (hints.hour >= _EVENING or not said.names_date):
        return "evening"
    return "morning" if hour >= _DAWN and _DAWN <= hints.hour < _OFFICE_OPENS else None


def in_order(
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

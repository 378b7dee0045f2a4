"""Which date a dialogue is about, and so completes "um drei" or "am Mittwoch" in the next turn."""

from collections.abc import Sequence
from datetime import datetime

from tonfall.turn import Interval, Memory
from tonfall_dialogue.state.constraints import LONGEST_APPOINTMENT
from tonfall_dialogue.times import Mention
from tonfall_dialogue.times.days import DAY
from tonfall_dialogue.times.expression import CLOCK_SLOTS
from tonfall_dialogue.times.extents import days_of, extent_of, first_day

_RECENT = 2  # turns


def focus_for(
    mentions: Sequence[Mention], memory: Memory, clarified: Interval | None, now: datetime
) -> Interval | None:
    """What completes a turn's first mention. A date that is over completes none."""
    focus = clarified or _meant(mentions, memory) or memory.focus
    days = days_of(focus) if focus else None
    return focus if days and days.end > now.date() else None


def _meant(mentions: Sequence[Mention], memory: Memory) -> Interval | None:
    """A proposal that the first mention is more likely about than the date named last."""
    said = next((mention.expression for mention in mentions if not mention.expression.is_duration), None)
    if said is None or not said.slots.keys() <= {"day", "weekday", *CLOCK_SLOTS}:
        return None
    recent = [proposed for proposed in memory.proposals if proposed.turn > memory.turns - _RECENT]
    if not said.names_date:  # an hour is of the agreed day, unless another day is being discussed
        moving = any(proposed.status != "accepted" for proposed in recent)
        return None if moving or memory.agreed is None else as_focus(memory.agreed)
    # After "Freitag oder Montag?", "Freitag" is the one that was offered, and not that of Monday's week.
    for proposed in reversed(recent):
        if proposed.status == "open" and (days := days_of(proposed.time)) and days.is_short:
            day = days.first
            if said.day in (None, day.day) and said.weekday in (None, day.isoweekday()):
                return proposed.time
    return None


def as_focus(time: Interval) -> Interval:
    """A stay of a few days starts on its first."""
    return (
        first_day(time)
        if time.grain == "day" and DAY < extent_of(time).length <= LONGEST_APPOINTMENT
        else time
    )

"""How times bear on each other: what one names, leaves room for, or rules out."""

from collections.abc import Sequence
from datetime import timedelta

from tonfall.turn import Interval, Proposal
from tonfall_dialogue.times.days import DAY
from tonfall_dialogue.times.extents import extent_of, has_clock, written

LONGEST_APPOINTMENT = 6 * DAY  # to agree on next week or on early June only narrows the search


def starts_on_the_clock(time: Interval) -> bool:
    return "T" in (time.start or "")


def is_point(time: Interval) -> bool:
    """A clock time, and not a stretch in which to choose one."""
    step = timedelta(hours=1) if time.grain == "hour" else timedelta(minutes=1)
    return has_clock(time) and "T" in (time.end or "") and extent_of(time).length <= step


def is_day(time: Interval) -> bool:
    return extent_of(time).length == DAY


def names(said: Interval, time: Interval) -> bool:
    """ "Dienstag" and "ab zwei" can stand for "Dienstag um drei". "Um drei" cannot for half past three."""
    if is_point(said):
        return said.start == time.start
    one, other = extent_of(said), extent_of(time)
    if said.part_of_day and time.part_of_day:  # their widest senses overlap
        return one == other
    return one == other or (one.holds(other) and one.length <= DAY)


def leaves_room(window: Interval, time: Interval) -> bool:
    """Whether the time is a choice within it."""
    one, other = extent_of(window), extent_of(time)
    return not is_point(window) and one != other and one.holds(other)


def rules_out(refused: Interval, time: Interval) -> bool:
    """A busy morning leaves the day open, and a busy hour the stretch from nine to five."""
    busy, extent = extent_of(refused), extent_of(time)
    if is_point(time):
        return busy.first <= extent.first < busy.end
    if has_clock(time) and extent.length < DAY and busy.meets(extent):
        return extent.length / 2 <= busy.length or busy.first == extent.first
    return busy.holds(extent)


def within(bound: Interval, window: Interval) -> Interval:
    """ "Nur bis vier" after "ab zwei" is from two to four. A bound that does not cut the window stays."""
    one, other = extent_of(bound), extent_of(window)
    if is_point(window) or not has_clock(window) or not one.meets(other) or one.holds(other):
        return bound
    first, end = max(one.first, other.first), min(one.end, other.end)
    return bound.model_copy(
        update={
            "start": written(first) if first > one.first else bound.start,
            "end": written(end) if end < one.end else bound.end,
        }
    )


def narrowest(proposals: Sequence[Proposal]) -> list[Proposal]:
    """The different choices among them. "Nächste Woche, am Dienstag, um drei" is one."""
    distinct = {(proposal.time.start, extent_of(proposal.time).end): proposal for proposal in proposals}
    return [
        proposal
        for proposal in distinct.values()
        if not any(leaves_room(proposal.time, other.time) for other in distinct.values())
    ]

"""A Praat TextGrid in the long text form."""

from collections.abc import Iterator, Sequence

from tonfall._formats.views.tiers import Tier, tiers_of
from tonfall._formats.views.timeline import SECOND, SHORTEST, Stretch, recording_end
from tonfall.turn import Turn

_HEADER = 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'


def write(turns: Sequence[Turn]) -> str:
    tiers = tiers_of(turns)
    ends = [tier.stretches[-1].end for tier in tiers if tier.stretches]
    end = max(SHORTEST, *ends, *map(recording_end, turns))
    lines = ["xmin = 0", f"xmax = {_seconds(end)}", "tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, tier in enumerate(tiers, 1):
        lines += [f"    item [{number}]:", *(f"        {line}" for line in _tier(tier, end))]
    # Praat writes a space after each value, and some readers count on that.
    return _HEADER + "".join(line + ("\n" if line.endswith(":") else " \n") for line in lines)


def _tier(tier: Tier, end: int) -> Iterator[str]:
    points = tier.kind == "boundaries"
    yield f'class = "{"TextTier" if points else "IntervalTier"}"'
    yield from (f"name = {_quoted(tier.name)}", "xmin = 0", f"xmax = {_seconds(end)}")
    if points:
        yield f"points: size = {len(tier.stretches)}"
        for number, one in enumerate(tier.stretches, 1):
            yield f"points [{number}]:"
            yield from (f"    number = {_seconds(one.end)}", f"    mark = {_quoted(one.label)}")
        return
    intervals = list(_without_gaps(tier.stretches, end))
    yield f"intervals: size = {len(intervals)}"
    for number, one in enumerate(intervals, 1):
        yield f"intervals [{number}]:"
        yield from (f"    xmin = {_seconds(one.start)}", f"    xmax = {_seconds(one.end)}")
        yield f"    text = {_quoted(one.label)}"


def _without_gaps(stretches: list[Stretch], end: int) -> Iterator[Stretch]:
    reached = 0
    for one in stretches:
        if one.start > reached:
            yield Stretch(reached, one.start)
        yield one
        reached = one.end
    if end > reached:
        yield Stretch(reached, end)


def _seconds(time: int) -> str:
    return f"{time // SECOND}.{time % SECOND:06}".rstrip("0").rstrip(".")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'

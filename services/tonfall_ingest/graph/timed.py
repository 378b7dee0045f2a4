"""Graphs from timed words on one path, for every format that has such. Rival stretches are allowed."""

import bisect
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from tonfall.turn import TonfallError
from tonfall_ingest.lattice import Arc, Lattice, Source
from tonfall_ingest.text.tokens import read_entries, token_arc

_MOST_CHANNELS = 1_000  # each is compared with all the others
_SHORTEST_PAUSE = 0.3  # seconds; a shorter pause does not end a stretch of speech, whoever speaks in it


@dataclass(eq=False)
class TimedLabel:
    line: int | None
    label: str
    start: float = 0.0
    end: float = 0.0
    confidence: float | None = None
    phones: list[dict[str, Any]] | None = None
    repaired: bool = False
    estimated: bool = False
    """The file gave no times for this word alone."""
    language: str | None = None
    note: bool = False

    @classmethod
    def between(cls, line: int | None, label: str, start: float, end: float) -> Self:
        first = max(start, 0.0)
        return cls(line, label, round(first, 6), round(max(first, end), 6), repaired=start < 0 or end < start)


Slot = list[list[TimedLabel]]
"""Rival sequences of rows. Mostly there is one, of one row."""


def recording_lattices(
    channels: dict[str, list[Slot]], source: Source, name: str | None = None, *, recognised: bool = True
) -> list[Lattice]:
    """One for each stretch of speech. The channels or speakers are in the order of the sound's channels."""
    if len(channels) > _MOST_CHANNELS:
        message = f"{source.name} has more than {_MOST_CHANNELS:,} channels or speakers in one recording"
        raise TonfallError("too_large", message)
    lattices = []
    for channel, stretch in _stretches(channels):
        source.check_utterances()
        lattice = stretch_lattice(stretch, source, recognised=recognised)
        lattice.name = name
        if len(channels) > 1:
            lattice.speaker, lattice.channel = channel, list(channels).index(channel)
        lattices.append(lattice)
    return lattices


def commonest_language(claims: Iterable[str | None]) -> str | None:
    """Of those that a recogniser gave for each word."""
    return next((code for code, _ in Counter(filter(None, claims)).most_common(1)), None)


def _start(slot: Slot) -> float:
    return min(row.start for branch in slot for row in branch)


def _end(slot: Slot) -> float:
    return max(row.end for branch in slot for row in branch)


def _stretches(channels: dict[str, list[Slot]]) -> list[tuple[str, list[Slot]]]:
    """A channel's stretch of speech ends at a pause in which another channel has a word."""
    stretches: list[tuple[str, list[Slot]]] = []
    for channel, slots in channels.items():
        others = sorted(
            (_start(slot) + _end(slot)) / 2
            for other in channels
            if other != channel
            for slot in channels[other]
        )
        for place, slot in enumerate(slots):
            silent_from, silent_to = _end(slots[place - 1]), _start(slot)
            answered = bisect.bisect(others, silent_from) < bisect.bisect(others, silent_to)
            if place == 0 or (answered and silent_to - silent_from >= _SHORTEST_PAUSE):
                stretches.append((channel, []))
            stretches[-1][1].append(slot)
    return sorted(stretches, key=lambda stretch: _start(stretch[1][0]))


def stretch_lattice(slots: list[Slot], source: Source, *, recognised: bool) -> Lattice:
    rows = [row for slot in slots for branch in slot for row in branch]
    read = read_entries(rows, source.language, recognised=recognised)
    tokens = dict(zip(rows, read, strict=True))
    times: list[float | None] = [_start(slots[0])]
    arcs: list[Arc] = []
    latest = 0.0

    def extend(node: int, time: float, row: TimedLabel | None = None, to: int | None = None) -> int:
        """Add the row's word after the node, or silence."""
        if to is None:
            to = len(times)
            times.append(time)
        if row is None:
            arcs.append(Arc(node, to, "<sil>", False, min(times[node] or 0.0, time), time))
        else:
            arc = token_arc(node, to, tokens[row])
            arc.start, arc.end, arc.line = row.start, row.end, row.line
            arc.fields = {**(arc.fields or {}), "confidence": row.confidence, "phones": row.phones}
            arcs.append(arc)
        return to

    node = 0
    for slot in slots:
        ends, earliest = [], latest
        for branch in slot:
            at, latest = node, earliest
            for row in (row for row in branch if tokens[row].word):
                if row.start < latest:
                    row.start, row.end, row.repaired = latest, max(latest, row.end), True
                latest = row.start
                if row.start > (times[at] or 0.0):
                    at = extend(at, row.start)
                at = extend(at, row.end, row)
            ends.append(at)
        node = ends[0]
        if len(ends) > 1:
            node, latest = extend(ends[0], _end(slot)), earliest
            for end in ends[1:]:
                extend(end, _end(slot), to=node)
    if not arcs:
        extend(0, _end(slots[-1]))
    lattice = Lattice(times, arcs, language=commonest_language(row.language for row in rows))
    if repaired := [row.line for row in rows if row.repaired]:
        lattice.warnings.append(source.times_repaired(repaired))
    if estimated := [row.line for row in rows if row.estimated]:
        reason = f"a word has no times of its own, so they were estimated ({len(estimated)} in all)"
        if source.word_times and 2 * len(estimated) > len(rows):
            reason += f"; for exact times, {source.word_times}"
        lattice.warnings.append(source.notice("times_estimated", reason, estimated[0]))
    return lattice

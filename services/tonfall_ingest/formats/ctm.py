"""NIST CTM: file, channel, start, duration, word and an optional confidence on each line."""

import bisect
import re
from dataclasses import dataclass

from tonfall_ingest.formats.plain import token_arc
from tonfall_ingest.lattice import Arc, Lattice, Source
from tonfall_ingest.tokens import read_labels

_ROW = re.compile(r"\s*\S+\s+\S+(\s+(-?\d*[.,]?\d+([eE][-+]?\d+)?|\*)){2}\s+\S+(\s+\S+){0,3}\s*")
_BEGIN, _NEXT, _END = "<ALT_BEGIN>", "<ALT>", "<ALT_END>"
_HANDOVER = 0.3  # seconds; a shorter pause does not end a stretch of speech, whoever speaks in it


@dataclass
class _Row:
    line: int
    label: str
    start: float = 0.0
    end: float = 0.0
    confidence: float | None = None
    repaired: bool = False


_Slot = list[list[_Row]]
"""Rival sequences of rows. Outside <ALT_BEGIN> and <ALT_END> it has one of one row."""


def recognises(text: str) -> bool:
    lines = [line for line in text[:20_000].split("\n")[:50] if _is_row(line)]
    return 2 * sum(bool(_ROW.fullmatch(line)) for line in lines) >= len(lines) > 0


def _is_row(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith((";;", "#"))


def read(source: Source) -> list[Lattice]:
    recordings: dict[str, dict[str, list[_Row]]] = {}
    for line, text in enumerate(source.text.split("\n"), 1):
        if _is_row(text):
            columns = text.split()
            row = _row(columns, line, source)
            recordings.setdefault(columns[0], {}).setdefault(columns[1], []).append(row)
    if not recordings:
        raise source.fault("the CTM has only comments")
    lattices = []
    for name, channels in recordings.items():
        slots = {channel: _slots(rows, source) for channel, rows in sorted(channels.items())}
        for channel, stretch in _stretches(slots):
            lattice = _lattice(stretch, source)
            lattice.name = name
            if len(slots) > 1:
                lattice.speaker, lattice.channel = channel, list(slots).index(channel)
            lattices.append(lattice)
    return lattices


def _row(columns: list[str], line: int, source: Source) -> _Row:
    if len(columns) < 5:
        raise source.fault("a CTM line needs file, channel, start, duration and word", line)
    if columns[4].upper() in (_BEGIN, _NEXT, _END):
        return _Row(line, columns[4].upper())
    start = source.number(columns[2], "the start", line)
    duration = source.number(columns[3], "the duration", line)
    given = len(columns) > 5 and columns[5].upper() not in ("NA", "<NA>", "-", "*")
    confidence = source.number(columns[5], "the confidence", line) if given else None
    repaired = start < 0 or duration < 0
    start = max(start, 0.0)
    end = round(start + max(duration, 0.0), 6)
    return _Row(line, columns[4].replace("\\;", ";"), start, end, confidence, repaired)


def _slots(rows: list[_Row], source: Source) -> list[_Slot]:
    slots: list[_Slot] = []
    opened: _Row | None = None
    for row in rows:
        if row.label in (_BEGIN, _NEXT, _END) and (row.label == _BEGIN) == (opened is not None):
            raise source.fault(f"{row.label} is out of place", row.line)
        if row.label == _BEGIN:
            opened = row
            slots.append([[]])
        elif row.label == _NEXT:
            slots[-1].append([])
        elif row.label == _END:
            opened = None
        elif opened:
            slots[-1][-1].append(row)
        else:
            slots.append([[row]])
    if opened:
        raise source.fault(f"{_BEGIN} has no {_END}", opened.line)
    return [slot for slot in slots if any(slot)]


def _start(slot: _Slot) -> float:
    return min(row.start for branch in slot for row in branch)


def _end(slot: _Slot) -> float:
    return max(row.end for branch in slot for row in branch)


def _stretches(channels: dict[str, list[_Slot]]) -> list[tuple[str, list[_Slot]]]:
    """A channel's stretch of speech ends at a pause in which another channel has a word."""
    stretches: list[tuple[str, list[_Slot]]] = []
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
            if place == 0 or (answered and silent_to - silent_from >= _HANDOVER):
                stretches.append((channel, []))
            stretches[-1][1].append(slot)
    return sorted(stretches, key=lambda stretch: _start(stretch[1][0]))


def _lattice(slots: list[_Slot], source: Source) -> Lattice:
    rows = [row for slot in slots for branch in slot for row in branch]
    read = read_labels([row.label for row in rows], source.language, recognised=True)
    tokens = {row.line: token for row, token in zip(rows, read, strict=True)}
    times: list[float | None] = [_start(slots[0])]
    arcs: list[Arc] = []
    latest = 0.0

    def extend(node: int, time: float, row: _Row | None = None, to: int | None = None) -> int:
        """Add the row's word after the node, or silence."""
        if to is None:
            to = len(times)
            times.append(time)
        if row is None:
            arcs.append(Arc(node, to, "<sil>", False, min(times[node] or 0.0, time), time))
        else:
            arc = token_arc(node, to, tokens[row.line])
            arc.start, arc.end, arc.line = row.start, row.end, row.line
            arc.fields = {**(arc.fields or {}), "confidence": row.confidence}
            arcs.append(arc)
        return to

    node = 0
    for slot in slots:
        ends, earliest = [], latest
        for branch in slot:
            at, latest = node, earliest
            for row in (row for row in branch if tokens[row.line].word):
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
    lattice = Lattice(times, arcs)
    if repaired := [row.line for row in rows if row.repaired]:
        lattice.warnings.append(source.times_repaired(repaired))
    return lattice

"""NIST CTM: file, channel, start, duration, word and an optional confidence on each line."""

import re

from tonfall_ingest.formats.lines import first_lines, mostly
from tonfall_ingest.formats.symbols import look_up
from tonfall_ingest.graph.timed import Slot, TimedLabel, recording_lattices
from tonfall_ingest.lattice import Lattice, Source

_ROW = re.compile(r"\s*\S+\s+\S+(\s+(-?\d*[.,]?\d+([eE][-+]?\d+)?|\*)){2}\s+\S+(\s+\S+){0,3}\s*")
_BEGIN, _NEXT, _END = "<ALT_BEGIN>", "<ALT>", "<ALT_END>"


def recognises(text: str) -> bool:
    return mostly(_ROW, first_lines(text))


def _is_row(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith((";;", "#"))


def read(source: Source) -> list[Lattice]:
    recordings: dict[str, dict[str, list[TimedLabel]]] = {}
    for line, text in enumerate(source.text.split("\n"), 1):
        if _is_row(text):
            columns = text.split()
            row = _row(columns, line, source)
            recordings.setdefault(columns[0], {}).setdefault(columns[1], []).append(row)
    if not recordings:
        raise source.fault("the CTM has only comments")
    words = [row for channels in recordings.values() for rows in channels.values() for row in rows]
    numbered = all(row.label.isdecimal() for row in words)
    if numbered and source.symbols:
        for row in words:
            row.label = look_up(row.label, row.line, source)
    lattices = []
    for name, channels in recordings.items():
        slots = {channel: _slots(rows, source) for channel, rows in sorted(channels.items())}
        lattices += recording_lattices(slots, source, name)
    if numbered and not source.symbols and lattices:
        reason = "every word is a number; if these are Kaldi's ids, give words.txt with --symbols"
        lattices[0].warnings.append(source.notice("words_are_numbers", reason))
    if not lattices:
        raise source.fault("the CTM has no words")
    return lattices


def _row(columns: list[str], line: int, source: Source) -> TimedLabel:
    if len(columns) < 5:
        raise source.fault("a CTM line needs file, channel, start, duration and word", line)
    if columns[4].upper() in (_BEGIN, _NEXT, _END):
        return TimedLabel(line, columns[4].upper())
    start = source.number(columns[2], "the start", line)
    duration = source.number(columns[3], "the duration", line)
    given = len(columns) > 5 and columns[5].upper() not in ("NA", "<NA>", "-", "*")
    confidence = source.number(columns[5], "the confidence", line) if given else None
    row = TimedLabel.between(line, columns[4].replace("\\;", ";"), start, start + duration)
    row.confidence = confidence
    return row


def _slots(rows: list[TimedLabel], source: Source) -> list[Slot]:
    slots: list[Slot] = []
    opened: TimedLabel | None = None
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

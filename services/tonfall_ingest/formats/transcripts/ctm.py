"""NIST CTM: file, channel, start, duration, word, and perhaps confidence, type and speaker on each line."""

import re

from tonfall_ingest.formats.lines import first_lines, mostly
from tonfall_ingest.formats.symbols import look_up
from tonfall_ingest.graph.marked_up import several_speakers
from tonfall_ingest.graph.timed import Slot, TimedLabel, recording_lattices
from tonfall_ingest.lattice import Lattice, Source

_ROW = re.compile(r"\s*\S+\s+\S+(\s+(-?\d*[.,]?\d+([eE][-+]?\d+)?|\*)){2}\s+\S+(\s+\S+){0,3}\s*")
_BEGIN, _NEXT, _END = "<ALT_BEGIN>", "<ALT>", "<ALT_END>"
_NOTHING = ("NA", "<NA>", "-", "*", "NULL", "UNKNOWN")


def recognises(text: str) -> bool:
    return mostly(_ROW, first_lines(text))


def _is_row(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith((";;", "#"))


def read(source: Source) -> list[Lattice]:
    recordings: dict[str, dict[str, list[TimedLabel]]] = {}
    speakers: dict[int | None, str] = {}  # by line
    for line, text in enumerate(source.text.split("\n"), 1):
        if _is_row(text):
            columns = text.split()
            row = _row(columns, line, source)
            recordings.setdefault(columns[0], {}).setdefault(columns[1], []).append(row)
            if len(columns) > 7 and columns[7].upper() not in _NOTHING:
                speakers[line] = columns[7]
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
        lattices += _recording(name, slots, speakers, source)
    if numbered and not source.symbols and lattices:
        reason = "every word is a number; if these are Kaldi's ids, give words.txt with --symbols"
        lattices[0].warnings.append(source.notice("words_are_numbers", reason))
    if not lattices:
        raise source.fault("the CTM has no words")
    return lattices


def _recording(
    name: str, channels: dict[str, list[Slot]], speakers: dict[int | None, str], source: Source
) -> list[Lattice]:
    """A word that names no speaker goes with the one before it in its channel."""
    voices: dict[str, list[Slot]] = {}
    places: dict[str, set[int]] = {}
    for place, (channel, slots) in enumerate(channels.items()):
        named = [speakers.get(next(row for branch in slot for row in branch).line) for slot in slots]
        speaker = next(filter(None, named), channel)
        for slot, own in zip(slots, named, strict=True):
            speaker = own or speaker
            voices.setdefault(speaker, []).append(slot)
            places.setdefault(speaker, set()).add(place)
    # One name in several channels, such as each one's speaker 1, tells nobody apart.
    if not speakers or not voices or any(len(own) > 1 for own in places.values()):
        return recording_lattices(channels, source, name)
    if source.one_turn and len(voices) > len(channels) == 1:
        [lattice] = recording_lattices(channels, source, name)
        lattice.warnings.append(several_speakers(list(voices), source))
        return [lattice]
    lattices = recording_lattices(voices, source, name)
    for lattice in lattices:
        lattice.speaker = lattice.speaker or next(iter(voices))
        lattice.channel = min(places[lattice.speaker]) if len(channels) > 1 else None
    return lattices


def _row(columns: list[str], line: int, source: Source) -> TimedLabel:
    if len(columns) < 5:
        raise source.fault("a CTM line needs file, channel, start, duration and word", line)
    if columns[4].upper() in (_BEGIN, _NEXT, _END):
        return TimedLabel(line, columns[4].upper())
    start = source.number(columns[2], "the start", line)
    duration = source.number(columns[3], "the duration", line)
    given = len(columns) > 5 and columns[5].upper() not in _NOTHING
    confidence = source.number(columns[5], "the confidence", line) if given else None
    row = TimedLabel.between(line, columns[4].replace("\\;", ";"), start, start + duration)
    row.confidence, row.note = confidence, columns[6:7] == ["non-lex"]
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

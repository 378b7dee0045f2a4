"""Graphs from a transcript's words, which may lack some or all of their times, and may name speakers."""

import itertools
from dataclasses import replace

from tonfall_ingest.graph.entries import Entry as Entry
from tonfall_ingest.graph.entries import with_notes
from tonfall_ingest.graph.timed import (
    Slot,
    TimedLabel,
    commonest_language,
    recording_lattices,
    stretch_lattice,
)
from tonfall_ingest.lattice import Arc, Lattice, Source
from tonfall_ingest.text.tokens import read_entries, read_label, token_arc


def spread_times(
    text: str, start: float | None, end: float | None, speaker: str | None = None, line: int | None = None
) -> list[Entry]:
    """The words of a phrase that has times only as a whole."""
    entries = with_notes([Entry(label, speaker=speaker, line=line) for label in text.split()])
    if len(entries) == 1:
        entries[0].start, entries[0].end = start, end
    return fill_times(entries, start, end)


def fill_times(entries: list[Entry], start: float | None = None, end: float | None = None) -> list[Entry]:
    """Words without times share the gap between their neighbours, or up to `start` and `end`, by length."""
    runs = [list(run) for _, run in itertools.groupby(entries, _is_timed)]
    for place, run in enumerate(runs):
        if _is_timed(run[0]):
            continue
        opening = _first(run[0].start, runs[place - 1][-1].end if place else start)
        closing = _first(run[-1].end, runs[place + 1][0].start if place + 1 < len(runs) else end)
        if (time := _first(opening, closing)) is None:
            continue
        sizes = [len(read_label(entry.label, recognised=False).word) for entry in run]
        if not all(entry.note for entry in run):  # a note's length says nothing of its time
            sizes = [0 if entry.note else size for entry, size in zip(run, sizes, strict=True)]
        step = max(0.0, (closing or 0.0) - time) / max(1, sum(sizes))
        for entry, size in zip(run, sizes, strict=True):
            entry.start, entry.end, entry.estimated = time, time + size * step, size > 0 and not entry.note
            time += size * step
    return entries


def _is_timed(entry: Entry) -> bool:
    return entry.start is not None and entry.end is not None


def _first(time: float | None, otherwise: float | None) -> float | None:
    return otherwise if time is None else time


def path_lattice(entries: list[Entry], source: Source, *, recognised: bool = False) -> Lattice:
    """One path. Without any entry, it is silence."""
    source.check_size(len(entries))
    entries = entries if recognised else with_notes(entries)
    if entries and _is_timed(fill_times(entries)[0]):
        return stretch_lattice(_slots(entries), source, recognised=recognised)
    tokens = read_entries(entries, source.language, recognised=recognised)
    arcs = [token_arc(place, place + 1, token) for place, token in enumerate(t for t in tokens if t.word)]
    arcs = arcs or [Arc(0, 1, "<sil>", spoken=False)]
    lattice = Lattice([None] * (len(arcs) + 1), arcs)
    lattice.language = commonest_language(entry.language for entry in entries)
    if entries and source.word_times:
        reason = f"the words have no times, so their pauses are not known; for times, {source.word_times}"
        lattice.warnings.append(source.notice("times_missing", reason))
    return lattice


def speaker_lattices(entries: list[Entry], source: Source, *, recognised: bool = False) -> list[Lattice]:
    """One for each run of words by one speaker. A word that names none goes with the word before."""
    speaker = next((entry.speaker for entry in entries if entry.speaker), None)
    for entry in fill_times(entries):
        speaker = entry.speaker = entry.speaker or speaker
    lattices = []
    for speaker, run in itertools.groupby(entries, lambda entry: entry.speaker):
        source.check_utterances()
        lattices.append(path_lattice(list(run), source, recognised=recognised))
        lattices[-1].speaker = speaker
    if not lattices:
        source.check_utterances()
    return lattices or [path_lattice([], source)]


def channel_lattices(channels: dict[str, list[Entry]], source: Source) -> list[Lattice]:
    """The channels are in the order of the sound's. Where there are several, each names its speaker."""
    heard = {name: fill_times(entries) for name, entries in channels.items() if entries}
    if len(heard) < 2:
        return speaker_lattices(next(iter(heard.values()), []), source)
    voices = {
        name: (place, entries)
        for place, channel in enumerate(heard)
        for name, entries in _voices(channel, heard[channel]).items()
    }
    if all(_is_timed(entries[0]) for _, entries in voices.values()):
        slots = {name: _slots(with_notes(entries)) for name, (_, entries) in voices.items()}
        lattices = recording_lattices(slots, source, recognised=False)
        for lattice in lattices:
            lattice.channel = voices[lattice.speaker or ""][0]
        return lattices
    return [replace(path_lattice(entries, source), speaker=name) for name, (_, entries) in voices.items()]


def _voices(channel: str, entries: list[Entry]) -> dict[str, list[Entry]]:
    """A channel's words by speaker: under its own name, or as `channel/speaker` if it has several."""
    speakers = list(dict.fromkeys(entry.speaker for entry in entries if entry.speaker))
    if len(speakers) < 2:
        return {channel: entries}
    voices: dict[str, list[Entry]] = {}
    speaker = speakers[0]
    for entry in entries:
        speaker = entry.speaker or speaker
        voices.setdefault(f"{channel}/{speaker}", []).append(entry)
    return voices


def in_language(lattices: list[Lattice], language: str | None) -> list[Lattice]:
    """`language` is the file's claim, which holds where the words have none of their own."""
    for lattice in lattices:
        lattice.language = lattice.language or language
    return lattices


def _slots(entries: list[Entry]) -> list[Slot]:
    slots = []
    for entry in entries:
        row = TimedLabel.between(entry.line, entry.label, entry.start or 0.0, entry.end or 0.0)
        row.confidence, row.phones, row.estimated = entry.confidence, entry.phones, entry.estimated
        row.language, row.note = entry.language, entry.note
        slots.append([[row]])
    return slots

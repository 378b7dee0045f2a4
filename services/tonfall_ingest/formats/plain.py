"""Plain text, split at white space. A file may have speakers' labels, time stamps and notes."""

import re

from tonfall_ingest.graph.entries import Entry, with_notes
from tonfall_ingest.graph.marked_up import is_word, labelled_lattices, pieces
from tonfall_ingest.graph.transcript import fill_times
from tonfall_ingest.lattice import Lattice, Source
from tonfall_ingest.text.markup.entities import decode_entities
from tonfall_ingest.text.markup.lists import listed
from tonfall_ingest.text.markup.speakers import Line, ends_sentence, split_at_labels, take_labels
from tonfall_ingest.text.markup.stamps import CLOCK, INLINE, Stamp, passages, seconds, take_stamps
from tonfall_ingest.text.tokens import read_text, token_arc

_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|File type)|.*-->", re.I | re.S)
_LONGEST_HEADING = 12  # lines
_ROUNDING = 1.0  # seconds by which a stamp may be off


def recognises(text: str) -> bool:
    """Prose is mostly words; other recognisers' formats are full of numbers and equals signs."""
    labels = re.sub(rf"(?<!\S)[\[(#]?{CLOCK}\S*", "stamp", text[:20_000]).split()
    odd = sum(bool(re.search(r"=|\d\.\d\d|^[-\d.,_]+$", label)) for label in labels)
    share = 4 if "\n" in text[:20_000].strip() else 2  # one sentence can be full of dates
    return not _MARKUP.match(text[:2000]) and odd <= max(2, len(labels) // share) and odd < len(labels)


def read(source: Source) -> list[Lattice]:
    entries = with_notes(_entries(source))
    if not any(entry.note or is_word(entry) or entry.label[0] in "<{+" for entry in entries):
        raise source.fault("there are no words in it")
    unused = _time_by_stamps(entries, source)
    lattices = labelled_lattices(entries, source)
    if unused:
        lattices[0].warnings.append(source.notice("stamps_unused", unused))
    return lattices


def read_request_text(source: Source) -> Lattice:
    """A request's `text` has no markup, so all of it can come back."""
    source.check_size(len(labels := pieces(source.text.strip())))
    if not (tokens := [token for token in read_text(labels, source.language) if token.word]):
        raise source.fault("there are no words in it")
    arcs = [token_arc(place, place + 1, token) for place, token in enumerate(tokens)]
    return Lattice([None] * (len(arcs) + 1), arcs)


def _lines(text: str) -> list[tuple[int, Line, Stamp | None]]:
    """Those that are not blank, each with its number and its stamp."""
    given = enumerate(decode_entities(text).rstrip().split("\n"), 1)
    numbered = [(number, part) for number, line in given for part in split_at_labels(line)]
    texts = [part for _, part in numbered]
    if len(texts) > 1 and "_".join(texts[-1].lower().split()[:2]) in listed("credits"):
        texts[-1] = f"[{texts[-1]}]"
    stamped = take_stamps(texts)
    lines = []
    for place, (rest, stamp) in enumerate(stamped):
        if rest or stamp:
            # A label may have its stamp on the line before, or on the next.
            beside = any(other and not words for words, other in stamped[max(0, place - 1) : place + 2])
            opens = place == 0 or not stamped[place - 1][0] or bool(INLINE.search(texts[place - 1][-20:]))
            lines.append((numbered[place][0], Line(rest, opens or bool(stamp), bool(stamp), beside), stamp))
    take_labels([line for _, line, _ in lines if line.text])
    return lines


def _entries(source: Source) -> list[Entry]:
    """An entry's `start` is the stamp just before it, and its `end` the one just after."""
    lines = _lines(source.text)
    heading = _heading([line for _, line, _ in lines])
    entries = [Entry(f"[{line.text}]", line=number, note=True) for number, line, _ in lines[:heading]]
    speaker, start, end = None, None, None
    for number, line, stamp in lines[heading:]:
        speaker = line.speaker or speaker
        if stamp:
            if entries and end is not None:
                entries[-1].end = end
            start, end = stamp
        parts = INLINE.split(line.text)
        for place in range(0, len(parts), INLINE.groups + 1):
            last = place == len(parts) - 1
            labels = pieces(parts[place].strip() + ("\n" if last else " "))
            source.check_size(len(entries) + len(labels))
            for label in labels:
                entries.append(Entry(label, start, speaker=speaker, line=number))
                start = None
            if not last:
                time = seconds("".join(filter(None, parts[place + 1 : place + 1 + INLINE.groups])))
                if labels:
                    entries[-1].end = time
                else:
                    start = time
    if entries and (start, end) != (None, None):
        entries[-1].end = end if start is None else start
    return entries


def _heading(lines: list[Line]) -> int:
    """How many lines before the first label are a title, a date and the like, and no sentences."""
    first = next((place for place, line in enumerate(lines[:_LONGEST_HEADING]) if line.speaker), 0)
    while first and (lines[first - 1].stamped and not lines[first - 1].text):
        first -= 1
    spoken = any(line.stamped or line.text[0] in "[(" or ends_sentence(line.text) for line in lines[:first])
    return first if not spoken and any(ends_sentence(line.text) for line in lines[first:]) else 0


def _time_by_stamps(entries: list[Entry], source: Source) -> str | None:
    """Turns the entries' stamps into rough times. Returns why they were of no use, if so."""
    stamps = []
    for place, entry in enumerate(entries):
        stamps += [
            (at, time) for at, time in ((place, entry.start), (place + 1, entry.end)) if time is not None
        ]
        entry.start = entry.end = None
    if not stamps:
        return None
    length = source.sound_length()
    if length is not None and source.options.offset is None and stamps[0][1] > length + _ROUNDING:
        return (
            f"its time stamps begin at {stamps[0][1]:g} s, past the end of the sound, and were left out; "
            "if they are times of day, or count from an earlier start, set `offset`"
        )
    letters = [0 if entry.note else len(entry.label) for entry in entries]
    sound_end = None if length is None else length + (source.options.offset or 0.0)
    if sound_end is not None and stamps[-1][1] <= sound_end + _ROUNDING:
        stamps = [(place, min(time, sound_end)) for place, time in stamps]
    for first, last, start, end in passages(stamps, letters, source.options.offset or 0.0, sound_end):
        fill_times(entries[first:last], start, end)
    return None

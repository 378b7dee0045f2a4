"""A transcript's labels as readers give them, and the notes among them."""

import bisect
import itertools
import re
from dataclasses import dataclass, replace
from typing import Any

from tonfall_ingest.text.markup.notes import find_notes
from tonfall_ingest.text.tokens import read_label

_BRACKET = re.compile(r"[\[(*]")


@dataclass
class Entry:
    label: str
    """From running text, it has the white space that followed it."""
    start: float | None = None
    end: float | None = None
    confidence: float | None = None
    speaker: str | None = None
    line: int | None = None
    phones: list[dict[str, Any]] | None = None
    estimated: bool = False
    language: str | None = None
    note: bool = False


def with_notes(entries: list[Entry]) -> list[Entry]:
    """Each note becomes one entry, however many labels it spans or shares with a word."""
    if not any(_BRACKET.search(entry.label) for entry in entries if not entry.note):
        return entries
    pieces = [entry.label if entry.label[-1:].isspace() else f"{entry.label} " for entry in entries]
    pieces = [" " if entry.note else piece for entry, piece in zip(entries, pieces, strict=True)]
    text, offsets = "".join(pieces), [0, *itertools.accumulate(map(len, pieces))]
    merged: list[Entry] = []
    done = 0

    def keep(until: int) -> None:
        """The labels up to here, and what a note leaves of one."""
        for place in range(bisect.bisect(offsets, done) - 1, bisect.bisect_left(offsets, until)):
            entry, rest = entries[place], text[max(done, offsets[place]) : min(until, offsets[place + 1])]
            if len(rest) == len(pieces[place]):
                merged.append(entry)
            elif read_label(rest, recognised=False).word or (rest.strip() and _needs_mark(merged)):
                merged.append(replace(entry, label=rest))

    for start, end in find_notes(text):
        keep(start)
        first, last = bisect.bisect(offsets, start) - 1, bisect.bisect(offsets, end - 1) - 1
        opening, closing = entries[first].start, entries[last].end
        if read_label(text[offsets[first] : start], recognised=False).word:
            opening = entries[first].end
        elif read_label(text[end : offsets[last + 1]], recognised=False).word:
            closing = entries[last].start
        label, speaker, line = " ".join(text[start:end].split()), entries[first].speaker, entries[first].line
        merged.append(Entry(label, opening, closing, speaker=speaker, line=line, note=True))
        done = end
    keep(len(text))
    return merged


def _needs_mark(entries: list[Entry]) -> bool:
    """A mark after a note goes to the word before it, unless that has its own."""
    last = next((entry for entry in reversed(entries[-8:]) if not entry.note), None)
    return last is not None and not read_label(last.label, recognised=False).mark

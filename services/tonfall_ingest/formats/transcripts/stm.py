"""NIST STM: file, channel, speaker, start, end, optional labels and a segment's words on each line."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from tonfall_ingest.formats.lines import NUMBER, first_lines, mostly, rows
from tonfall_ingest.graph.marked_up import several_speakers
from tonfall_ingest.graph.transcript import Entry, path_lattice, spread_times
from tonfall_ingest.lattice import Lattice, Source
from tonfall_ingest.text.markup.notes import find_notes

_TIME = r"\d+[.,]\d+"
# In a CTM whose words are numbers, a confidence follows where the STM has its words.
_ROW = re.compile(
    rf"(?:\S+\s+){{3}}(?:{_TIME}\s+{_TIME}|\d+\s+{_TIME}|{NUMBER}\s+{NUMBER}(?=\s+<\S*,\S*>))"
    rf"(?:\s+(?!(?:{NUMBER}|<?NA>?)(?:$|\s+lex\b))\S.*)?"
)
_LABELS = re.compile(r"<[^<>]*,[^<>]*>|<[oO]?>")
_ALTERNATION = re.compile(r"\{([^{}/]*)/[^{}]*\}")
_DOUBTFUL = re.compile(r"(?<!\S)\(([^\s()]+)\)(?!\S)")
_UNSCORED = "ignore_time_segment_in_scoring"


@dataclass(frozen=True)
class _Segment:
    start: float
    channel: str
    speaker: str
    words: list[Entry]


def recognises(text: str) -> bool:
    lines = first_lines(text)
    return mostly(_ROW, lines) and any(len(line.split()) > 5 and _ROW.fullmatch(line) for line in lines)


def read(source: Source) -> list[Lattice]:
    recordings: dict[str, list[_Segment]] = {}
    for line, columns in rows(source.text):
        if not columns[0].startswith((";;", "#")) and (segment := _segment(columns, line, source)).words:
            recordings.setdefault(columns[0], []).append(segment)
    if not recordings:
        raise source.fault("the STM has no words")
    return [
        replace(lattice, name=name)
        for name, segments in recordings.items()
        for lattice in _recording(sorted(segments, key=lambda segment: segment.start), source)
    ]


def _recording(segments: list[_Segment], source: Source) -> list[Lattice]:
    def path(run: Iterable[_Segment]) -> Lattice:
        return path_lattice([word for segment in run for word in segment.words], source, recognised=True)

    names = list(dict.fromkeys(segment.speaker for segment in segments))
    if source.one_turn and len(names) > 1:
        lattice = path(segments)
        lattice.warnings.append(several_speakers(names, source))
        return [lattice]
    channels = {name: place for place, name in enumerate(sorted({segment.channel for segment in segments}))}
    return [
        replace(path(run), speaker=speaker, channel=channels[channel] if len(channels) > 1 else None)
        for (channel, speaker), run in itertools.groupby(segments, lambda one: (one.channel, one.speaker))
    ]


def _said(doubtful: re.Match[str]) -> str:
    """A word in brackets was said, and a recogniser need not find it. A noise keeps its brackets."""
    return doubtful[0] if find_notes(f"a {doubtful[0]} a") else doubtful[1]


def _segment(columns: list[str], line: int, source: Source) -> _Segment:
    """Of rival words in {braces} the first is taken."""
    if len(columns) < 5:
        raise source.fault("an STM line needs file, channel, speaker, start and end", line)
    start, end = source.number(columns[3], "the start", line), source.number(columns[4], "the end", line)
    if end < start:
        raise source.fault(f"the segment starts at {start:g} s and ends before, at {end:g} s", line)
    text = " ".join(columns[6:] if columns[5:] and _LABELS.fullmatch(columns[5]) else columns[5:])
    labels = _DOUBTFUL.sub(_said, _ALTERNATION.sub(r"\1", text)).split()
    text = " ".join(label for label in labels if label.lower() not in ("@", _UNSCORED))
    return _Segment(start, columns[1], columns[2], spread_times(text, start, end, line=line))

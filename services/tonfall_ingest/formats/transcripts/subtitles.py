"""SRT, WebVTT and Whisper's printed lines: text whose words share the times of their subtitle."""

import itertools
import re
from dataclasses import dataclass, field

from tonfall_ingest.graph.entries import Entry, with_notes
from tonfall_ingest.graph.marked_up import labelled_lattices, pieces
from tonfall_ingest.graph.transcript import fill_times
from tonfall_ingest.lattice import Lattice, Source
from tonfall_ingest.text.markup.entities import decode_entities
from tonfall_ingest.text.markup.speakers import Line, split_at_labels, take_labels
from tonfall_ingest.text.markup.stamps import CLOCK, seconds

_TIMING = re.compile(rf"^[ \t]*\[?({CLOCK})[ \t]*-->[ \t]*({CLOCK})(?:\](.*)|[ \t].*)?$", re.M)
_CUT = re.compile(rf"<({CLOCK})>|<v(?:\.[^\s<>]*)?[ \t]([^<>]*)>")
_MARKUP = re.compile(
    r"<rt\b[^<>]*>[^<]*|</?(?:[biuc]|font|lang|ruby|rt)(?:[.\s][^<>]*)?>|</?v(?:\.[^\s<>]*)?>|\{\\[^{}]*\}",
    re.I,
)
_UNSPOKEN = re.compile(r"[♪♫]|>>+|^[ \t]*-+(?!\d)")
_COMMENT = re.compile(r"(NOTE|STYLE|REGION)(\s|$)")
_JOINED = 0.02  # seconds between subtitles that follow one another at once


@dataclass
class _Subtitle:
    line: int
    start: float
    end: float
    texts: list[str] = field(default_factory=list)
    highlighted: bool = False


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*WEBVTT", text) or _TIMING.search(text[:2000]))


def read(source: Source) -> list[Lattice]:
    subtitles = _subtitles(source)
    if not subtitles:
        raise source.fault("the file has no subtitle with times, such as `00:00:01,000 --> 00:00:02,500`")
    if re.search(r"<[uc]>", source.text):
        subtitles = _without_repeats(subtitles)
    else:
        _unroll(subtitles)
    entries, voices = _entries(subtitles)
    entries = with_notes(entries)
    for (_, start, end), shared in itertools.groupby(entries, lambda one: (one.line, one.start, one.end)):
        if len(run := list(shared)) > 1:
            for entry in run:
                entry.start = entry.end = None
            fill_times(run, start, end)
    return labelled_lattices(entries, source, voiced=len(voices) > 1)


def _subtitles(source: Source) -> list[_Subtitle]:
    subtitles: list[_Subtitle] = []
    lines = source.text.split("\n")
    inside = False
    for place, text in enumerate(lines):
        after_blank = place > 0 and not lines[place - 1].strip()
        if found := _TIMING.match(text):
            subtitles.append(_Subtitle(place + 1, seconds(found[1]), seconds(found[2])))
            text, inside = found[3] or "", True
        elif "-->" in text and re.search(r"\d:\d", text):
            raise source.fault("a subtitle's times must read like `00:00:01,000 --> 00:00:02,500`", place + 1)
        elif not text.strip():
            inside = inside and not subtitles[-1].texts  # some writers leave a line after the times
        elif (after_blank and _COMMENT.match(text)) or (
            (after_blank or text.strip().isdecimal()) and _is_identifier(lines, place)
        ):
            inside = False
        if inside and text.strip():
            subtitles[-1].texts += split_at_labels(_MARKUP.sub("", text))
            subtitles[-1].highlighted |= "<u>" in text
    return subtitles


def _is_identifier(lines: list[str], place: int) -> bool:
    return place + 1 < len(lines) and bool(_TIMING.match(lines[place + 1]))


def _words(text: str) -> list[str]:
    return decode_entities(_CUT.sub("", text)).split()


def _without_repeats(subtitles: list[_Subtitle]) -> list[_Subtitle]:
    """Captions that time or highlight one word after another show a line again in the next subtitle."""
    kept: list[_Subtitle] = []
    shown: list[list[str]] = []
    for subtitle in subtitles:
        bare = [_words(text) for text in subtitle.texts]
        if kept and subtitle.start <= kept[-1].end + _JOINED:
            subtitle.texts = [
                text for text, line in zip(subtitle.texts, bare, strict=True) if line not in shown
            ]
        if subtitle.texts or not kept:
            kept.append(subtitle)
        elif subtitle.highlighted:
            kept[-1].end = subtitle.end
        shown = bare
    return kept


def _unroll(subtitles: list[_Subtitle]) -> None:
    """Captions that roll up or grow begin with the last lines of the one before. Others repeat by chance."""
    shown = [subtitle for subtitle in subtitles if subtitle.texts]
    lines = [[_words(text) for text in subtitle.texts] for subtitle in shown]
    repeated = [_overlap(*pair) for pair in itertools.pairwise(lines)]
    sizes = [sum(map(len, own)) for own in lines[1:]]
    rolled = [count for count, size in zip(repeated, sizes, strict=True) if 0 < count < size]
    fresh = repeated.count(0)
    if len(rolled) < fresh or sum(rolled) < 2:
        return
    for subtitle, count in zip(shown[1:], repeated, strict=True):
        while count and len(words := _words(subtitle.texts[0])) <= count:
            count -= len(words)
            del subtitle.texts[0]
        if count:
            subtitle.texts[0] = _CUT.sub("", subtitle.texts[0]).split(maxsplit=count)[-1]


def _overlap(before: list[list[str]], after: list[list[str]]) -> int:
    """The most words with which one subtitle ends, from the start of a line, and the next begins."""
    words = [word for line in after for word in line]
    endings = ([word for line in before[-count:] for word in line] for count in (4, 3, 2, 1))
    return next((len(ending) for ending in endings if words[: len(ending)] == ending), 0)


def _entries(subtitles: list[_Subtitle]) -> tuple[list[Entry], set[str]]:
    """Each with the times of its subtitle, or of its part between WebVTT's own stamps; and the voices."""
    lines = [
        [Line(decode_entities(text), place == 0) for place, text in enumerate(subtitle.texts)]
        for subtitle in subtitles
    ]
    every = [line for own in lines for line in own if line.text]
    if not any(found[2] for line in every for found in _CUT.finditer(line.text)):
        take_labels(every)
    entries: list[Entry] = []
    speaker, voices = None, set()
    for subtitle, own in zip(subtitles, lines, strict=True):
        start, open_from = subtitle.start, len(entries)
        for line in own:
            speaker = line.speaker or speaker
            parts = _CUT.split(f"{line.text}\n")
            for clock, voice, text in zip(
                [None, *parts[1::3]], [None, *parts[2::3]], parts[::3], strict=True
            ):
                if clock:
                    start = seconds(clock)
                    for entry in entries[open_from:]:
                        entry.end = start
                    open_from = len(entries)
                if voice and voice.strip():
                    voices.add(speaker := voice.strip())
                entries += [
                    Entry(label, start, subtitle.end, speaker=speaker, line=subtitle.line)
                    for label in pieces(_UNSPOKEN.sub(" ", text))
                ]
    return entries, voices

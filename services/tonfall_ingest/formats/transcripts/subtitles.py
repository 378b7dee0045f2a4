"""SRT, WebVTT and Whisper's printed lines: text whose words share the times of their subtitle."""

import html
import re
from dataclasses import dataclass, field

from tonfall_ingest.graph.transcript import Entry, speaker_lattices, spread_times
from tonfall_ingest.lattice import Lattice, Source

_CLOCK = r"(?:\d{1,4}:)?\d{1,2}:\d{1,2}(?:[.,]\d{1,9})?"
_TIMING = re.compile(rf"^[ \t]*\[?({_CLOCK})[ \t]*-->[ \t]*({_CLOCK})(?:\](.*)|[ \t].*)?$", re.M)
_CUT = re.compile(rf"<({_CLOCK})>|<v(?:\.[^\s<>]*)?[ \t]([^<>]*)>")
_MARKUP = re.compile(r"</?(?:[biuv]|c|font|lang|ruby|rt)(?:[.\s][^<>]*)?>|\{\\[^{}]*\}", re.I)
_UNSPOKEN = re.compile(r"\[[^\[\]]*\]|[♪♫]|>>+|^[ \t]*-+", re.M)


@dataclass
class _Subtitle:
    line: int
    start: float
    end: float
    texts: list[str] = field(default_factory=list)


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*WEBVTT", text) or _TIMING.search(text[:2000]))


def read(source: Source) -> list[Lattice]:
    subtitles = _subtitles(source)
    if not subtitles:
        raise source.fault("the file has no subtitle with times, such as `00:00:01,000 --> 00:00:02,500`")
    if re.search(r"<[uc]>", source.text):
        subtitles = _without_repeats(subtitles)
    return speaker_lattices([entry for subtitle in subtitles for entry in _entries(subtitle)], source)


def _seconds(clock: str) -> float:
    parts = reversed(clock.replace(",", ".").split(":"))
    return sum(float(part) * unit for part, unit in zip(parts, (1, 60, 3600), strict=False))


def _subtitles(source: Source) -> list[_Subtitle]:
    subtitles: list[_Subtitle] = []
    inside = False
    for line, text in enumerate(source.text.split("\n"), 1):
        if found := _TIMING.match(text):
            if inside and subtitles[-1].texts and subtitles[-1].texts[-1].strip().isdecimal():
                subtitles[-1].texts.pop()  # this subtitle's number, with no blank line before it
            subtitles.append(
                _Subtitle(line, _seconds(found[1]), _seconds(found[2]), [found[3]] if found[3] else [])
            )
            inside = True
        elif "-->" in text and re.search(r"\d:\d", text):
            raise source.fault("a subtitle's times must read like `00:00:01,000 --> 00:00:02,500`", line)
        elif not text.strip():
            inside = inside and not subtitles[-1].texts
        elif inside:
            subtitles[-1].texts.append(text)
    return subtitles


def _without_repeats(subtitles: list[_Subtitle]) -> list[_Subtitle]:
    """Captions that roll, or highlight one word after another, show a line again in the next subtitle."""
    kept: list[_Subtitle] = []
    shown: list[list[str]] = []
    for subtitle in subtitles:
        bare = [html.unescape(_MARKUP.sub("", _CUT.sub("", text))).split() for text in subtitle.texts]
        highlighted = any("<u>" in text for text in subtitle.texts)
        if kept and subtitle.start <= kept[-1].end + 0.02:
            subtitle.texts = [
                text for text, line in zip(subtitle.texts, bare, strict=True) if line not in shown
            ]
        if subtitle.texts or not kept:
            kept.append(subtitle)
        elif highlighted:
            kept[-1].end = subtitle.end
        shown = bare
    return kept


def _entries(subtitle: _Subtitle) -> list[Entry]:
    """WebVTT can give times and voices within a subtitle."""
    pieces = _CUT.split("\n".join(subtitle.texts))
    stretches: list[tuple[float, list[tuple[str, str | None]]]] = [(subtitle.start, [])]
    speaker = None
    for clock, voice, text in zip([None, *pieces[1::3]], [None, *pieces[2::3]], pieces[::3], strict=True):
        if clock:
            stretches.append((_seconds(clock), []))
        speaker = voice.strip() if voice else speaker
        spoken = _UNSPOKEN.sub(" ", html.unescape(_MARKUP.sub("", text)))
        stretches[-1][1].extend((word, speaker) for word in spoken.split())
    entries = []
    for (start, words), (end, _) in zip(stretches, [*stretches[1:], (subtitle.end, [])], strict=True):
        timed = spread_times(" ".join(word for word, _ in words), start, end, line=subtitle.line)
        for entry, (_, speaker) in zip(timed, words, strict=True):
            entry.speaker = speaker
        entries += timed
    return entries

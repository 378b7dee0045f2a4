"""SRT, WebVTT and Whisper's printed lines: text whose words share the times of their cue."""

import html
import re
from dataclasses import dataclass, field

from tonfall_ingest.graph.transcript import Entry, speaker_lattices, spread
from tonfall_ingest.lattice import Lattice, Source

_CLOCK = r"(?:\d{1,4}:)?\d{1,2}:\d{1,2}(?:[.,]\d{1,9})?"
_TIMING = re.compile(rf"^[ \t]*\[?({_CLOCK})[ \t]*-->[ \t]*({_CLOCK})(?:\](.*)|[ \t].*)?$", re.M)
_CUT = re.compile(rf"<({_CLOCK})>|<v(?:\.[^\s<>]*)?[ \t]([^<>]*)>")
_MARKUP = re.compile(r"</?(?:[biuv]|c|font|lang|ruby|rt)(?:[.\s][^<>]*)?>|\{\\[^{}]*\}", re.I)
_UNSPOKEN = re.compile(r"\[[^\[\]]*\]|[♪♫]|>>+|^[ \t]*-+", re.M)


@dataclass
class _Cue:
    line: int
    start: float
    end: float
    texts: list[str] = field(default_factory=list)


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*WEBVTT", text) or _TIMING.search(text[:2000]))


def read(source: Source) -> list[Lattice]:
    cues = _cues(source)
    if not cues:
        raise source.fault("the subtitles have no cue, such as `00:00:01,000 --> 00:00:02,500`")
    if re.search(r"<[uc]>", source.text):
        cues = _without_repeats(cues)
    return speaker_lattices([entry for cue in cues for entry in _entries(cue)], source)


def _seconds(clock: str) -> float:
    parts = reversed(clock.replace(",", ".").split(":"))
    return sum(float(part) * unit for part, unit in zip(parts, (1, 60, 3600), strict=False))


def _cues(source: Source) -> list[_Cue]:
    cues: list[_Cue] = []
    inside = False
    for line, text in enumerate(source.text.split("\n"), 1):
        if found := _TIMING.match(text):
            if inside and cues[-1].texts and cues[-1].texts[-1].strip().isdecimal():
                cues[-1].texts.pop()  # this cue's number, with no blank line before it
            cues.append(_Cue(line, _seconds(found[1]), _seconds(found[2]), [found[3]] if found[3] else []))
            inside = True
        elif "-->" in text and re.search(r"\d:\d", text):
            raise source.fault("a cue's times must read like `00:00:01,000 --> 00:00:02,500`", line)
        elif not text.strip():
            inside = inside and not cues[-1].texts
        elif inside:
            cues[-1].texts.append(text)
    return cues


def _without_repeats(cues: list[_Cue]) -> list[_Cue]:
    """Captions that roll, or that highlight one word after another, show a line again in the next cue."""
    kept: list[_Cue] = []
    shown: list[list[str]] = []
    for cue in cues:
        bare = [html.unescape(_MARKUP.sub("", _CUT.sub("", text))).split() for text in cue.texts]
        highlighted = any("<u>" in text for text in cue.texts)
        if kept and cue.start <= kept[-1].end + 0.02:
            cue.texts = [text for text, line in zip(cue.texts, bare, strict=True) if line not in shown]
        if cue.texts or not kept:
            kept.append(cue)
        elif highlighted:
            kept[-1].end = cue.end
        shown = bare
    return kept


def _entries(cue: _Cue) -> list[Entry]:
    """WebVTT can give times and voices within a cue."""
    pieces = _CUT.split("\n".join(cue.texts))
    stretches: list[tuple[float, list[tuple[str, str | None]]]] = [(cue.start, [])]
    speaker = None
    for clock, voice, text in zip([None, *pieces[1::3]], [None, *pieces[2::3]], pieces[::3], strict=True):
        if clock:
            stretches.append((_seconds(clock), []))
        speaker = voice.strip() if voice else speaker
        spoken = _UNSPOKEN.sub(" ", html.unescape(_MARKUP.sub("", text)))
        stretches[-1][1].extend((word, speaker) for word in spoken.split())
    entries = []
    for (start, words), (end, _) in zip(stretches, [*stretches[1:], (cue.end, [])], strict=True):
        timed = spread(" ".join(word for word, _ in words), start, end, line=cue.line)
        for entry, (_, speaker) in zip(timed, words, strict=True):
            entry.speaker = speaker
        entries += timed
    return entries

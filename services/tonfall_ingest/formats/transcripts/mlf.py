"""HTK's master label files and single label files: words, or phones or states with each word on its first."""

import itertools
import re
from dataclasses import dataclass, field, replace

from tonfall_ingest.formats.lines import NUMBER, first_lines, mostly, rows, unescape
from tonfall_ingest.graph.nbest import merge
from tonfall_ingest.graph.transcript import Entry, path_lattice
from tonfall_ingest.lattice import ACOUSTIC_SCALE, Lattice, Source
from tonfall_ingest.text.tokens import read_label

_TICKS = 1e7  # in a second
_SHORTEST = 0.01  # seconds; if no label lasts as long, the times are in another unit
_HEADER = re.compile(r"\s*#!MLF!#")
_NAME = re.compile(r'".*\.(lab|rec)"', re.I)
_TIMED = re.compile(rf"\d+\s+\d+\s+[^\d\s]\S*(\s+{NUMBER})?(\s+\S+(\s+{NUMBER})?)?")
_SCORE = re.compile(NUMBER)


@dataclass
class _Transcription:
    labels: list[Entry] = field(default_factory=list)
    levels: dict[int, list[str]] = field(default_factory=dict)
    """What begins at each place: a phone's word, or a state's model and perhaps its word."""
    score: float = 0.0


def has_header(text: str) -> bool:
    return bool(_HEADER.match(text) or any(_NAME.fullmatch(line) for line in first_lines(text)[:1]))


def recognises(text: str) -> bool:
    lines = first_lines(text)
    return has_header(text) or (mostly(_TIMED, lines) and bool(_TIMED.fullmatch(lines[0])))


def read(source: Source) -> list[Lattice]:
    utterances: list[tuple[str | None, list[_Transcription]]] = []
    between = True
    for line, columns in rows(source.text):
        text = " ".join(columns)
        if text.startswith("#!MLF!#") or (between and text[0] == "#"):
            continue
        if between and ("->" in columns or "=>" in columns):
            raise source.fault("the entry points to a folder; send an MLF that holds the labels", line)
        if text == ".":
            between = True
        elif (between and not _TIMED.fullmatch(text)) or _NAME.fullmatch(text):
            name = re.split(r"[/\\]", text.strip("\"'"))[-1]
            utterances.append((name.rpartition(".")[0] or name, [_Transcription()]))
            between = False
        else:
            if between:
                utterances.append((None, [_Transcription()]))
                between = False
            if text == "///":
                utterances[-1][1].append(_Transcription())
            else:
                _add_label(utterances[-1][1][-1], columns, line, source)
    if not utterances:
        raise source.fault("the MLF has no entries")
    return [_lattice(name, rivals, source) for name, rivals in utterances]


def _label(text: str) -> str:
    return unescape(text[1:-1] if len(text) > 2 and text[0] == text[-1] and text[0] in "\"'" else text)


def _add_label(transcription: _Transcription, columns: list[str], line: int, source: Source) -> None:
    """A line is `[start [end]] label [score] [[model [score]] word [score]]`."""
    times: list[float] = []
    while len(times) < 2 and len(columns) > 1 and _SCORE.fullmatch(columns[0]):
        if not (time := source.number(columns.pop(0), "a time", line)).is_integer():
            raise source.fault("an HTK time is a whole number of 100 ns, not seconds", line)
        times.append(time / _TICKS)
    label, *rest = columns
    if rest and _SCORE.fullmatch(rest[0]):
        transcription.score += source.number(rest.pop(0), "the score", line)
    levels = []
    while rest:
        levels.append(_label(rest.pop(0)))
        rest = rest[1:] if rest and _SCORE.fullmatch(rest[0]) else rest
    if levels:
        transcription.levels[len(transcription.labels)] = levels
    start, end = [*times, None, None][:2]
    if transcription.labels and transcription.labels[-1].end is None:
        transcription.labels[-1].end = start
    transcription.labels.append(Entry(_label(label), start, end, line=line))


def _phones(transcription: _Transcription) -> tuple[list[Entry], dict[int, str]]:
    """The labels, with each model's states made one, and the word that begins at each place."""
    labels, levels = transcription.labels, transcription.levels
    if all(len(names) == 1 for names in levels.values()):
        return labels, {place: names[0] for place, names in levels.items()}
    phones: list[Entry] = []
    words = {}
    for first, last in itertools.pairwise([*levels, len(labels)]):
        if len(names := levels[first]) > 1:
            words[len(phones)] = names[-1]
        phones.append(replace(labels[first], label=names[0], end=labels[last - 1].end))
    return phones, words


def _words(transcription: _Transcription) -> list[Entry]:
    labels, beginning = _phones(transcription)
    if not beginning:
        for entry in labels:
            entry.label = "<sil>" if entry.label == "SILENCE" else entry.label
        return labels
    words = []
    places = list(beginning)
    for first, last in zip(places, [*places[1:], len(labels)], strict=True):
        phones = labels[first:last]
        silent = all(phone.label.lower() in ("sil", "sp") for phone in phones)
        label = beginning[first]
        label = "<sil>" if silent and read_label(label, recognised=True).spoken else label
        words.append(Entry(label, phones[0].start, phones[-1].end, line=phones[0].line))
        words[-1].phones = [
            {"phone": phone.label, "start": phone.start, "end": phone.end}
            for phone in phones
            if not silent and phone.start is not None and 0 <= phone.start < (phone.end or 0.0)
        ] or None
    return words


def _lattice(name: str | None, rivals: list[_Transcription], source: Source) -> Lattice:
    labels = rivals[0].labels
    if 0 < max(((entry.end or 0.0) - (entry.start or 0.0) for entry in labels), default=0) < _SHORTEST:
        reason = "HTK counts time in 100 ns, which makes these labels too short; are the times in samples?"
        raise source.fault(reason, labels[0].line)
    scored = all(rival.score for rival in rivals)
    hypotheses = [
        (
            rival.score * ACOUSTIC_SCALE if scored else -rank,
            path_lattice(_words(rival), source, recognised=True),
        )
        for rank, rival in enumerate(rivals)
    ]
    lattice = merge([hypotheses]) if len(hypotheses) > 1 else hypotheses[0][1]
    lattice.name = name
    return lattice

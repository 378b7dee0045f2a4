"""Cutting turns into subtitles, at prosodic boundaries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, zip_longest

from tonfall._formats.views.decisions import one_line, written_words
from tonfall._formats.views.speakers import readable_names
from tonfall._formats.views.timeline import (
    SECOND,
    SHORTEST,
    Stretch,
    by_speaker,
    in_sequence,
    milliseconds,
    word_times,
)
from tonfall._lang.marks import SENTENCE_ENDS, decided_mark, is_dotted, written_marks
from tonfall.turn import Marks, Turn, Word

_LINE = 42  # characters; a caption has two lines at most
_LONGEST = 7 * SECOND
_PAUSE = SECOND  # no caption stays up through a longer one
_SHORTEST = SECOND  # a shorter caption stays up after its words, where there is room
_CHARACTER = SECOND // 20  # the time to read one
_EARLIEST = SECOND // 2  # before its first word
_NO_CUT = -1.0  # after an abbreviation or an ordinal; below any boundary score


@dataclass(frozen=True)
class Caption:
    start: int
    end: int
    speaker: str
    lines: list[str]


@dataclass(frozen=True)
class _Token:
    time: Stretch
    boundary: float
    """How good a place to cut there is after it."""
    closes: bool
    """Whether a sentence ends with it."""


def captions(turns: Sequence[Turn], *, translated: bool = False) -> list[Caption]:
    """In order of their starts. They overlap only where speakers talk at once."""
    speakers = by_speaker(turns)
    names = readable_names(turns, "en" if translated else None)
    found = []
    for speaker, own in speakers.items():
        name = names[speaker] if len(speakers) > 1 else ""
        indent = min(_prefix_length(name), _LINE // 2)
        parts = [
            part for turn in own for part in _cut(_english(turn) if translated else _spoken(turn), indent)
        ]
        times = in_sequence(Stretch(part[0].start, part[-1].end) for part in parts)
        for time, part in zip(times, parts, strict=True):
            found.append(Caption(time.start, time.end, name, _lines([one.label for one in part], indent)))
    return list(_with_time_to_read(sorted(found, key=lambda caption: caption.start)))


def _prefix_length(name: str) -> int:
    return len(f"{name}: ") if name else 0


def _with_time_to_read(spoken: list[Caption]) -> Iterator[Caption]:
    """Each stays up into the gap after it. Where that is not enough, it also comes a little early."""
    free = 0
    for caption, following in zip_longest(spoken, spoken[1:]):
        # A millisecond more, since the formats round to those.
        needed = (_prefix_length(caption.speaker) + len(" ".join(caption.lines))) * _CHARACTER + SHORTEST
        wanted = caption.start + max(needed, _SHORTEST)
        end = max(caption.end, min(wanted, following.start) if following else wanted)
        start = min(caption.start, max(end - needed, caption.start - _EARLIEST, free))
        free = max(free, end)
        yield replace(caption, start=start, end=end)


def clock(time: int, point: str) -> str:
    seconds, rest = divmod(milliseconds(time), 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{point}{rest:03}"


def _spoken(turn: Turn) -> list[_Token]:
    marks = written_marks(turn.words, turn.clauses, turn.marks)
    return [
        _spoken_token(Stretch(time.start, time.end, written), word, mark, turn.marks)
        for word, time, written, mark in zip(
            turn.words, word_times(turn), written_words(turn), marks, strict=True
        )
        if written
    ]


def _spoken_token(time: Stretch, word: Word, written_mark: str, marks: Marks | None) -> _Token:
    if is_dotted(word) and not written_mark:
        return _Token(time, _NO_CUT, closes=False)
    boundary, mark = word.boundary or float(bool(word.mark)), decided_mark(word, marks)
    return _scored_token(time, boundary) if mark is None else _Token(time, boundary, mark in SENTENCE_ENDS)


def _scored_token(time: Stretch, boundary: float) -> _Token:
    return _Token(time, boundary, time.label.endswith((".", "?", "!")) and boundary >= 0.5)


def _english_stretches(turn: Turn) -> list[Stretch]:
    """Each segment's translation. Another distribution's transfer stage may translate the turn as a whole."""
    times = word_times(turn)
    parts = [(segment.span, segment.translation.text) for segment in turn.segments if segment.translation]
    whole = [((0, len(times)), turn.translation or "")] if times else []
    return [Stretch(times[a].start, times[b - 1].end, one_line(text)) for (a, b), text in parts or whole]


def _english(turn: Turn) -> list[_Token]:
    """The English words share their segment's time evenly."""
    tokens = []
    for part in _english_stretches(turn):
        words, length = part.label.split(), part.end - part.start
        for place, word in enumerate(words):
            start, end = (part.start + length * n // len(words) for n in (place, place + 1))
            boundary = float(word[-1] in ",;:" or end == part.end)
            if word[-1] == "." and not boundary:  # inside a segment, it is an abbreviation's
                boundary = _NO_CUT
            tokens.append(_scored_token(Stretch(start, end, word), boundary))
    return tokens


def _cut(tokens: list[_Token], indent: int) -> Iterator[list[Stretch]]:
    first = 0
    while first < len(tokens):
        last = _end_of_caption(tokens, first, indent)
        yield [token.time for token in tokens[first:last]]
        first = last


def _end_of_caption(tokens: list[_Token], first: int, indent: int) -> int:
    """The end of the sentence if that fits, else the strongest boundary before the caption is full."""
    words = [tokens[first].time.label]
    for last in range(first + 1, len(tokens)):
        before, after = tokens[last - 1], tokens[last].time
        if before.closes or (after.start - before.time.end > _PAUSE and before.boundary != _NO_CUT):
            return last
        words.append(after.label)
        top, *rest = map(len, _lines(words, indent))
        if max([indent + top, *rest]) > _LINE or after.end - tokens[first].time.start > _LONGEST:
            # The share of the caption that is filled tips the balance between like boundaries.
            ends = range(first + 1 + (last - first) // 4, last + 1)
            return max(ends, key=lambda end: tokens[end - 1].boundary + 0.1 * (end - first) / (last - first))
    return len(tokens)


def _lines(words: list[str], indent: int) -> list[str]:
    """One line, or two of about the same length. The speaker's name takes `indent` of the first."""
    text = " ".join(words)
    if indent + len(text) <= _LINE or len(words) == 1:
        return [text]
    cuts = accumulate(len(word) + 1 for word in words[:-1])
    cut = min(cuts, key=lambda at: abs(indent + 2 * at - 1 - len(text)))
    return [text[: cut - 1], text[cut:]]

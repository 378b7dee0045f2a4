"""A turn as a reader gets it: sentences in Markdown, with their emphasis and notes."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from tonfall._formats.views.decisions import is_scored, one_line, written_words
from tonfall._formats.views.emphasis import emphasised
from tonfall._formats.views.timeline import SECOND, Stretch, is_timed, word_times
from tonfall._lang.marks import SENTENCE_ENDS, written_marks
from tonfall.turn import Turn

# Only what CommonMark or GitHub would take for markup inside a line, so that the file reads well unrendered.
_MARKUP = re.compile(r"[\\`*<|~]|(?<![^\W_])_|_(?![^\W_])|&(?=#?\w+;)|(?<=\])[(:]")
_LETTERS = re.compile(r"[^\W_](?:.*[^\W_])?[\u0300-\u036f]*")


@dataclass(frozen=True)
class Sentence:
    markdown: str
    words: int
    time: Stretch | None
    asks: bool = False
    ends_paragraph: bool = False
    """In the input."""


def sentences(turn: Turn) -> list[Sentence]:
    """A note between two sentences goes with the first."""
    notes = defaultdict[int, list[str]](list)
    for note in turn.notes:
        notes[min(note.place, len(turn.words))].append(escaped(note.text))
    if not turn.words:
        return [Sentence(" ".join(notes[0]), 0, None)] if notes else []
    marked = emphasised(turn)
    tokens = [
        [_stressed(token) if place in marked else escaped(token), *notes.get(place + 1, ())]
        for place, token in enumerate(written_words(turn))
    ]
    tokens[0][:0] = notes[0]
    # Before the prosody stage, the words stand with the input's own marks.
    marks = written_marks(turn.words, turn.clauses, turn.marks if is_scored(turn) else "keep")
    ends = [end for end, mark in enumerate(marks, 1) if mark in SENTENCE_ENDS]
    times = word_times(turn) if is_timed(turn) else None
    return [
        Sentence(
            " ".join(part for token in tokens[first:end] for part in token if part),
            end - first,
            Stretch(times[first].start, times[end - 1].end) if times else None,
            asks=marks[end - 1] == "?",
            ends_paragraph=(turn.words[end - 1].verbatim or "").count("\n") > 1,
        )
        for first, end in pairwise([0, *ends])
    ]


def escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", one_line(text))


def time_stamp(sentence: Sentence) -> str:
    """Of its start. Empty without times."""
    if sentence.time is None:
        return ""
    minutes, seconds = divmod(sentence.time.start // SECOND, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _stressed(token: str) -> str:
    """Markdown's asterisks work only next to a letter or digit, so quotes and marks stay outside."""
    if (found := _LETTERS.search(token)) is None:
        return escaped(token)
    before, letters, after = (_MARKUP.sub(r"\\\g<0>", part) for part in token.partition(found[0]))
    return f"{before}*{letters}*{after}"

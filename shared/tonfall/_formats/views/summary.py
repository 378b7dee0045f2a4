"""A Turn for people to read."""

import sys
import unicodedata
from collections.abc import Iterator
from itertools import chain

from tonfall._formats.views.decisions import (
    boundary_moods,
    cue_mood,
    current_cues,
    is_scored,
    one_line,
    spelling,
    written_text,
    written_words,
)
from tonfall._formats.views.emphasis import emphasised
from tonfall.turn import Interval, Time, Turn

_MOST_ROWS = 30  # of words; a longer table would push the text off the screen


def summarise(turn: Turn, width: int = sys.maxsize) -> str:
    """Emphasis is marked under the segments, or under the text where there are none."""
    speaker = f"{one_line(turn.speaker)}: " if turn.speaker else ""
    marked = emphasised(turn)
    # A token holds white space where a sign stands alone beside its word.
    accents = [
        [place in marked and (" " not in token or any(map(str.isalnum, part))) for part in token.split()]
        for place, token in enumerate(written_words(turn))
    ]
    lines = list(
        _marked(speaker, written_text(turn) or "(no words)", [] if turn.segments else accents, width)
    )
    if turn.notes:
        lines.append(f"  notes: {' '.join(one_line(note.text) for note in turn.notes)}")
    if turn.translation:
        lines.append(f"→ {one_line(turn.translation)}")
    if turn.clarification:
        lines.append(f"? {one_line(turn.clarification.text)}")
    if turn.segments:
        widest = max(len(segment.act) for segment in turn.segments)
        lines.append("")
        for segment in turn.segments:
            times = "".join(f"  [{_time(time)}]" for time in segment.times)
            rows = list(
                _marked(f"  {segment.act:<{widest}}  ", segment.text, accents[slice(*segment.span)], width)
            )
            lines += [rows[0] + times, *rows[1:]]
    if turn.memory and turn.memory.agreed:
        lines += ["", f"  agreed: {_period(turn.memory.agreed)}"]
    if is_scored(turn):
        table = (
            _scores(turn) if len(turn.words) <= _MOST_ROWS else ["  --format csv gives each word's scores"]
        )
        lines += ["", *table, f"  scored from: {', '.join(turn.evidence)}"]
    elif not turn.words and (phrases := list(_phrases(turn))):
        lines += ["", "    start      end  boundary  mood            focus  accents", *phrases]
    if turn.tier:
        lines.append(f"  words from the tier: {one_line(turn.tier)}")
    return "\n".join(lines)


def _marked(opening: str, text: str, by_word: list[list[bool]], width: int) -> Iterator[str]:
    """The text in lines. Under each, carets mark the emphasised parts of its words."""
    tokens, indent = one_line(text).split(), " " * _columns(opening)
    accents = list(chain(*by_word))
    if len(accents) != len(tokens):
        accents = [False] * len(tokens)
    line, marks = opening, indent
    for token, accented in zip(tokens, accents, strict=True):
        if marks != indent and len(marks) + _columns(token) > width:
            yield from filter(None, (line.rstrip(), marks.rstrip()))
            line = marks = indent
        line += f"{token} "
        marks += ("^" * _columns(token.rstrip(".,?!")) * accented).ljust(_columns(token) + 1)
    yield from filter(None, (line.rstrip(), marks.rstrip()))


def _columns(text: str) -> int:
    return sum(
        1 + (unicodedata.east_asian_width(letter) in "WF")
        for letter in text
        if not unicodedata.combining(letter)
    )


def _time(time: Time) -> str:
    period = _period(time) if time.start or time.end else time.duration
    return " ".join(filter(None, (period, time.said_zone and time.zone, time.recurrence)))


def _period(time: Interval) -> str:
    return f"{time.start or '…'}/{time.end or '…'}"


def _scores(turn: Turn) -> list[str]:
    words, moods = turn.words, boundary_moods(turn)
    width = max(4, *(len(spelling(word, turn)) for word in words))
    timed = any(word.start is not None for word in words)
    lines = [f"  {'word':<{width}}{'   start' if timed else ''}  boundary  accent  mood"]
    for place, word in enumerate(words):
        start = "" if not timed else " " * 8 if word.start is None else f"{word.start:8.2f}"
        spelt = one_line(spelling(word, turn))
        line = f"  {spelt:<{width}}{start}  {word.boundary or 0:8.2f}  {word.accent or 0:6.2f}"
        if word.mood and (mood := moods.get(place)):
            line += f"  {mood} {getattr(word.mood, mood):.2f}"
        lines.append(line)
    return lines


def _phrases(turn: Turn) -> Iterator[str]:
    """A row for each phrase that was found in the sound alone."""
    cues = [cue for kind in ("accent", "focus", "boundary") for cue in current_cues(turn, kind)]
    accents, focus = "", ""
    for cue in sorted(cues, key=lambda one: one.time):
        if cue.type == "accent":
            accents += f" {cue.time:.2f}"
        elif cue.type == "focus":
            focus = f"{cue.time:.2f}"
        else:
            row = f"  {cue.start:7.2f}  {cue.time:7.2f}  {cue.score:8.2f}  {cue_mood(cue):<12}"
            yield f"{row}  {focus:>7} {accents}".rstrip()
            accents, focus = "", ""
    if accents or focus:
        yield f"{focus:>51} {accents}".rstrip()

"""A Turn for people to read."""

import unicodedata
from collections.abc import Iterator
from itertools import repeat

from tonfall._exports.decisions import (
    boundary_moods,
    cue_mood,
    is_accented,
    is_scored,
    one_line,
    standing_cues,
    written_text,
)
from tonfall._turn import Turn
from tonfall._turn.dialogue import Interval

_WIDTH = 100  # columns, by default
_MOST_ROWS = 30  # of words; a longer table would push the text off the screen


def summarise(turn: Turn, width: int = _WIDTH) -> str:
    lines = list(_text(turn, width))
    if turn.translation:
        lines.append(f"→ {one_line(turn.translation)}")
    if turn.clarification:
        lines.append(f"? {one_line(turn.clarification.text)}")
    if turn.segments:
        widest = max(len(segment.act) for segment in turn.segments)
        lines.append("")
        for segment in turn.segments:
            times = "".join(f"  [{time.duration or _period(time)}]" for time in segment.times)
            lines.append(f"  {segment.act:<{widest}}  {one_line(segment.text)}{times}")
    if turn.memory and turn.memory.agreed:
        lines += ["", f"  agreed: {_period(turn.memory.agreed)}"]
    if is_scored(turn):
        table = (
            _scores(turn) if len(turn.words) <= _MOST_ROWS else ["  --format csv gives each word's scores"]
        )
        lines += ["", *table, f"  scored from: {', '.join(turn.evidence)}"]
    elif not turn.words and (phrases := list(_phrases(turn))):
        lines += ["", "    start      end  boundary  mood          accents at (* is the focus)", *phrases]
    return "\n".join(lines)


def _text(turn: Turn, width: int) -> Iterator[str]:
    """Under each line, carets mark its accented words."""
    written = written_text(turn).split()
    accents = map(is_accented, turn.words) if len(written) == len(turn.words) else repeat(False)
    tokens = list(zip(written, accents, strict=False)) or [("(no words)", False)]
    if turn.speaker:
        tokens.insert(0, (f"{one_line(turn.speaker)}:", False))
    line = marks = ""
    for token, accented in tokens:
        if line and len(marks) + _columns(token) > width:
            yield from filter(None, (line.rstrip(), marks.rstrip()))
            line = marks = ""
        line += f"{token} "
        marks += ("^" * _columns(token.rstrip(".,?!")) * accented).ljust(_columns(token) + 1)
    yield from filter(None, (line.rstrip(), marks.rstrip()))


def _columns(text: str) -> int:
    return sum(
        1 + (unicodedata.east_asian_width(letter) in "WF")
        for letter in text
        if not unicodedata.combining(letter)
    )


def _period(time: Interval) -> str:
    return f"{time.start or '…'}/{time.end or '…'}"


def _scores(turn: Turn) -> list[str]:
    words, moods = turn.words, boundary_moods(turn)
    width = max(4, *(len(word.normal) for word in words))
    timed = any(word.start is not None for word in words)
    lines = [f"  {'word':<{width}}{'   start' if timed else ''}  boundary  accent  mood"]
    for place, word in enumerate(words):
        start = "" if not timed else " " * 8 if word.start is None else f"{word.start:8.2f}"
        line = (
            f"  {one_line(word.normal):<{width}}{start}  {word.boundary or 0:8.2f}  {word.accent or 0:6.2f}"
        )
        if word.mood and (mood := moods.get(place)):
            line += f"  {mood} {getattr(word.mood, mood):.2f}"
        lines.append(line)
    return lines


def _phrases(turn: Turn) -> Iterator[str]:
    """A row for each phrase that was found in the sound alone."""
    foci = {cue.time for cue in standing_cues(turn, "focus")}
    accents = []
    for cue in sorted(
        standing_cues(turn, "accent") + standing_cues(turn, "boundary"), key=lambda one: one.time
    ):
        if cue.type == "accent":
            accents.append(f"{cue.time:.2f}" + "*" * any(cue.start <= time <= cue.end for time in foci))
        else:
            row = f"  {cue.start:7.2f}  {cue.time:7.2f}  {cue.score:8.2f}  {cue_mood(cue):<12}"
            yield f"{row}  {' '.join(accents)}".rstrip()
            accents = []
    if accents:
        yield " " * 44 + " ".join(accents)

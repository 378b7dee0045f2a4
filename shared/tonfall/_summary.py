"""A Turn for people to read."""

from tonfall._text import likeliest_mood
from tonfall._turn import Turn, Word
from tonfall._turn.dialogue import Interval


def summarise(turn: Turn) -> str:
    text = turn.text if turn.evidence else " ".join(word.normal for word in turn.words)
    lines = [f"{turn.speaker}: {text}" if turn.speaker else text or "(no words)"]
    if turn.translation:
        lines.append(f"→ {turn.translation}")
    if turn.clarification:
        lines.append(f"? {turn.clarification.text}")
    if turn.segments:
        width = max(len(segment.act) for segment in turn.segments)
        lines.append("")
        for segment in turn.segments:
            times = "".join(f"  [{time.duration or _period(time)}]" for time in segment.times)
            lines.append(f"  {segment.act:<{width}}  {segment.text}{times}")
    if turn.memory and turn.memory.agreed:
        lines += ["", f"  agreed: {_period(turn.memory.agreed)}"]
    if turn.evidence and turn.words:
        lines += ["", *_scores(turn.words), f"  scored from: {', '.join(turn.evidence)}"]
    return "\n".join(lines)


def _period(time: Interval) -> str:
    return f"{time.start or '…'}/{time.end or '…'}"


def _scores(words: list[Word]) -> list[str]:
    width = max(4, *(len(word.normal) for word in words))
    timed = any(word.start is not None for word in words)
    lines = [f"  {'word':<{width}}{'   start' if timed else ''}  boundary  accent  mood"]
    for word in words:
        start = "" if not timed else " " * 8 if word.start is None else f"{word.start:8.2f}"
        line = f"  {word.normal:<{width}}{start}  {word.boundary or 0:8.2f}  {word.accent or 0:6.2f}"
        if word.mood and ((word.boundary or 0) >= 0.5 or word is words[-1]):
            mood = likeliest_mood(word, final=word is words[-1])
            line += f"  {mood} {getattr(word.mood, mood):.2f}"
        lines.append(line)
    return lines

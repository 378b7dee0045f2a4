"""Turns on one time axis. Times are whole microseconds here, so that they compare exactly."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from tonfall.turn import TonfallError, Turn

SECOND = 1_000_000
SHORTEST = 1_000  # ELAN and subtitles count in milliseconds, and no format takes an empty interval
_LATEST = 10**9  # seconds


@dataclass(frozen=True)
class Stretch:
    start: int
    end: int
    label: str = ""


def microseconds(seconds: float) -> int:
    return round(min(seconds, _LATEST) * SECOND)


def milliseconds(time: int) -> int:
    return (time + 500) // 1000


def stretch(start: float, end: float, label: str = "") -> Stretch:
    return Stretch(microseconds(start), microseconds(end), label)


def in_sequence(stretches: Iterable[Stretch]) -> list[Stretch]:
    """As many, none empty and none overlapping: one that runs into the next ends where that starts."""
    mended: list[Stretch] = []
    for one in stretches:
        start = max(one.start, mended[-1].start + SHORTEST) if mended else one.start
        if mended and mended[-1].end > start:
            mended[-1] = replace(mended[-1], end=start)
        mended.append(Stretch(start, max(one.end, start + SHORTEST), one.label))
    return mended


def is_timed(turn: Turn) -> bool:
    return not turn.words or any(word.start is not None for word in turn.words)


def word_times(turn: Turn) -> list[Stretch]:
    """One for each word. A word without times, among words with times, follows the one before."""
    found: list[Stretch] = []
    for word in turn.words:
        start = microseconds(word.start) if word.start is not None else found[-1].end if found else 0
        found.append(Stretch(start, start if word.end is None else microseconds(word.end)))
    return in_sequence(found)


def recording_end(turn: Turn) -> int:
    if turn.sound:
        return microseconds(turn.sound.end)
    return microseconds(max(node.time or 0 for node in turn.graph.nodes)) if turn.graph else 0


def by_speaker(turns: Sequence[Turn]) -> dict[str | None, list[Turn]]:
    """Each speaker's turns in order of time. Refuses turns that cannot share a time axis."""
    speakers: dict[str | None, list[tuple[Stretch, int]]] = {}
    for number, turn in enumerate(turns, 1):
        if not is_timed(turn):
            which = f"turn {number}" if len(turns) > 1 else "the turn"
            message = (
                f"the words of {which} have no times, which this format needs; "
                "give the sound or a lattice with times, or export as markdown, csv, text, slf or svg"
            )
            raise TonfallError("no_times", message)
        if times := word_times(turn) or sorted(
            (stretch(cue.start, cue.end) for cue in turn.cues), key=lambda one: one.start
        ):
            # The last word's second half may reach into the speaker's next turn.
            core = Stretch(times[0].start, (times[-1].start + times[-1].end) // 2)
            speakers.setdefault(turn.speaker, []).append((core, number))
    for own in speakers.values():
        own.sort(key=lambda placed: placed[0].start)
        for (earlier, one), (later, other) in pairwise(own):
            if later.start < earlier.end:
                message = (
                    f"turns {min(one, other)} and {max(one, other)} have one speaker and overlap in time, "
                    "so they are not from one recording; export each by itself, as `tonfall batch` does, "
                    "or all as markdown, csv, text, slf or svg"
                )
                raise TonfallError("several_recordings", message)
    return {speaker: [turns[number - 1] for _, number in own] for speaker, own in speakers.items()}

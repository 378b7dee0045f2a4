"""A turn's translation prepared for a voice: its gender, the phrases, and the pauses between them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal

from tonfall.turn import TonfallError, Translation, Turn, Word

Gender = Literal["female", "male"]
_HIGHEST_MALE = 165.0  # hertz; between the usual medians of men, about 115, and of women, about 205
SENTENCE_PAUSE = 0.4  # seconds, at the least
_CLAUSE_PAUSE = 0.2
_LONGEST_PAUSE = 2.0
_UNSPEAKABLE = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")  # XML cannot hold these


@dataclass(frozen=True)
class ProsodicPhrase:
    """Words that are said in one breath."""

    runs: list[tuple[str, bool]]
    """Stretches of text, and whether each is emphasised."""
    pause: float
    """Seconds of silence after it."""


def voice_gender(turn: Turn) -> Gender:
    return "male" if turn.pitch is not None and turn.pitch < _HIGHEST_MALE else "female"


def _pause(text: str, words: Sequence[Word], last: int) -> float:
    """As long as the speaker's own, within bounds."""
    least = SENTENCE_PAUSE if text.endswith((".", "?", "!")) else _CLAUSE_PAUSE
    around = words[last : last + 2]
    if len(around) < 2 or around[0].end is None or around[1].start is None:
        return least
    return min(max(around[1].start - around[0].end, least), _LONGEST_PAUSE)


def _phrases(translation: Translation, words: Sequence[Word], last: int) -> Iterator[ProsodicPhrase]:
    text = _UNSPEAKABLE.sub(" ", translation.text)
    cuts = [(0, 0), *translation.breaks, (len(text), last)]
    for (start, _), (end, word) in pairwise(cuts):
        part = text[start:end]
        places = enumerate(part.strip(), start + len(part) - len(part.lstrip()))
        runs = groupby(places, lambda place: any(a <= place[0] < b for a, b in translation.emphasis))
        if part.strip():
            stretches = [("".join(letter for _, letter in run), stressed) for stressed, run in runs]
            yield ProsodicPhrase(stretches, _pause(part, words, word))


def prosodic_phrases(turn: Turn) -> list[ProsodicPhrase]:
    if turn.translation is None:
        message = "the turn has no translation to speak; send German, and let it run to the transfer stage"
        raise TonfallError("bad_option", message)
    translated = [(s.translation, s.span[1] - 1) for s in turn.segments if s.translation is not None]
    # Another distribution's transfer stage may translate the turn as a whole.
    whole = [(Translation(text=turn.translation, engine="none"), len(turn.words))]
    return [phrase for one, last in translated or whole for phrase in _phrases(one, turn.words, last)]

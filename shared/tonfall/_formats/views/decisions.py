"""What a person is shown of a turn's soft scores: its written words, accents, boundaries and cues."""

import re
from collections.abc import Sequence

from tonfall._lang.marks import SENTENCE_ENDS, written_marks
from tonfall._lang.punctuation import given_spelling, given_token, tokens
from tonfall.stage import likeliest_mood
from tonfall.turn import Cue, Mood, MoodName, Turn, Word

LIKELY = 0.5
# XML cannot hold these, or they would end a line or steer a terminal.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text).strip()


def is_scored(turn: Turn) -> bool:
    return any(word.boundary is not None for word in turn.words)


def spelling(word: Word, turn: Turn) -> str:
    """For a word on its own, without punctuation."""
    return given_spelling(word) if turn.marks == "keep" else word.normal


def written_words(turn: Turn) -> list[str]:
    """Each word as it stands in the text. Before the prosody stage, that is with the input's own marks."""
    if not is_scored(turn):
        keep = turn.marks == "keep"
        written = [given_token(word) if keep else word.normal + (word.mark or "") for word in turn.words]
    elif len(written := (turn.text or "").split()) != len(turn.words):
        written = tokens(turn.words, turn.clauses, turn.marks)
    return [one_line(token) for token in written]


def written_text(turn: Turn) -> str:
    """Another distribution's stage may have written a text that does not go word by word."""
    return one_line(turn.text) if turn.text and is_scored(turn) else " ".join(written_words(turn))


def is_accented(word: Word) -> bool:
    return (word.accent or 0) >= LIKELY


def boundary_moods(turn: Turn) -> dict[int, MoodName]:
    """By the index of the word before the boundary. The end of a scored turn is always one."""
    last = len(turn.words) - 1
    return {
        place: likeliest_mood(word, final=place == last)
        for place, word in enumerate(turn.words)
        if word.boundary is not None and (word.boundary >= LIKELY or place == last)
    }


def sentence_ends(turn: Turn) -> dict[int, MoodName]:
    """Those of the text, by the index of the word before."""
    marks = written_marks(turn.words, (), turn.marks) if is_scored(turn) else []
    return {
        place: "question" if mark == "?" else "statement"
        for place, mark in enumerate(marks)
        if mark in SENTENCE_ENDS
    }


def current_cues(turn: Turn, kind: str) -> list[Cue]:
    """In order of time, less those that were replaced or withdrawn."""
    latest = {cue.id: cue for cue in turn.cues if cue.type == kind}
    return sorted((cue for cue in latest.values() if cue.score >= LIKELY), key=lambda cue: cue.time)


def strongest_mood(mood: Mood) -> str:
    return max(("statement", "question", "continuation"), key=lambda name: getattr(mood, name))


def cue_mood(cue: Cue) -> str:
    return strongest_mood(cue.mood) if cue.mood else "boundary"


def speaker_names(turns: Sequence[Turn]) -> list[str]:
    """For each turn. They are empty where one speaker has all turns."""
    several = len({turn.speaker for turn in turns}) > 1
    return [one_line(turn.speaker or "") if several else "" for turn in turns]

"""Decides where dialogue-act units end: at the ends of clauses, or at their split points."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cache
from itertools import pairwise
from operator import mul

from tonfall._lang.marks import SENTENCE_ENDS, ends_nothing, written_marks
from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import logit
from tonfall.stage import read_sections
from tonfall.turn import Turn, Word
from tonfall_dialogue.acts.features import Spans
from tonfall_dialogue.lang import language_file
from tonfall_dialogue.segmentation.splitting import split_points

_SURE = 0.85
"""A sentence end that prosody gives this probability ends a unit, whatever the words say."""
_COMMA_SHARE = 0.35
"""About this share of the boundaries that only continue a sentence end a unit."""
_CLIP = 0.01


@dataclass(frozen=True)
class Weights:
    """A unit ends where the weighted sum of log odds is above zero."""

    words: float
    prosody: float
    split_point: float
    """Added where a clause comes apart with no loss."""
    bias: float


_WITH_PROSODY = Weights(words=0.6, prosody=0.5, split_point=-1.0, bias=0.75)


@cache
def usual_weights(language: str) -> Weights:
    """For turns without sound or punctuation, where the model has no weights of its own."""
    numbers = read_sections(language_file(language, "units.txt"))
    return Weights(**{name: float(number) for name, (number,) in numbers.items()})


@cache
def _afterthoughts(language: str) -> list[str]:
    path = language_file(language, "afterthoughts.txt")
    return read_sections(path)["words"] if path.exists() else []


def sentence_ends(words: Sequence[Word]) -> set[int]:
    """The places of the words after which prosody is sure that a sentence ends."""
    return {place for place, word in enumerate(words) if _sentence_end(word) >= _SURE}


def find_units(
    turn: Turn, word_logits: Floats, phrases: Spans, tuned: Mapping[str, float] | None = None
) -> Spans:
    """`word_logits` are the word model's log odds of a unit end after each word but the last, and `tuned` is
    that model's own `Weights` for turns without sound or punctuation.

    No unit ends inside one of the `phrases`, or at the dot of an abbreviation.
    """
    inside = {gap for first, end in phrases for gap in range(first + 1, end)}
    inside |= {end for end, word in enumerate(turn.words, 1) if ends_nothing(word, turn.marks)}
    sure = {place + 1 for place in sentence_ends(turn.words)}
    if {"sound", "punctuation", "given"} & set(turn.evidence):
        weights = astuple(_WITH_PROSODY)
        sure |= _changes_of_mood(turn)
    else:
        weights = astuple(Weights(**tuned) if tuned else usual_weights(turn.language))
    ends = [
        end
        for end, evidence in evidence_for_ends(turn, word_logits).items()
        if end not in inside and (end in sure or sum(map(mul, weights, evidence)) > 0)
    ]
    return list(pairwise([0, *ends, len(turn.words)]))


def evidence_for_ends(turn: Turn, word_logits: Floats) -> dict[int, tuple[float, ...]]:
    """Each place inside the turn where the parse lets a unit end, in order, with what `Weights` weigh."""
    return {
        end: (word_logits[end - 1], _heard(turn.words[end - 1]), float(end < clause.span[1]), 1.0)
        for clause in turn.clauses
        for end in sorted({*split_points(clause, turn.words, _afterthoughts(turn.language)), clause.span[1]})
        if end < len(turn.words)
    }


def _changes_of_mood(turn: Turn) -> set[int]:
    """Where a statement meets a question in the text. A segment has one mood, so it could not hold both."""
    written = written_marks(turn.words, turn.clauses, turn.marks)
    marks = [(end, mark) for end, mark in enumerate(written, 1) if mark in SENTENCE_ENDS]
    return {end for (end, mark), (_, following) in pairwise(marks) if mark != following}


def _heard(word: Word) -> float:
    """Prosody's log odds that a unit ends after the word."""
    if word.boundary is None:
        return 0.0
    sentence = _sentence_end(word)
    return logit(sentence + _COMMA_SHARE * (word.boundary - sentence), smoothing=_CLIP)


def _sentence_end(word: Word) -> float:
    return (word.boundary or 0.0) * (1 - word.mood.continuation) if word.mood else 0.0

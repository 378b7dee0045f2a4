"""Decides where dialogue-act units end: at the ends of clauses, or at their split points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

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
def _weights_without_prosody(language: str) -> Weights:
    numbers = read_sections(language_file(language, "units.txt"))
    return Weights(**{name: float(number) for name, (number,) in numbers.items()})


def sentence_ends(words: Sequence[Word]) -> set[int]:
    """The places of the words after which prosody is sure that a sentence ends."""
    return {place for place, word in enumerate(words) if _sentence_end(word) >= _SURE}


def find_units(turn: Turn, word_logits: Floats, phrases: Spans) -> Spans:
    """`word_logits` are the word model's log odds of a unit end after each word but the last.

    No unit ends inside one of the `phrases`, or at the dot of an abbreviation.
    """
    inside = {gap for first, end in phrases for gap in range(first + 1, end)}
    inside |= {end for end, word in enumerate(turn.words, 1) if ends_nothing(word, turn.marks)}
    has_prosody = bool({"sound", "punctuation", "given"} & set(turn.evidence))
    weights = _WITH_PROSODY if has_prosody else _weights_without_prosody(turn.language)
    sure = _changes_of_mood(turn) if has_prosody else set()
    ends = []
    for clause in turn.clauses:
        by_parse = dict.fromkeys(split_points(clause, turn.words), weights.split_point) | {
            clause.span[1]: 0.0
        }
        for end, parse in sorted(by_parse.items()):
            possible = end not in inside and end < len(turn.words)
            if possible and (
                end in sure or _ends_unit(turn.words[end - 1], word_logits[end - 1], parse, weights)
            ):
                ends.append(end)
    return list(pairwise([0, *ends, len(turn.words)]))


def _changes_of_mood(turn: Turn) -> set[int]:
    """Where a statement meets a question in the text. A segment has one mood, so it could not hold both."""
    written = written_marks(turn.words, turn.clauses, turn.marks)
    marks = [(end, mark) for end, mark in enumerate(written, 1) if mark in SENTENCE_ENDS]
    return {end for (end, mark), (_, following) in pairwise(marks) if mark != following}


def _ends_unit(word: Word, word_logit: float, parse: float, weights: Weights) -> bool:
    if word.boundary is None:
        return word_logit > 0
    if (sentence := _sentence_end(word)) >= _SURE:
        return True
    heard = logit(sentence + _COMMA_SHARE * (word.boundary - sentence), smoothing=_CLIP)
    return weights.words * word_logit + weights.prosody * heard + parse + weights.bias > 0


def _sentence_end(word: Word) -> float:
    return (word.boundary or 0.0) * (1 - word.mood.continuation) if word.mood else 0.0

"""Decides which clause ends are also ends of dialogue-act units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from tonfall._turn import Turn, Word
from tonfall_dialogue.features import Spans
from tonfall_dialogue.network import Floats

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
    parsed: float
    """For each of the two clauses beside the boundary that has a full parse."""
    bias: float


# Without sound or punctuation, prosody knows little that the word model does not.
_BY_WORDS = Weights(words=0.8, prosody=0.2, parsed=0.15, bias=0.85)
_BY_DELIVERY = Weights(words=0.6, prosody=0.5, parsed=0.1, bias=0.6)


def sentence_ends(words: Sequence[Word]) -> set[int]:
    """The places of the words after which prosody is sure that a sentence ends."""
    return {place for place, word in enumerate(words) if _sentence_end(word) >= _SURE}


def cut_units(turn: Turn, word_logits: Floats, phrases: Spans) -> Spans:
    """`word_logits` are the word model's log odds of a unit end after each word but the last.

    No unit ends inside one of the `phrases`.
    """
    inside = {gap for first, end in phrases for gap in range(first + 1, end)}
    weights = _BY_DELIVERY if {"sound", "punctuation"} & set(turn.evidence) else _BY_WORDS
    ends = []
    for before, after in pairwise(turn.clauses):
        end = before.span[1]
        parsed = sum(clause.parse.status == "full" for clause in (before, after))
        if end not in inside and _ends_unit(turn.words[end - 1], word_logits[end - 1], parsed, weights):
            ends.append(end)
    return list(pairwise([0, *ends, len(turn.words)]))


def _ends_unit(word: Word, word_logit: float, parsed: int, weights: Weights) -> bool:
    if word.boundary is None:
        return word_logit > 0
    if (sentence := _sentence_end(word)) >= _SURE:
        return True
    heard = _logit(sentence + _COMMA_SHARE * (word.boundary - sentence))
    return weights.words * word_logit + weights.prosody * heard + weights.parsed * parsed + weights.bias > 0


def _sentence_end(word: Word) -> float:
    return (word.boundary or 0.0) * (1 - word.mood.continuation) if word.mood else 0.0


def _logit(probability: float) -> float:
    return math.log((probability + _CLIP) / (1 - probability + _CLIP))

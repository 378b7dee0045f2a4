"""Joins the evidence on each unit's act and class: its words, its mood, and the units before it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall.stage import read_sections
from tonfall.turn import Word
from tonfall_dialogue.acts.classes import CLASSES, class_of
from tonfall_dialogue.acts.features import Spans, Token
from tonfall_dialogue.acts.model import Encoding, Model
from tonfall_dialogue.lang import language_file

_MOODS = Path(__file__).with_name("moods.txt")
_CLASS_MOODS = Path(__file__).with_name("class-moods.txt")
_TINY = 1e-9


@dataclass(frozen=True)
class Probabilities:
    """A row for each unit."""

    acts: Floats
    """Of `model.acts`."""
    classes: Floats
    """Of `CLASSES`."""


def act_probabilities(model: Model, encoding: Encoding, words: Sequence[Word], spans: Spans) -> Probabilities:
    act_scores, class_scores = np.hsplit(model.act_scores(encoding, spans), [len(model.acts)])
    language, names = model.tokeniser.language, tuple(model.acts)
    asked = np.array([[_question_probability(words[end - 1], final=end == len(words))] for _, end in spans])
    worded = np.array([[_worded_as_question(encoding.tokens[slice(*span)], language)] for span in spans])

    # Where the words already ask, the model has weighed that; the melody only rules out telling.
    odds = _question_odds(_MOODS, names)
    odds = np.where(worded, np.minimum(odds, 1), odds)
    acts = _in_sequence(act_scores + np.log(1 - asked + asked * odds), model.transitions)

    by_mood = np.log(1 - asked + asked * _question_odds(_CLASS_MOODS, CLASSES))
    if model.has_classes:
        return Probabilities(acts, _in_sequence(class_scores + by_mood, model.class_transitions))
    by_words = _in_sequence(act_scores, model.transitions) @ _membership(names)
    return Probabilities(acts, _softmax(np.log(by_words + _TINY) + by_mood))


def _in_sequence(scores: Floats, transitions: Floats) -> Floats:
    """The label before is itself uncertain, so every candidate has its say."""
    found = [_softmax(scores[0])]
    for own in scores[1:]:
        found.append(found[-1] @ _softmax(own + transitions))
    return np.array(found)


@cache
def _membership(acts: tuple[str, ...]) -> Floats:
    """(act, class): 1 where the act belongs to the class."""
    return np.array([[class_of(act) == name for name in CLASSES] for act in acts], float)


@cache
def _question_odds(table: Path, labels: tuple[str, ...]) -> Floats:
    odds = {label: float(factor) for factor, names in read_sections(table).items() for label in names}
    return np.array([odds.get(label, 1.0) for label in labels])


def _question_probability(word: Word, *, final: bool) -> float:
    """Squared, because the act model has already seen whatever a weak score took from the words."""
    if (mood := word.mood) is None:
        return 0.0
    return (mood.question / max(mood.question + mood.statement, 1e-6) if final else mood.question) ** 2


@cache
def _openings(language: str) -> dict[str, list[str]]:
    return read_sections(language_file(language, "questions.txt"))


def _worded_as_question(unit: Sequence[Token], language: str) -> bool:
    openings = _openings(language)
    said = [token for token in unit if token.tag != "nonword" and token.form not in openings["before"]]
    return len(said) > 1 and (said[0].stem in openings["words"] or said[0].tag in openings["classes"])


def _softmax(scores: Floats) -> Floats:
    powers = np.exp(scores - scores.max(axis=-1, keepdims=True))
    shares: Floats = powers / powers.sum(axis=-1, keepdims=True)
    return shares

"""Joins the evidence on each unit's act: its words, its mood, and the acts before it in the turn."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall.stage import read_sections
from tonfall.turn import Word
from tonfall_dialogue.acts.features import Spans, Token
from tonfall_dialogue.acts.model import Encoding, Model
from tonfall_dialogue.lang import language_file

_MOODS = Path(__file__).with_name("moods.txt")


def act_probabilities(model: Model, encoding: Encoding, words: Sequence[Word], spans: Spans) -> list[Floats]:
    """For each unit, a probability for each of `model.acts`."""
    odds_if_asked = _question_odds(tuple(model.acts))
    found: list[Floats] = []
    for (first, end), scores in zip(spans, model.act_scores(encoding, spans), strict=True):
        asked = _question_probability(words[end - 1], final=end == len(words))
        # Where the words already ask, the model has weighed that; the melody only rules out telling.
        worded = _worded_as_question(encoding.tokens[first:end], model.tokeniser.language)
        scores = scores + np.log(
            1 - asked + asked * (np.minimum(odds_if_asked, 1) if worded else odds_if_asked)
        )
        # The act before is itself uncertain, so every candidate has its say.
        found.append(found[-1] @ _softmax(scores + model.transitions) if found else _softmax(scores))
    return found


@cache
def _question_odds(acts: tuple[str, ...]) -> Floats:
    odds = {act: float(factor) for factor, names in read_sections(_MOODS).items() for act in names}
    return np.array([odds.get(act, 1.0) for act in acts])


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

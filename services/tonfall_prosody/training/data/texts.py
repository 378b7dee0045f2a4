"""Text for the models of words, and the labels that are assumed where a corpus lacks them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from tonfall_prosody.examples import Example
from tonfall_prosody.features.lexical import coarse_classes
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.training.data.plan import load_plan


@dataclass(frozen=True)
class Texts:
    examples: list[Example]
    share: float
    """How many times an epoch sees them."""
    written: bool
    """Tidy sentences, to which openers, tags and hesitations are added."""


def accent_rates(examples: Sequence[Example], language: str) -> dict[str, float]:
    labels = defaultdict(list)
    for example in examples:
        for word, label in zip(example.words, example.targets[:, Odds.ACCENT].tolist(), strict=True):
            if not np.isnan(label):
                labels[coarse_classes(word, language)[0]].append(label)
    return {name: (sum(found) + 1) / (len(found) + 2) for name, found in labels.items()}


def assume_accents(examples: Sequence[Example], language: str, rates: Mapping[str, float]) -> None:
    """For a language whose texts mark no accents: each word gets the rate of its coarse class."""
    rate_of = cache(lambda word: rates.get(coarse_classes(word, language)[0], 0.5))
    for example in examples:
        example.targets[:, Odds.ACCENT] = [rate_of(word) for word in example.words]


def assume_no_commas(examples: Sequence[Example], language: str) -> None:
    """A corpus of units shows only where boundaries are. Left so, a model would find them everywhere in it.

    So inside a unit there is taken to be none, except beside the word classes where commas are common.
    """
    lists = load_plan(language).speech
    for example in examples:
        for place in np.flatnonzero(np.isnan(example.targets[:-1, Odds.BOUNDARY])).tolist():
            this, following = (coarse_classes(word, language) for word in example.words[place : place + 2])
            after = any(name.replace(" ", "_") in lists["comma after"] for name in this)
            before = any(name.replace(" ", "_") in lists["comma before"] for name in following)
            if not (after or before) and example.targets[place, Odds.UNIT] == 0:
                example.targets[place, Odds.BOUNDARY] = 0


def discount_unworded_questions(examples: Sequence[Example], language: str) -> None:
    """A question in the word order of a statement asks by its tune alone, so it is left to the sound."""
    openers = load_plan(language).speech["asking"]

    def asks(clause: list[str]) -> bool:
        classes = [coarse_classes(word, language) for word in clause]
        inner = [found for found in classes if found[0] not in ("conjunction", "interjection", "other")]
        return (
            any("question word" in found for found in classes[:3])
            or not inner
            or bool({*inner[0]} & {*openers})
        )

    for example in examples:
        ends = np.flatnonzero(example.targets[:, Odds.BOUNDARY] == 1).tolist()
        clauses: list[list[str]] = []
        for before, last in pairwise([-1, *ends]):
            clauses.append(example.words[before + 1 : last + 1])
            if example.targets[last, Odds.QUESTION] == 1:
                tagged = len(clauses) > 1 and len(clauses[-1]) <= 2
                example.targets[last, Odds.QUESTION] = 1 if tagged or any(map(asks, clauses)) else 0.25
            if example.targets[last, Odds.CONTINUATION] == 0:
                clauses = []

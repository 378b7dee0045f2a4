"""From labelled turns to the content of a model file."""

import logging
import random
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tonfall.stage import read_sections, save_model
from tonfall_dialogue.acts.features import (
    Tokeniser,
    Vocabulary,
    answer_features,
    fingerprint,
    history_features,
    time_features,
    unit_features,
    word_features,
)
from tonfall_dialogue.acts.model import FORMAT, HISTORY_SCALE, KIND
from tonfall_dialogue.lang import language_file
from tonfall_dialogue.training.examples import Example
from tonfall_dialogue.training.linear import fit_linear
from tonfall_dialogue.training.network import HISTORY_COLUMNS, TIME_COLUMNS, TrainingTurn, fit_network
from tonfall_dialogue.training.recipe import Recipe

logger = logging.getLogger("tonfall")
Arrays = dict[str, NDArray[Any]]


def fit(examples: Sequence[Example], language: str, recipe: Recipe, path: Path) -> None:
    tokeniser = Tokeniser(language, read_sections(language_file(language, "training/groups.txt")))
    acts = sorted({act for example in examples if example.weight for act in example.acts})
    arrays = _networks(examples, tokeniser, acts, recipe) | _linear(examples, tokeniser, acts, recipe)
    halved = {name: a.astype(np.float16) if a.dtype.kind == "f" else a for name, a in arrays.items()}
    header = {"language": language, "acts": acts, "groups": tokeniser.groups}
    save_model(path, kind=KIND, version=FORMAT, header=header, arrays=halved)


def _vocabulary(lists: Iterable[Iterable[str]], rarest: int) -> Vocabulary:
    counts = Counter(feature for features in lists for feature in features)
    kept = {fingerprint(feature) for feature, count in counts.items() if count >= rarest}
    return Vocabulary(np.array(sorted(kept), np.uint32))


def _networks(examples: Sequence[Example], tokeniser: Tokeniser, acts: list[str], recipe: Recipe) -> Arrays:
    spellings = {word for example in examples for word in example.words}
    own = {word: word_features(tokeniser.token(word)) for word in spellings}
    timed = [
        time_features([*map(tokeniser.token, example.words)], example.timing) if example.timing else []
        for example in examples
    ]
    # A word that only the turns without acts have must be frequent there to earn its row.
    counted = [example for place, example in enumerate(examples) if example.weight or place % 20 == 0]
    everything = [own[word] for example in counted for word in example.words]
    histories = [history_features(example.history) for example in examples]
    everything += [*histories, *(word for turn in timed for word in turn)]
    vocabulary = _vocabulary(everything, recipe.rarest_word)
    rows = {word: vocabulary.rows(features) for word, features in own.items()}
    turns = []
    for example, times, history in zip(examples, timed, histories, strict=True):
        time_rows = [vocabulary.rows(word) for word in times] or [[0] * TIME_COLUMNS] * len(example.words)
        table = np.hstack([[rows[word] for word in example.words], time_rows])
        lengths = [end - first for first, end in example.spans]
        numbers = [acts.index(act) for act in example.acts] or [0] * len(lengths)
        before = vocabulary.rows(history) or [0] * HISTORY_COLUMNS
        turns.append(TrainingTurn(table, lengths, numbers, example.weight, before))

    members = []
    for seed in range(recipe.members):
        logger.info("dialogue, %s: network %d of %d", tokeniser.language, seed + 1, recipe.members)
        members.append(fit_network(turns, len(vocabulary), len(acts), recipe.of_member(seed), seed).export())
    arrays = {name: np.stack([member[name] for member in members]) for name in members[0]}
    for name in ("act", "act_bias"):
        arrays[name] *= recipe.network_share
    return arrays | {"word_features": vocabulary.fingerprints}


def _linear(examples: Sequence[Example], tokeniser: Tokeniser, acts: list[str], recipe: Recipe) -> Arrays:
    logger.info("dialogue, %s: the log-linear act model", tokeniser.language)
    units: list[list[str]] = []
    answers: list[list[str]] = []
    labels: list[int] = []
    previous: list[int] = []
    chance = random.Random(0)
    # Drawing turns by their weight does as well as weighing them, in a fraction of the time.
    for example in (example for example in examples if chance.random() < example.weight):
        tokens = [tokeniser.token(word) for word in example.words]
        numbers = [acts.index(act) for act in example.acts]
        units += (unit_features(tokens, span) for span in example.spans)
        history = history_features(example.history) if chance.random() > recipe.history_dropout else []
        answers += (answer_features(history, span) for span in example.spans)
        labels += numbers
        previous += [-1, *numbers[:-1]]
    vocabulary = _vocabulary(units + answers, recipe.rarest_in_unit)
    rows = [
        [(row, len(unit) ** -0.5) for row in vocabulary.rows(unit)]
        + [(row, HISTORY_SCALE) for row in vocabulary.rows(answer)]
        for unit, answer in zip(units, answers, strict=True)
    ]
    table, transitions = fit_linear(rows, labels, previous, (len(vocabulary), len(acts)), recipe)
    return {
        "unit_features": vocabulary.fingerprints,
        "linear": _coarse(table * recipe.linear_share),
        "transitions": transitions * recipe.linear_share,
    }


def _coarse(weights: NDArray[Any]) -> NDArray[Any]:
    """Most weights are nearly zero. Rounded, they compress to a quarter."""
    return np.asarray(np.round(weights * 32) / 32 + 0.0)  # adding zero turns -0 into 0

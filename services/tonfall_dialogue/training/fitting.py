"""From labelled turns to the content of a model file."""

import logging
import random
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import chain, compress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tonfall._numeric.arrays import Floats
from tonfall.stage import ModelFile, read_sections, save_model
from tonfall_dialogue.acts.classes import CLASSES
from tonfall_dialogue.acts.features import (
    Tokeniser,
    Vocabulary,
    answer_features,
    fingerprint,
    history_features,
    surrounding_features,
    time_features,
    unit_features,
    word_features,
)
from tonfall_dialogue.acts.model import CONTEXT_SCALE, FORMAT, KIND, Model
from tonfall_dialogue.lang import language_file
from tonfall_dialogue.training.examples import Example
from tonfall_dialogue.training.linear import fit_linear
from tonfall_dialogue.training.network import HISTORY_COLUMNS, TIME_COLUMNS, TrainingTurn, fit_network
from tonfall_dialogue.training.recipe import Recipe
from tonfall_dialogue.training.tuning import tune_units

logger = logging.getLogger("tonfall")
Arrays = dict[str, NDArray[Any]]


def fit(examples: Sequence[Example], language: str, recipe: Recipe, path: Path) -> None:
    tokeniser = Tokeniser(language, read_sections(language_file(language, "training/groups.txt")))
    acts = sorted({act for example in examples if example.weight for act in example.acts})
    header: dict[str, Any] = {"language": language, "acts": acts, "groups": tokeniser.groups}
    vocabulary, for_tuning, members = _networks(examples, tokeniser, acts, recipe)
    arrays = {"word_features": vocabulary.fingerprints} | _linear(examples, tokeniser, acts, recipe)

    logger.info("dialogue, %s: the weights for unit ends", language)
    untaught = Model(ModelFile(header, arrays | _stacked(for_tuning)))
    header["unit_weights"] = asdict(tune_units(untaught, examples))

    arrays |= _stacked(members)
    halved = {name: a.astype(np.float16) if a.dtype.kind == "f" else a for name, a in arrays.items()}
    save_model(path, kind=KIND, version=FORMAT, header=header, arrays=halved)


def _stacked(members: Sequence[Arrays]) -> Arrays:
    return {name: np.stack([member[name] for member in members]) for name in members[0]}


def _vocabulary(lists: Iterable[Iterable[str]], rarest: int) -> Vocabulary:
    counts = Counter(feature for features in lists for feature in features)
    kept = {fingerprint(feature) for feature, count in counts.items() if count >= rarest}
    return Vocabulary(np.array(sorted(kept), np.uint32))


def _networks(
    examples: Sequence[Example], tokeniser: Tokeniser, acts: list[str], recipe: Recipe
) -> tuple[Vocabulary, list[Arrays], list[Arrays]]:
    """Their vocabulary, those that have not seen the held-out turns, and those for the model file."""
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
        classes = [CLASSES.index(name) for name in example.classes]
        turns.append(TrainingTurn(table, lengths, numbers, example.weight, before, classes))

    def member(shown: Sequence[TrainingTurn], seed: int) -> Arrays:
        logger.info("dialogue, %s: network %d, on %d turns", tokeniser.language, seed + 1, len(shown))
        arrays = fit_network(shown, len(vocabulary), len(acts), recipe.of_member(seed), seed).export()
        for suffix in ("", "_bias"):
            of_acts, of_classes = np.split(arrays[f"act{suffix}"], [len(acts)], axis=-1)
            arrays[f"act{suffix}"] = of_acts * recipe.network_share
            if of_classes.size:
                arrays[f"class{suffix}"] = of_classes * recipe.class_network_share
        return arrays

    rest = [turn for turn, example in zip(turns, examples, strict=True) if not example.held_out]
    for_tuning = [member(rest, seed) for seed in range(recipe.tuning_members)]
    kept = [] if recipe.train_again else for_tuning
    return (
        vocabulary,
        for_tuning,
        [*kept, *(member(turns, seed) for seed in range(len(kept), recipe.members))],
    )


def _linear(examples: Sequence[Example], tokeniser: Tokeniser, acts: list[str], recipe: Recipe) -> Arrays:
    logger.info("dialogue, %s: the log-linear model", tokeniser.language)
    chance = random.Random(0)
    labelled = [example for example in examples if example.weight]
    turns = []
    for example in labelled:
        tokens = [tokeniser.token(word) for word in example.words]
        history = history_features(example.history) if chance.random() > recipe.history_dropout else []
        units = []
        for span in example.spans:
            around = surrounding_features(tokens, span) if recipe.surroundings else []
            units.append((unit_features(tokens, span), answer_features(history, span) + around))
        turns.append(units)
    vocabulary = _vocabulary(
        (part for turn in turns for unit in turn for part in unit), recipe.rarest_in_unit
    )

    def fitted(names: Sequence[str], labels: Sequence[Sequence[str]], share: float) -> tuple[Floats, Floats]:
        """`labels` has those of each turn's units, or none if the turn is to be left out."""
        rows = [
            [(row, len(unit) ** -0.5) for row in vocabulary.rows(unit)]
            + [(row, CONTEXT_SCALE) for row in vocabulary.rows(context)]
            for turn in compress(turns, labels)
            for unit, context in turn
        ]
        numbers = [[names.index(label) for label in turn] for turn in labels if turn]
        previous = [number for turn in numbers for number in (-1, *turn[:-1])]
        shape = len(vocabulary), len(names)
        table, transitions = fit_linear(rows, [*chain.from_iterable(numbers)], previous, shape, recipe)
        return _coarse(table * share), transitions * share

    arrays: Arrays = {"unit_features": vocabulary.fingerprints}
    # Drawing turns by their weight does as well as weighing them, in a fraction of the time.
    drawn = [example.acts if chance.random() < example.weight else [] for example in labelled]
    arrays["linear"], arrays["transitions"] = fitted(acts, drawn, recipe.linear_share)
    if any(classes := [example.classes for example in labelled]):
        share = recipe.class_linear_share
        arrays["class_linear"], arrays["class_transitions"] = fitted(CLASSES, classes, share)
    return arrays


def _coarse(weights: NDArray[Any]) -> NDArray[Any]:
    """Most weights are nearly zero. Rounded, they compress to a quarter."""
    return np.asarray(np.round(weights * 32) / 32 + 0.0)  # adding zero turns -0 into 0

"""Training the default sound model on top of finished word models, and adapting it to a user's recordings."""

import random
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch

from tonfall._numeric.arrays import Floats, Weights
from tonfall._numeric.odds import sigmoid
from tonfall.stage import save_model
from tonfall_prosody.models.sound import (
    SOUND_FORMAT,
    SOUND_INPUTS,
    SOUND_KIND,
    SoundModel,
    base_and_change,
    network_odds,
    sound_inputs,
    without_sound,
)
from tonfall_prosody.training.data.turns import Recordings, TrainingTurn, TurnSampler
from tonfall_prosody.training.sound.folds import FOLDS
from tonfall_prosody.training.sound.network import Sample, SoundNetwork, fit

SpokenSample = tuple[str, Sample]
"""With its speaker."""
_LOSS_WEIGHTS = (1.0, 0.5, 3.0, 1.0)  # few words end a sentence, so those count more
_UNHEARD = 0.15  # of the turns with sound, which an epoch sees without it
_ADAPTING_EPOCHS = 5


def sample_of(turn: TrainingTurn) -> SpokenSample:
    return turn.speaker, (sound_inputs(turn), turn.targets)


def train_networks(epochs: Sequence[Sequence[SpokenSample]], folds: Mapping[str, int]) -> list[Weights]:
    """One for each fold of speakers, which it leaves out."""
    torch.manual_seed(0)
    members: list[Weights] = []
    for fold in range(FOLDS):
        own = [[sample for speaker, sample in epoch if folds[speaker] != fold] for epoch in epochs]
        network, name = SoundNetwork(SOUND_INPUTS), f"sound {fold + 1}"
        members.append(
            fit(
                network,
                _epochs(own, fold),
                name=name,
                epochs=len(own),
                batch_words=800,
                loss_weights=_LOSS_WEIGHTS,
                decay=0.1,
            )
        )
    return members


def unseen_odds(members: Sequence[Weights], turn: TrainingTurn, fold: int) -> tuple[Floats, Floats]:
    """`base_and_change` by the network that has not heard this turn's speaker."""
    member = {name: array[None].astype(np.float32) for name, array in members[fold].items()}
    return base_and_change(turn, *network_odds(member, sound_inputs(turn), turn.hypotheses, heard=True))


def save_sound_model(path: Path, members: Sequence[Weights], header: Mapping[str, Any]) -> None:
    """A model that was adapted from one of format 1 stays in that format."""
    arrays = {name: np.stack([member[name] for member in members]) for name in members[0]}
    own = {key: value for key, value in header.items() if key not in ("kind", "format")}
    save_model(path, kind=SOUND_KIND, version=header.get("format", SOUND_FORMAT), header=own, arrays=arrays)


def adapt_sound_model(own: Recordings, sampler: TurnSampler, model: SoundModel, path: Path) -> None:
    """Goes on training the model gently. Where the new turns have no label, its own answer stands in."""
    epochs, members = [], []
    for _ in range(_ADAPTING_EPOCHS):
        turns = list(sampler.draw([own]))
        for turn in turns:
            np.copyto(turn.targets, sigmoid(model.odds(turn)), where=np.isnan(turn.targets))
        epochs.append([sample_of(turn)[1] for turn in turns])
    for number, weights in enumerate(zip(*model.members.values(), strict=True)):
        network, name = SoundNetwork(SOUND_INPUTS), f"adapting {number + 1}"
        network.load_state_dict(dict(zip(model.members, map(torch.from_numpy, weights), strict=True)))
        members.append(
            fit(
                network,
                _epochs(epochs, number),
                name=name,
                epochs=len(epochs),
                batch_words=300,
                loss_weights=_LOSS_WEIGHTS,
                decay=0,
                step=6e-4,
            )
        )
    save_sound_model(path, members, model.header | {"adapted": True})


def _epochs(epochs: Sequence[Sequence[Sample]], seed: int) -> Callable[[], list[Sample]]:
    """Gives them one by one in an order of its own, with the sound taken from some of the turns."""
    rng = random.Random(seed)
    waiting = rng.sample(epochs, len(epochs))
    return lambda: [
        (without_sound(inputs) if rng.random() < _UNHEARD else inputs, targets)
        for inputs, targets in waiting.pop()
    ]

"""Training the default sound model, on top of finished word models."""

import itertools
import random
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import torch

from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import sigmoid
from tonfall.stage import save_model
from tonfall_prosody.models.files import FORMAT
from tonfall_prosody.models.sound import SOUND_INPUTS, SOUND_KIND, SoundModel, sound_inputs
from tonfall_prosody.training.data.turns import QuestionOdds, Recordings, TrainingTurn, TurnSampler
from tonfall_prosody.training.network import Sample, SoundNetwork, fit

_LOSS_WEIGHTS = (1.0, 0.5, 1.0, 1.0)
_MEMBERS = 3
_ADAPTING_EPOCHS = 5


def _sample(turn: TrainingTurn) -> Sample:
    return sound_inputs(turn), turn.targets


def _save(path: Path, members: Sequence[Mapping[str, Floats]], questions: QuestionOdds) -> None:
    arrays = {name: np.stack([member[name] for member in members]) for name in members[0]}
    save_model(path, kind=SOUND_KIND, version=FORMAT, header={"questions": questions}, arrays=arrays)


def _epoch_cycle(sets: list[list[Sample]], seed: int) -> Callable[[], list[Sample]]:
    return itertools.cycle(random.Random(seed).sample(sets, len(sets))).__next__


def train_sound_model(
    corpora: Sequence[Recordings], sampler: TurnSampler, path: Path, *, epochs: int
) -> None:
    sets = [[_sample(turn) for turn in sampler.draw(corpora)] for _ in range(epochs)]
    train = partial(fit, epochs=epochs, batch_words=800, loss_weights=_LOSS_WEIGHTS, decay=0.1)
    members = [
        train(SoundNetwork(SOUND_INPUTS), _epoch_cycle(sets, n), name=f"sound {n + 1}")
        for n in range(_MEMBERS)
    ]
    _save(path, members, sampler.questions)


def adapt_sound_model(own: Recordings, sampler: TurnSampler, model: SoundModel, path: Path) -> None:
    """Goes on training the model gently. Where the new turns have no label, its own answer stands in."""
    sets, members = [], []
    for _ in range(_ADAPTING_EPOCHS):
        turns = list(sampler.draw([own]))
        for turn in turns:
            before = sigmoid(model.odds(turn))
            np.copyto(turn.targets, before, where=np.isnan(turn.targets))
        sets.append([_sample(turn) for turn in turns])
    train = partial(
        fit, epochs=_ADAPTING_EPOCHS, batch_words=300, loss_weights=_LOSS_WEIGHTS, decay=0, step=6e-4
    )
    for number, weights in enumerate(model.members):
        network = SoundNetwork(SOUND_INPUTS)
        network.load_state_dict({name: torch.from_numpy(array) for name, array in weights.items()})
        members.append(train(network, _epoch_cycle(sets, number), name=f"adapting {number + 1}"))
    _save(path, members, sampler.questions)

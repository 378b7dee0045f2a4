"""The sound model's network in torch, and its training loop."""

import logging
import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils.rnn import pad_sequence
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from tonfall_prosody.models.odds import PROSODIC

logger = logging.getLogger("tonfall")
_ENTRY, _SOUND_STATES, _SOUND_DROPOUT = 96, 48, 0.25
Sample = tuple[NDArray[Any], ...]
"""A network's inputs and then the targets, each with one row a word."""


class Network(nn.Module):
    def __init__(self, inputs: int, states: int, outputs: int, dropout: float) -> None:
        super().__init__()
        self.ahead = nn.LSTM(inputs, states, batch_first=True)
        self.behind = nn.LSTM(inputs, states, batch_first=True)
        self.hidden, self.output = nn.Linear(inputs + 3 * states, states), nn.Linear(states, outputs)
        self.dropout = nn.Dropout(dropout)

    def run(self, inputs: Tensor, lengths: Tensor) -> Tensor:
        steps = torch.arange(inputs.shape[1])
        mirror = (lengths[:, None] - 1 - steps).clamp(min=0)
        rows = torch.arange(len(inputs))[:, None]
        inputs = self.dropout(inputs)
        backward = self.behind(inputs[rows, mirror])[0][rows, mirror] * (steps < lengths[:, None])[..., None]
        following = functional.pad(backward[:, 1:], (0, 0, 0, 1))
        states = self.dropout(torch.cat([self.ahead(inputs)[0], backward, following], dim=2))
        outputs: Tensor = self.output(self.hidden(torch.cat([inputs, states], dim=2)).relu())
        return outputs


class SoundNetwork(Network):
    def __init__(self, features: int) -> None:
        super().__init__(_ENTRY, _SOUND_STATES, PROSODIC, dropout=_SOUND_DROPOUT)
        self.entry = nn.Linear(features, _ENTRY)

    def forward(self, inputs: Tensor, lengths: Tensor) -> Tensor:
        prior = 3 * inputs[..., :PROSODIC]
        if self.training:
            inputs = inputs + 0.1 * torch.randn_like(inputs)
        return prior + self.run(self.entry(inputs).relu(), lengths)


def _loss(odds: Tensor, targets: Tensor, loss_weights: Tensor) -> Tensor:
    known = ~targets.isnan()
    targets = targets.nan_to_num()
    losses = functional.binary_cross_entropy_with_logits(odds, targets, reduction="none")
    return (losses * known * loss_weights).sum() / known.any(dim=2).sum().clamp(min=1)


def _batches(samples: Sequence[Sample], words: int, rng: random.Random) -> list[list[Sample]]:
    batches: list[list[Sample]] = [[]]
    for sample in sorted(samples, key=lambda sample: len(sample[0]) * rng.uniform(0.85, 1.15)):
        if (len(batches[-1]) + 1) * len(sample[0]) > words and batches[-1]:
            batches.append([])
        batches[-1].append(sample)
    rng.shuffle(batches)
    return batches


def fit(
    network: Network,
    draw: Callable[[], Sequence[Sample]],
    *,
    name: str,
    epochs: int,
    batch_words: int,
    loss_weights: Sequence[float],
    decay: float,
    step: float = 4e-3,
) -> dict[str, NDArray[np.float16]]:
    """`draw` makes each epoch's samples anew. Returns a moving average of the weights."""
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=decay, fused=True)
    average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(0.95))
    rng, weights = random.Random(0), torch.tensor(loss_weights)
    for epoch in range(epochs):
        batches, total = _batches(draw(), batch_words, rng), 0.0
        for number, batch in enumerate(batches):
            progress = (epoch + number / len(batches)) / epochs
            optimiser.param_groups[0]["lr"] = step * min(0.1 + 30 * progress, 1.05 - progress)
            *inputs, targets = (
                [torch.from_numpy(array) for array in part] for part in zip(*batch, strict=True)
            )
            lengths = torch.tensor([len(rows) for rows in targets])
            odds = network(*(pad_sequence(part, batch_first=True) for part in inputs), lengths)
            loss = _loss(odds, pad_sequence(targets, batch_first=True, padding_value=np.nan), weights)
            optimiser.zero_grad()
            loss.backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            optimiser.step()
            total += loss.item()
            if number % max(1, len(batches) // 10) == 0:
                average.update_parameters(network)
        logger.info("%s: epoch %d of %d, loss %.4f", name, epoch + 1, epochs, total / len(batches))
    return {key: value.numpy().astype(np.float16) for key, value in average.module.state_dict().items()}

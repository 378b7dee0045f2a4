"""Training the live detector's network."""

import logging
import random
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils.rnn import pad_sequence
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from tonfall.stage import save_model
from tonfall_prosody.signal import features, windows
from tonfall_prosody.signal.model import FORMAT, KIND, STRIDE, Output
from tonfall_prosody.training.data.recordings import Recording
from tonfall_prosody.training.signal.samples import SignalSample, draw_samples

logger = logging.getLogger("tonfall")
_STATES = 128
_DROPOUT = 0.15
_BATCH = 6_000  # frames
_STEP = 5e-3
_LOSS_WEIGHTS = (2.0, 1.0, 2.0, 1.0, 1.0, 0.7)  # on each `Output`, and on the ends of words
_BIAS = (1.8, 0.0, 0.0, 0.4, 1.0)
"""Log odds added to each `Output`. Boundaries are rare, and a missed one costs more than a false one.
Accents are moved from the sparse labels' scale a little towards the dense ones'."""


class SignalNetwork(nn.Module):
    def __init__(self, states: int) -> None:
        super().__init__()
        self.entry = nn.Linear(STRIDE * features.COUNT, states)
        self.memory = nn.LSTM(states, states, batch_first=True)
        self.hidden = nn.Linear(3 * states + windows.COUNT, states)
        self.output = nn.Linear(states, len(Output) + 1)
        self.dense_accents = nn.Parameter(torch.ones(1))
        self.dropout = nn.Dropout(_DROPOUT)

    def forward(self, samples: Sequence[SignalSample]) -> Tensor:
        """Log odds for the windows of all the samples."""
        frames = pad_sequence([torch.from_numpy(sample.frames) for sample in samples], batch_first=True)
        states = self.memory(self.entry(frames.reshape(len(samples), -1, STRIDE * features.COUNT)).relu())[0]
        steps = np.vstack([sample.steps + row * states.shape[1] for row, sample in enumerate(samples)])
        read = states.flatten(0, 1).index_select(0, torch.from_numpy(steps).flatten())
        own = torch.from_numpy(np.vstack([sample.windows for sample in samples]))
        inputs = torch.cat([self.dropout(read.reshape(len(own), 3 * states.shape[2])), own], dim=1)
        odds: Tensor = self.output(self.hidden(inputs).relu())
        return odds


def _loss(network: SignalNetwork, samples: Sequence[SignalSample]) -> Tensor:
    odds = network(samples)
    targets = torch.from_numpy(np.vstack([np.column_stack([one.targets, one.word_ends]) for one in samples]))
    losses = functional.binary_cross_entropy_with_logits(odds, targets.nan_to_num(), reduction="none")
    total = (losses * ~targets.isnan() * torch.tensor(_LOSS_WEIGHTS)).sum()

    firsts = np.cumsum([0, *(len(sample.accents) for sample in samples)])
    words = np.concatenate(
        [
            np.where(one.words < 0, firsts[-1], one.words + first)
            for one, first in zip(samples, firsts, strict=False)
        ]
    )
    labels = torch.from_numpy(np.concatenate([*(one.accents for one in samples), [np.nan]], dtype=np.float32))
    dense_accents = torch.tensor([one.dense_accents for one in samples for _ in one.accents] + [False])
    highest = torch.full_like(labels, -99).scatter_reduce(
        0, torch.from_numpy(words), odds[:, Output.ACCENT], "amax"
    )
    known = (highest > -99) & ~labels.isnan()
    accents = functional.binary_cross_entropy_with_logits(
        (highest + dense_accents * 2 * network.dense_accents)[known], labels[known], reduction="sum"
    )
    return (total + _LOSS_WEIGHTS[Output.ACCENT] * accents) / max(1, len(odds))


def _batches(samples: Sequence[SignalSample], rng: random.Random) -> list[list[SignalSample]]:
    batches: list[list[SignalSample]] = [[]]
    for sample in sorted(samples, key=lambda sample: len(sample.frames) * rng.uniform(0.9, 1.1)):
        if (len(batches[-1]) + 1) * len(sample.frames) > _BATCH and batches[-1]:
            batches.append([])
        batches[-1].append(sample)
    rng.shuffle(batches)
    return batches


def train_signal_model(corpora: Mapping[str, Sequence[Recording]], path: Path, *, epochs: int) -> None:
    network, rng = SignalNetwork(_STATES), random.Random(0)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(0.95))
    for epoch in range(epochs):
        batches, total = _batches(list(draw_samples(corpora, rng)), rng), 0.0
        for number, batch in enumerate(batches):
            progress = (epoch + number / len(batches)) / epochs
            optimiser.param_groups[0]["lr"] = _STEP * min(0.1 + 30 * progress, 1.02 - progress)
            loss = _loss(network, batch)
            optimiser.zero_grad()
            loss.backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            optimiser.step()
            total += loss.item()
            if number % 5 == 0:
                average.update_parameters(network)
        logger.info("signal: epoch %d of %d, loss %.4f", epoch + 1, epochs, total / len(batches))
    weights = {
        name: value.numpy() for name, value in average.module.state_dict().items() if name != "dense_accents"
    }
    weights["output.weight"] = weights["output.weight"][: len(Output)]
    weights["output.bias"] = weights["output.bias"][: len(Output)] + _BIAS
    arrays = {name: array.astype(np.float16) for name, array in weights.items()}
    save_model(path, kind=KIND, version=FORMAT, header={}, arrays=arrays)

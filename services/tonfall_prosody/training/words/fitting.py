"""The word models' loss, and a training loop that goes on from its checkpoint."""

import logging
import random
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from tonfall._numeric.arrays import Floats
from tonfall_prosody.models.words.outputs import ACCENT, CASE, CLAUSE, MARK
from tonfall_prosody.training.words.passages import Passage
from tonfall_prosody.training.words.transcripts import ANY

logger = logging.getLogger("tonfall")
_LOSS_WEIGHTS = {"clause": 0.6, "mark": 1.0, "case": 0.6, "accent": 0.3}
_SAVE_SECONDS = 120
_WARM_UP = 0.03  # of the steps


def padded(arrays: Sequence[NDArray[Any]], fill: float = 0) -> Tensor:
    table = np.full((len(arrays), max(map(len, arrays)), *arrays[0].shape[1:]), fill, arrays[0].dtype)
    for row, array in zip(table, arrays, strict=True):
        row[: len(array)] = array
    return torch.from_numpy(table)


def batches_of(sizes: Sequence[int], most: int, seed: int) -> list[list[int]]:
    """Indices of passages of about one size, in batches of at most `most` padded units, in random order."""
    rng = random.Random(seed)
    batches: list[list[int]] = [[]]
    longest = 0
    for place in sorted(range(len(sizes)), key=lambda place: sizes[place] * rng.uniform(0.95, 1.05)):
        longest = max(longest, sizes[place])
        if (len(batches[-1]) + 1) * longest > most and batches[-1]:
            batches.append([])
            longest = sizes[place]
        batches[-1].append(place)
    rng.shuffle(batches)
    return batches


def log_shares(outputs: Tensor) -> dict[str, Tensor]:
    """For each kind of label: the log probability of each of its classes."""

    def marks(odds: Tensor) -> Tensor:
        yes, no = functional.logsigmoid(odds).unbind(-1), functional.logsigmoid(-odds).unbind(-1)
        return torch.stack([no[0], yes[0] + yes[1], yes[0] + no[1] + no[2], yes[0] + no[1] + yes[2]], dim=-1)

    cases = outputs[..., CASE].log_softmax(-1)
    return {"clause": marks(outputs[..., CLAUSE]), "mark": marks(outputs[..., MARK]), "case": cases}


def label_loss(outputs: Tensor, batch: Sequence[Passage]) -> Tensor:
    """Summed over the words: minus the log probability of all the classes that a label leaves possible."""
    accents = padded([passage.transcript["accent"] for passage in batch], np.nan)
    losses = functional.binary_cross_entropy_with_logits(
        outputs[..., ACCENT], accents.nan_to_num(), reduction="none"
    )
    total = _LOSS_WEIGHTS["accent"] * (losses * ~accents.isnan()).sum()
    for kind, shares in log_shares(outputs).items():
        labels = padded([passage.transcript[kind] for passage in batch], ANY)
        possible = labels[..., None] >> torch.arange(4, dtype=torch.uint8) & 1 > 0
        total = total - _LOSS_WEIGHTS[kind] * shares.masked_fill(~possible, -1e4).logsumexp(-1).sum()
    return total


def teacher_loss(outputs: Tensor, taught: Sequence[Floats]) -> Tensor:
    """Summed over the words: the cross-entropy against a teacher's outputs."""
    targets = padded(taught, np.nan).float()
    known, shares = ~targets[..., :1].isnan(), log_shares(outputs)
    losses = [
        -_LOSS_WEIGHTS[kind] * (wanted.exp() * shares[kind] * known).sum()
        for kind, wanted in log_shares(targets.nan_to_num()).items()
    ]
    return torch.stack(losses).sum()


def fit(
    network: nn.Module,
    optimisers: Sequence[torch.optim.Optimizer],
    epoch_steps: Callable[[int], Sequence[Callable[[], Tensor]]],
    *,
    epochs: int,
    checkpoint: Path,
    notes: dict[Any, Tensor] | None = None,
) -> None:
    """`epoch_steps` gives an epoch's steps, each a function that returns its batch's loss for a word.

    `notes`, which the steps may fill, is saved and restored with the weights.
    """
    rates = [(group, group["lr"]) for optimiser in optimisers for group in optimiser.param_groups]
    notes, done = {} if notes is None else notes, (0, 0)
    if checkpoint.exists():
        state = torch.load(checkpoint)
        network.load_state_dict(state["network"])
        for optimiser, saved in zip(optimisers, state["optimisers"], strict=True):
            optimiser.load_state_dict(saved)
        groups = [group for optimiser in optimisers for group in optimiser.param_groups]
        rates = [(group, rate) for group, (_, rate) in zip(groups, rates, strict=True)]
        torch.set_rng_state(state["random"])
        notes.update(state["notes"])
        done = state["done"]

    def save(done: tuple[int, int]) -> None:
        state = {"network": network.state_dict(), "optimisers": [each.state_dict() for each in optimisers]}
        draft = checkpoint.with_suffix(".part")
        checkpoint.parent.mkdir(parents=True, exist_ok=True)
        torch.save(state | {"random": torch.get_rng_state(), "notes": notes, "done": done}, draft)
        draft.replace(checkpoint)

    network.train()
    losses, saved_at = [], time.monotonic()
    for epoch in range(done[0], epochs):
        steps = epoch_steps(epoch)
        for number in range(done[1] if epoch == done[0] else 0, len(steps)):
            progress = (epoch + number / len(steps)) / epochs
            for group, rate in rates:
                group["lr"] = rate * min(0.02 + progress / _WARM_UP, 1, 1.3 * (1.01 - progress))
            loss = steps[number]()
            loss.backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1.0, error_if_nonfinite=True)
            for optimiser in optimisers:
                optimiser.step()
                optimiser.zero_grad()
            losses.append(loss.item())
            if time.monotonic() > saved_at + _SAVE_SECONDS:
                logger.info("%s: %.0f%% done, loss %.4f", checkpoint.stem, 100 * progress, np.mean(losses))
                save((epoch, number + 1))
                losses, saved_at = [], time.monotonic()
        save((epoch + 1, 0))
    network.eval()

"""Trains the log-linear act model: a unit's n-grams, and the act before it."""

from collections.abc import Sequence
from typing import Any

import torch
from numpy.typing import NDArray
from torch.nn.functional import cross_entropy, embedding, embedding_bag

from tonfall_dialogue.training.recipe import Recipe


def fit_linear(
    units: Sequence[Sequence[tuple[int, float]]],
    acts: Sequence[int],
    previous: Sequence[int],
    shape: tuple[int, int],
    recipe: Recipe,
) -> tuple[NDArray[Any], NDArray[Any]]:
    """(feature, act) and (previous act, act) weights.

    A unit is its features' rows, each with its value. `previous` is -1 for a turn's first unit.
    """
    table = torch.zeros(shape, requires_grad=True)
    transitions = torch.zeros(shape[1] + 1, shape[1], requires_grad=True)
    lengths = torch.tensor([len(unit) for unit in units])
    rows = torch.tensor([row for unit in units for row, _ in unit])
    scales = torch.tensor([scale for unit in units for _, scale in unit]) * (rows > 0)
    offsets = lengths.cumsum(0) - lengths
    targets, before = torch.tensor(acts), torch.tensor(previous) + 1
    optimiser = torch.optim.LBFGS(
        [table, transitions], max_iter=recipe.linear_steps, history_size=8, line_search_fn="strong_wolfe"
    )

    def objective() -> torch.Tensor:
        optimiser.zero_grad()
        logits = embedding_bag(rows, table, offsets, mode="sum", per_sample_weights=scales)
        logits = logits + embedding(before, transitions, padding_idx=0)
        penalty = recipe.linear_penalty * table.square().sum() + transitions.square().sum()
        loss = (cross_entropy(logits, targets, reduction="sum") + penalty) / len(units)
        loss.backward()
        return loss

    optimiser.step(objective)
    return table.detach().numpy(), transitions.detach().numpy()[1:]

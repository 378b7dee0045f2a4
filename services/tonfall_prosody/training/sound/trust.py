"""How far to believe the sound, learnt on speakers whom the models have not heard."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import sigmoid
from tonfall_prosody.features import interference as signs
from tonfall_prosody.models.odds import PROSODIC, Odds

_STEPS, _NEWTON_STEPS = 300, 25


def fit_trust(base: Floats, change: Floats, interference: Floats, targets: Floats) -> dict[str, list[float]]:
    """The share of the sound's `change` to believe for each decision, and how interference lowers it.

    Returns them as the sound model's header holds them. Each argument has a row a word.
    """
    before, added, measured = _tensors(base, change, interference)
    trust = torch.full((PROSODIC,), 0.8, requires_grad=True)
    weights = torch.full((signs.COUNT,), 0.3, requires_grad=True)
    allowance = torch.tensor([0.3], requires_grad=True)

    def odds() -> Tensor:
        # The corpora have too few real questions to tell; the networks have learnt from drawn rises.
        shares = torch.where(torch.arange(PROSODIC) == Odds.QUESTION, 1, trust.clamp(0, 1))
        return (
            before + shares * torch.exp(-(measured @ weights.abs() - allowance.abs()).relu())[:, None] * added
        )

    _minimise(odds, [trust, weights, allowance], targets)
    trust.data[Odds.QUESTION] = 1
    return {
        "trust": _listed(trust.clamp(0, 1)),
        "interference": _listed(torch.cat([weights, allowance]).abs()),
    }


def fit_combination(sources: Floats, targets: Floats, weights: Floats) -> Floats:
    """How much each of `accurate`'s `sources` counts for each decision. `weights` are the words' own.

    The probe has learnt where clauses end from read speech alone, and the left-out speakers read too, which
    flatters it. So for those two decisions the result is halfway to that of a fit without the probe.
    """
    combination = _regression(sources, targets, weights)
    unprobed = _regression(sources * np.array([1, 1, 0, 1])[:, None, None], targets, weights)
    combination[:, : Odds.QUESTION] = (combination + unprobed)[:, : Odds.QUESTION] / 2
    return combination


def _regression(sources: Floats, targets: Floats, weights: Floats) -> Floats:
    """Logistic, for each decision, by Newton's method. A little decay keeps the weights finite."""
    found = np.zeros((PROSODIC, len(sources)))
    for values, inputs, labels in zip(found, sources.T, targets.T, strict=True):
        known = weights * ~np.isnan(labels)
        for _ in range(_NEWTON_STEPS):
            shares = sigmoid(inputs @ values)
            curvature = inputs.T * (known * shares * (1 - shares)) @ inputs + np.eye(len(values))
            values -= np.linalg.solve(
                curvature, inputs.T @ (known * (shares - np.nan_to_num(labels))) + values
            )
    return found.T.astype(np.float32)


def _tensors(*arrays: Floats) -> list[Tensor]:
    return [torch.from_numpy(np.asarray(array, np.float32)) for array in arrays]


def _listed(values: Tensor) -> list[float]:
    return [round(value, 3) for value in values.tolist()]


def _minimise(odds: Callable[[], Tensor], parameters: Sequence[Tensor], targets: Floats) -> None:
    [labels] = _tensors(targets)
    known, optimiser = (~labels.isnan()).float(), torch.optim.Adam(parameters)
    for step in range(_STEPS):
        optimiser.param_groups[0]["lr"] = 0.04 * (1 - step / _STEPS)
        optimiser.zero_grad()
        functional.binary_cross_entropy_with_logits(odds(), labels.nan_to_num(), known).backward()
        optimiser.step()

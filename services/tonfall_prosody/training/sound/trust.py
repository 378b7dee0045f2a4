"""How far to believe the sound, learnt on speakers whom the models have not heard."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from tonfall._numeric.arrays import Floats
from tonfall_prosody.features import interference as signs
from tonfall_prosody.models.odds import PROSODIC, Odds

_STEPS = 300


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


def fit_probe_combination(odds: Floats, probed: Floats, clarity: Floats, targets: Floats) -> Floats:
    """The gain, overlap and shift of `Probe.change`, which are 0 but for accents.

    The probe knows nothing of questions. Its boundaries help on the training corpora's left-out speakers, but
    do harm on other corpora, where the text encoder and the pauses already know what it hears.
    """
    before, heard, clear = _tensors(odds, probed, clarity)
    values = torch.zeros(3, PROSODIC, requires_grad=True)
    _minimise(
        lambda: before + clear * (values[0] * heard - values[1] * before + values[2]), [values], targets
    )
    values.data[:, : Odds.ACCENT] = 0
    return values.detach().numpy()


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

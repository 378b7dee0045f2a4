"""Causal filters that keep their state between blocks of frames."""

from functools import cache

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall_prosody.features.track import FRAMES_A_SECOND

LONGEST_BLOCK = 1000
"""Frames. Over many more, the powers of a pole would underflow."""


class Decay:
    """y[n] = pole * y[n - 1] + x[n], with a column for each pole, and without a loop over the frames."""

    def __init__(self, poles: Floats) -> None:
        self._state, self._powers = np.zeros_like(poles), _powers(tuple(poles.tolist()))

    def __call__(self, values: Floats) -> Floats:
        powers = self._powers[: len(values)]
        filtered = powers * (self._state + np.cumsum(values / powers, axis=0))
        self._state = filtered[-1]
        return filtered


@cache
def _powers(poles: tuple[complex, ...]) -> Floats:
    return np.array(poles) ** np.arange(1, LONGEST_BLOCK + 1)[:, None]


class LowPasses:
    """Butterworth filters of the second order, by impulse invariance; a column for each cut-off in Hz."""

    def __init__(self, hertz: tuple[float, ...]) -> None:
        poles = np.exp(2 * np.pi * np.array(hertz) / FRAMES_A_SECOND * np.exp(0.75j * np.pi))
        self._decay, self._gain = Decay(poles), (1 / (1 - poles)).imag

    def __call__(self, values: Floats) -> Floats:
        return self._decay(values[:, None]).imag / self._gain


class Peak:
    """The highest value so far, which sinks by `fall` each frame."""

    def __init__(self, fall: float) -> None:
        self._fall, self._peak = fall, -np.inf

    def __call__(self, values: Floats) -> Floats:
        sunk = self._fall * np.arange(1, len(values) + 1)
        peaks = np.maximum(np.maximum.accumulate(values + sunk), self._peak) - sunk
        self._peak = peaks[-1]
        return peaks


class Recent:
    """Puts the last `size` frames of the past before each block."""

    def __init__(self, size: int, columns: int, initial: float = 0) -> None:
        self._past = np.full((size, columns), initial, np.float32)

    def __call__(self, rows: Floats) -> Floats:
        joined = np.concatenate([self._past, rows])
        self._past = joined[len(rows) :]
        return joined

"""The focus detector of Petzold (1995): the F0 maximum from which the contour steps down for good."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from tonfall._numeric.arrays import Floats

_SMOOTHING = 9  # frames
_SIGNIFICANT = 1.0  # semitones by which the contour must turn back from a maximum or a minimum
_SHORTEST_FALL = 20  # frames
_LEVEL_ACCENT = 6.0  # semitones of fall that an accent counts for by itself


def find_focus(contour: Floats, nuclei: Sequence[int], accents: Sequence[float]) -> tuple[int, float]:
    """Which nucleus has the focus, and its share of the weight that it and its best rival have.

    `contour` is in semitones, NaN where unvoiced, and `nuclei` are places in it.
    """
    sizes = np.zeros(len(nuclei))
    for peak, size in falls(contour):
        nearest = np.abs(np.array(nuclei) - peak).argmin()
        sizes[nearest] = max(sizes[nearest], size)
    # What follows the focus loses its accents, so each later accent speaks against a syllable.
    plain = np.append(1 - np.array(accents[1:]), 1) + 1e-3
    weights = (np.array(accents) + 1e-3) * (_LEVEL_ACCENT + sizes) * np.sqrt(np.cumprod(plain[::-1])[::-1])
    return int(weights.argmax()), float(weights.max() / np.sort(weights)[-2:].sum())


def falls(contour: Floats) -> list[tuple[int, float]]:
    """The frame at which each long fall of the simplified contour starts, and its size in semitones."""
    voiced = ~np.isnan(contour)
    # Consonants bend the pitch at the edges of a voiced stretch.
    frames = np.flatnonzero(voiced[:-2] & voiced[1:-1] & voiced[2:]) + 1
    if len(frames) < _SMOOTHING:
        return []
    around = np.clip(
        np.arange(len(frames))[:, None] + np.arange(_SMOOTHING) - _SMOOTHING // 2, 0, len(frames) - 1
    )
    smooth = np.sort(contour[frames][around])[:, _SMOOTHING // 2].tolist()
    return [
        (int(frames[first]), smooth[first] - smooth[last])
        for first, last in pairwise(_turning_points(smooth))
        if smooth[first] > smooth[last] and frames[last] - frames[first] >= _SHORTEST_FALL
    ]


def _turning_points(values: list[float]) -> list[int]:
    points, high, low, direction = [], 0, 0, 0
    for place, value in enumerate(values):
        high, low = place if value >= values[high] else high, place if value < values[low] else low
        if direction >= 0 and value < values[high] - _SIGNIFICANT:
            points.append(high)
            direction, low = -1, place
        elif direction <= 0 and value > values[low] + _SIGNIFICANT:
            points.append(low)
            direction, high = 1, place
    return [*points, high if direction > 0 else low]

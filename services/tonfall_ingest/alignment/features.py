"""The mel cepstra that PocketSphinx's English model was trained on."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from tonfall._numeric.arrays import Floats
from tonfall.stage import RATE, Samples

FRAMES_A_SECOND = 100
_STEP, _WINDOW, _FFT = RATE // FRAMES_A_SECOND, 410, 512  # samples
_BANDS, _LOWEST, _HIGHEST = 25, 130.0, 6800.0  # Hz
_CEPSTRA, _LIFTER, _EMPHASIS = 13, 22, 0.97
_BLOCK = 2000  # frames
_MOST_GAIN = 20.0  # by which noise suppression changes a band's power, either way
_DEPTH = 3e-6  # of the loud frames' power: the model has never heard digital silence
_AUDIBLE = 1e-3  # likewise
_NEAR = 20  # frames on both sides of an audible one that count for the mean
_MEMORY = 1000  # frames on both sides from which the mean is taken


def features(samples: Samples) -> Floats:
    """For each frame: the cepstrum less its local mean, its slope and its curvature."""
    size = max(1, len(samples) // _STEP)
    powers = np.concatenate([_powers(samples, at, min(_BLOCK, size - at)) for at in range(0, size, _BLOCK)])
    _suppress_noise(powers)
    level = powers.mean(axis=1)
    loud = float(np.percentile(level, 99)) + 1e-20
    cepstra = np.einsum("tb,bc->tc", np.log(powers / loud + _DEPTH), _cosines())
    # Long pauses stay out of the mean, which should describe the voice and the microphone.
    weights = (_sums(level[:, None] > _AUDIBLE * loud, _NEAR) > 0) + np.float32(1e-3)
    cepstra -= _sums(cepstra * weights, _MEMORY) / _sums(weights, _MEMORY)
    padded = np.pad(cepstra, ((3, 3), (0, 0)), "edge")
    slopes = padded[5:-1] - padded[1:-5]
    curvatures = padded[6:] - padded[2:-4] - padded[4:-2] + padded[:-6]
    return np.stack([cepstra, slopes, curvatures], axis=1)


def _suppress_noise(powers: Floats) -> None:
    """In place, with the constants of the model's training: a band's lower envelope is taken for noise."""
    near = np.abs(np.arange(_BANDS)[:, None] - np.arange(_BANDS)) <= 4
    smoothing = near / near.sum(axis=0)
    power = powers[0].astype(np.float64)
    noise, floor, peak = power / _MOST_GAIN, power / _MOST_GAIN, np.zeros(_BANDS)
    for frame in powers:
        power = 0.7 * power + 0.3 * frame + 1e-20
        noise += np.where(power >= noise, 0.005, 0.5) * (power - noise)
        signal = np.maximum(power - noise, 1e-20)
        floor += np.where(signal >= floor, 0.005, 0.5) * (signal - floor)
        peak *= 0.85
        unmasked = np.where(signal < 0.85 * peak, 0.2 * peak, signal)
        peak = np.maximum(peak, signal)
        frame *= (np.maximum(unmasked, floor) / power).clip(1 / _MOST_GAIN, _MOST_GAIN) @ smoothing


def _sums(rows: NDArray[np.generic], reach: int) -> Floats:
    totals = np.pad(np.cumsum(rows, axis=0, dtype=np.float64), ((1, 0), (0, 0)))
    places = np.arange(len(rows))
    sums = totals[np.minimum(places + reach + 1, len(rows))] - totals[np.maximum(places - reach, 0)]
    return np.asarray(sums, np.float32)


def _powers(samples: Samples, first: int, count: int) -> Floats:
    length = (count - 1) * _STEP + _WINDOW
    piece = samples[first * _STEP : first * _STEP + length].astype(np.float64)
    piece = np.pad(piece - _EMPHASIS * np.concatenate([piece[:1], piece[:-1]]), (0, length - len(piece)))
    frames = np.lib.stride_tricks.sliding_window_view(piece, _WINDOW)[::_STEP]
    spectra = np.abs(np.fft.rfft(frames * np.hamming(_WINDOW), _FFT)) ** 2
    return np.asarray(np.einsum("tf,bf->tb", spectra, _filters()), np.float32)


@cache
def _filters() -> Floats:
    """Triangles of unit area, evenly spaced in mel, with their corners on the spectrum's bins."""
    spacing = RATE / _FFT
    corners = np.round((np.geomspace(700 + _LOWEST, 700 + _HIGHEST, _BANDS + 2) - 700) / spacing)
    bins = np.arange(_FFT // 2 + 1)
    triangles = np.array([np.interp(bins, corners[band : band + 3], [0, 1, 0]) for band in range(_BANDS)])
    return np.asarray(triangles / triangles.sum(axis=1, keepdims=True), np.float32)


@cache
def _cosines() -> Floats:
    """The orthonormal cosine transform, liftered."""
    order = np.arange(_CEPSTRA)
    cosines = np.cos(np.pi * np.outer(np.arange(_BANDS) + 0.5, order) / _BANDS)
    scale = np.sqrt(np.where(order, 2, 1) / _BANDS) * (1 + _LIFTER / 2 * np.sin(np.pi * order / _LIFTER))
    return np.asarray(cosines * scale, np.float32)

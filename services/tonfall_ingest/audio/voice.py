"""A speaker's usual pitch and level over a whole recording, which no single turn shows."""

from collections.abc import Sequence

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from tonfall.stage import RATE, Samples
from tonfall.turn import Voice
from tonfall_ingest.audio.levels import decibels, in_frames

_RATE = 4_000  # the first harmonics are enough
_WINDOW, _HOP = 192, 80  # samples: three periods of the lowest pitch, and 20 ms
_LAGS = slice(7, 64)  # 570 to 63 Hz
_TAPER = np.hanning(_WINDOW + 2)[1:-1]
_PERIODIC = 0.7
_OCTAVE_COST = 0.06  # twice the period is a period too
_LOUD = 20.0  # dB below the loud frames, down to which pitch is measured
_FEWEST, _MOST = 25, 10_000  # frames


def measure_voice(turns: Sequence[Samples]) -> Voice | None:
    """From the sound of one speaker's turns. None if too little of it is voiced."""
    turns = [turn for turn in turns if len(turn) >= _WINDOW * RATE // _RATE]
    if not turns:
        return None
    level = float(np.percentile(np.concatenate([decibels(in_frames(turn)) for turn in turns]), 95))
    stride = 1 + sum(map(len, turns)) * _RATE // (RATE * _HOP * _MOST)
    frames = np.concatenate(
        [sliding_window_view(soxr.resample(turn, RATE, _RATE), _WINDOW)[:: _HOP * stride] for turn in turns]
    )
    hertz = _pitches(frames[decibels(frames) > level - _LOUD])
    if len(hertz) < _FEWEST:
        return None
    return Voice(pitch=round(float(np.median(hertz)), 1), level=round(level, 1))


def _pitches(frames: Samples) -> Samples:
    """Of the clearly periodic frames, by autocorrelation. A median forgives the errors of single frames."""
    tapered = np.vstack([_TAPER, (frames - frames.mean(axis=1, keepdims=True)) * _TAPER])
    correlation = np.fft.irfft(np.abs(np.fft.rfft(tapered, 2 * _WINDOW)) ** 2)[:, : _LAGS.stop + 1]
    correlation /= correlation[:, :1] + 1e-20
    correlation = correlation[1:] / correlation[0]
    left, middle, right = (correlation[:, _LAGS.start + step : _LAGS.stop + step] for step in (-1, 0, 1))
    peak = (middle > left) & (middle >= right)
    shift = np.where(peak, 0.5 * (left - right) / np.minimum(left - 2 * middle + right, -1e-9), 0)
    height = np.where(peak, middle - 0.25 * (left - right) * shift, 0)
    lags = np.arange(_LAGS.start, _LAGS.stop) + shift
    best = np.arange(len(frames)), (height - _OCTAVE_COST * np.log2(lags)).argmax(axis=1)
    hertz: Samples = _RATE / lags[best][height[best] > _PERIODIC]
    return hertz

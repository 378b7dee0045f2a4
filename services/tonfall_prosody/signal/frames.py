"""Pitch and band levels every 10 ms, from sound in blocks. Only the band up to 4 kHz is used."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tonfall._numeric.arrays import Floats
from tonfall.stage import RATE, Samples
from tonfall_prosody.features import pitch
from tonfall_prosody.features.track import FRAMES_A_SECOND, Track
from tonfall_prosody.signal.filters import Peak

BLOCK = 8
"""Frames that are worked on together. All decisions fall at the end of a block."""
HOP = RATE // FRAMES_A_SECOND
WINDOW = pitch.WINDOW * RATE // pitch.RATE
LEVEL_FALL = 0.01  # dB a frame by which the memory of loud frames fades
MELS = 16

_FFT = pitch.FFT * RATE // pitch.RATE  # so the lower bins are those that `pitch` expects
_TAPER = np.hanning(WINDOW + 2)[1:-1]
_HERTZ = np.fft.rfftfreq(pitch.FFT, 1 / pitch.RATE)


def _bands() -> Floats:
    """The band in which pitch is heard, that of loudness, the paper's three, and a mel spectrum."""
    edges = (60, 1000), (60, 3400), (50, 300), (300, 2300), (2300, 3600)
    plain = [(low <= _HERTZ) & (high > _HERTZ) for low, high in edges]
    corners = np.geomspace(700 + 60, 700 + 3700, MELS + 2) - 700
    return np.column_stack(plain + [np.interp(_HERTZ, corners[k : k + 3], [0, 1, 0]) for k in range(MELS)])


_BANDS = _bands()


class FrameAnalyser:
    """Gives a Track whose loudness is absolute, and whose `tilt` has a column for each band."""

    def __init__(self) -> None:
        self._loud, self._path = Peak(LEVEL_FALL), pitch.LivePath(BLOCK)

    def __call__(self, samples: Samples) -> Track:
        """`samples` holds the windows of a whole number of blocks."""
        frames = sliding_window_view(samples.astype(float), WINDOW)[::HOP]
        frames = frames - frames.sum(axis=1, keepdims=True) / WINDOW
        spectrum = np.fft.rfft(frames * _TAPER, _FFT)[:, : len(_HERTZ)]
        power = spectrum.real**2 + spectrum.imag**2
        bands = power @ _BANDS + 1e-24
        levels = 10 * np.log10(bands)
        pitches, strengths = pitch.candidates(power / (bands[:, 1:2] + power.max(axis=1, keepdims=True)))
        contour, periodicity = self._path(pitches, strengths, levels[:, 0] - self._loud(levels[:, 0]))
        return Track(contour, periodicity, levels[:, 1], levels[:, 2:] - levels[:, 1:2])


def span(frames: int) -> int:
    """The samples that so many frames cover."""
    return (frames - 1) * HOP + WINDOW

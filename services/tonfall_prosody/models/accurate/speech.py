"""Whisper's frozen encoder."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tonfall._numeric.arrays import Floats
from tonfall.stage import RATE, Samples
from tonfall_prosody.models.accurate.pretrained import layer_weights, whisper_ends
from tonfall_prosody.models.accurate.transformer import Layer, gelu, normalised, standardised

_FFT, _HOP, _BANDS = 400, 160, 80
FRAME = 2 * _HOP / RATE
"""Seconds from one state to the next."""


class SpeechEncoder:
    def __init__(self, name: str, layers: int, *, quantised: bool = True) -> None:
        self._ends = whisper_ends(name, "encoder")
        self._layers = [Layer(layer_weights(name, layer), quantised=quantised) for layer in range(layers)]

    def states(self, samples: Samples, probed: int) -> tuple[Floats, Floats]:
        """After so many layers, standardised; and after all, as the decoder reads them. At most 30 s."""
        states = self._convolved("conv2", self._convolved("conv1", log_mel(samples), 1), 2)
        states += self._ends["embed_positions.weight"][: len(states)]
        for layer in self._layers[:probed]:
            states = layer.encode_speech(states)
        inner = standardised(states)
        for layer in self._layers[probed:]:
            states = layer.encode_speech(states)
        return inner, normalised(self._ends, "layer_norm", states)

    def _convolved(self, name: str, frames: Floats, stride: int) -> Floats:
        kernel = self._ends[f"{name}.weight"]
        spans = sliding_window_view(np.pad(frames, ((1, 1), (0, 0))), 3, axis=0)[::stride]
        return gelu(
            spans.reshape(len(spans), -1) @ kernel.reshape(len(kernel), -1).T + self._ends[f"{name}.bias"]
        )


def log_mel(samples: Samples) -> Floats:
    """Whisper's input, with the sound brought to one level."""
    samples = samples * (0.5 / max(np.abs(samples).max(), 1e-6))
    frames = sliding_window_view(np.pad(samples, _FFT // 2, mode="reflect"), _FFT)[::_HOP][:-1]
    spectrum = np.fft.rfft(frames * np.hanning(_FFT + 1)[:-1].astype(np.float32))
    levels = np.log10(np.maximum((spectrum.real**2 + spectrum.imag**2) @ _mel_filters(), 1e-10))
    scaled: Floats = (np.maximum(levels, levels.max() - 8) + 4) / 4
    return scaled


@cache
def _mel_filters() -> Floats:
    """Slaney's: triangles of equal area, evenly spaced below 1 kHz and by equal ratios above."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE / 2 / 1000) / step, _BANDS + 2)
    edges = np.where(mels < 15, mels * 200 / 3, 1000 * np.exp(step * (mels - 15)))
    hertz = np.fft.rfftfreq(_FFT, 1 / RATE)[:, None]
    rising, falling = (hertz - edges[:-2]) / np.diff(edges)[:-1], (edges[2:] - hertz) / np.diff(edges)[1:]
    filters: Floats = np.maximum(np.minimum(rising, falling), 0) * 2 / (edges[2:] - edges[:-2])
    return filters.astype(np.float32)

"""Whisper's frozen encoder, and what it hears in each word and round its end."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall.stage import RATE, Samples, to_samples
from tonfall_prosody.hypotheses import NO_WORD
from tonfall_prosody.models.accurate.pretrained import encoder_weights, fingerprint
from tonfall_prosody.models.accurate.transformer import gelu, speech_layer, standardised
from tonfall_prosody.models.network import one_thread

_FFT, _HOP, _BANDS = 400, 160, 80
_FRAME = 2 * _HOP / RATE  # seconds from one state to the next
_WINDOW, _MARGIN = (
    12.0,
    1.0,
)  # seconds: the words that end in a window are heard together, with a margin round them
_SHORTEST = 3.0  # seconds; less sound is filled up with silence
_ENDING = 0.12  # seconds before and after a word's end


class SpeechEncoder:
    def __init__(self, name: str, layers: int, expected: int | None = None) -> None:
        self._weights, self._layers = encoder_weights(name, layers, expected), layers
        self.fingerprint = fingerprint(self._weights)

    def word_states(
        self, samples: Samples, start: Times, end: Times, after: Indices
    ) -> Iterator[tuple[Indices, Floats]]:
        """Window by window: some words' places, and for each the mean states of the word, of its last moment,
        of the moment after it and of the next word's first."""
        onward = np.where(after == NO_WORD, end + _ENDING, np.clip(start[after], end, end + _MARGIN))
        stretches = np.array(
            [
                (np.maximum(start, end - 2 * _MARGIN), end),
                (np.maximum(start, end - _ENDING), end),
                (end, end + _ENDING),
                (onward, onward + _ENDING),
            ]
        )
        numbers = (end - end.min()) // np.ceil(np.ptp(end) / (np.ptp(end) // _WINDOW + 1) + 0.01)
        for number in np.unique(numbers):
            places = np.flatnonzero(numbers == number)
            own = stretches[:, :, places]
            opens = min(max(own.min() - _MARGIN / 2, 0), len(samples) / RATE)
            states = self.states(samples[to_samples(opens) : to_samples(max(opens, own.max() + _MARGIN / 2))])
            first, last = np.round((own - opens) / _FRAME).astype(np.intp).transpose(1, 2, 0)
            first = first.clip(0, len(states) - 1)
            last = last.clip(first + 1, len(states))
            sums = np.vstack([0 * states[0], states.cumsum(axis=0)])
            means = (sums[last] - sums[first]) / (last - first)[..., None].astype(np.float32)
            yield places, means.reshape(len(places), -1)

    def states(self, samples: Samples) -> Floats:
        """One for each 20 ms. Whisper learnt on 30 seconds at a time; the probe learns on unpadded sound."""
        with one_thread():
            spectra = log_mel(np.pad(samples, (0, max(to_samples(_SHORTEST) - len(samples), 8 * _HOP))))
            states = self._convolved("conv2", self._convolved("conv1", spectra, 1), 2)
            states += self._weights["positions"][: len(states)]
            for layer in range(self._layers):
                states = speech_layer(self._weights, layer, states)
        return standardised(states)

    def _convolved(self, name: str, frames: Floats, stride: int) -> Floats:
        kernel = self._weights[f"{name}.weight"]
        spans = sliding_window_view(np.pad(frames, ((1, 1), (0, 0))), 3, axis=0)[::stride]
        return gelu(
            spans.reshape(len(spans), -1) @ kernel.reshape(len(kernel), -1).T + self._weights[f"{name}.bias"]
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

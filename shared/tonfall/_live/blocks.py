"""A stream's PCM as fixed blocks of samples, at the rate of all decoded sound."""

from collections.abc import Iterator

import numpy as np
import soxr

from tonfall._live.listening import block_bytes, heard_after
from tonfall._live.messages import SAMPLE_BYTES
from tonfall.stage import RATE, Samples

_FULL_SCALE = 2**15


def to_pcm(samples: Samples) -> bytes:
    return np.clip(np.round(samples * _FULL_SCALE), -_FULL_SCALE, _FULL_SCALE - 1).astype("<i2").tobytes()


class Blocks:
    def __init__(self, rate: int) -> None:
        self._rate, self._rest, self._taken = rate, b"", 0
        # From 8 kHz, a filter would hold back 120 ms. Interpolation holds back nothing.
        quality = "MQ" if rate > RATE else "QQ"
        self._resampler = soxr.ResampleStream(rate, RATE, 1, quality=quality) if rate != RATE else None

    def feed(self, pcm: bytes, *, last: bool) -> Iterator[tuple[float, Samples]]:
        """Each block, after the seconds heard with it."""
        pcm, size = self._rest + pcm, block_bytes(self._rate)
        whole = len(pcm) - len(pcm) % size
        self._rest = pcm[whole:]
        for first in range(0, whole, size):
            self._taken += size
            yield heard_after(self._taken, self._rate), self._samples(pcm[first : first + size], last=False)
        if last:
            seconds = (self._taken + len(self._rest)) // SAMPLE_BYTES / self._rate
            yield round(seconds, 3), self._samples(self._rest, last=True)

    def _samples(self, pcm: bytes, *, last: bool) -> Samples:
        samples = np.frombuffer(pcm, "<i2", len(pcm) // SAMPLE_BYTES).astype(np.float32)
        samples /= _FULL_SCALE
        return self._resampler.resample_chunk(samples, last) if self._resampler else samples

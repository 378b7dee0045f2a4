"""Reading uploaded sound."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from tonfall._errors import TonfallError

Samples = NDArray[np.float32]

RATE = 16_000
"""Samples a second of all decoded sound."""
LONGEST = 4 * 3600
"""Seconds. A compressed file can unpack to any length."""
_RATES = range(4_000, 384_001)
_BLOCK = 1 << 18


@contextmanager
def _opened(data: bytes, name: str) -> Iterator[soundfile.SoundFile]:
    if not data:
        raise TonfallError("bad_audio", f"{name} is empty; send the recording, or leave the audio out")
    try:
        with soundfile.SoundFile(io.BytesIO(data)) as file:
            if file.samplerate not in _RATES:
                message = f"{name} claims {file.samplerate} samples a second; save it at 8 to 96 kHz"
                raise TonfallError("bad_audio", message)
            yield file
    except soundfile.LibsndfileError as error:
        message = (
            f"{name} is not readable sound ({error.error_string.rstrip('.')}); use WAV, FLAC, Ogg or MP3"
        )
        raise TonfallError("bad_audio", message) from error


def count_channels(data: bytes, name: str) -> int:
    with _opened(data, name) as file:
        return int(file.channels)


def read_audio(data: bytes, name: str, *, channel: int | None = None) -> Samples:
    """One channel, or the mean of all, at `RATE`."""
    blocks, frames = [], 0
    with _opened(data, name) as file:
        resampler = soxr.ResampleStream(file.samplerate, RATE, 1, dtype="float32")
        while len(block := file.read(_BLOCK, dtype="float32", always_2d=True)):
            frames += len(block)
            if frames > LONGEST * file.samplerate:
                message = f"{name} is longer than {LONGEST // 3600} hours; send it in parts"
                raise TonfallError("too_large", message)
            if not (np.abs(block) <= 2.0**31).all():  # also false for NaN
                raise TonfallError("bad_audio", f"{name} has samples that are not numbers; export it again")
            mono = block.mean(axis=1) if channel is None else np.ascontiguousarray(block[:, channel])
            blocks.append(resampler.resample_chunk(mono))
        blocks.append(resampler.resample_chunk(np.zeros(0, np.float32), last=True))
    samples: Samples = np.concatenate(blocks)
    if not len(samples):
        raise TonfallError("bad_audio", f"{name} holds no sound: it has a header and no samples")
    return samples


def write_wav(samples: Samples) -> bytes:
    file = io.BytesIO()
    soundfile.write(file, samples, RATE, format="WAV", subtype="FLOAT")
    return file.getvalue()


def to_samples(seconds: float) -> int:
    return round(seconds * RATE)

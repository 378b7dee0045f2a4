"""Reading uploaded sound."""

import io

import soundfile

from tonfall._sound.decoding import RATE, count_channels, decode
from tonfall._sound.track import Samples

__all__ = ["RATE", "Samples", "count_channels", "read_audio", "to_samples", "write_wav"]


def read_audio(data: bytes, name: str, *, channel: int | None = None) -> Samples:
    """One channel, or the mix of all, at `RATE`. `name` is for messages.

    In a running stage the mix is read-only, since the turn's stages may share it. Copy it to change it.
    """
    return decode(data, name, channel).samples


def write_wav(samples: Samples) -> bytes:
    """A WAV file from which `read_audio` gets the very same samples."""
    file = io.BytesIO()
    soundfile.write(file, samples, RATE, format="WAV", subtype="FLOAT")
    return file.getvalue()


def to_samples(seconds: float) -> int:
    """The nearest index into what `read_audio` gives."""
    return round(seconds * RATE)

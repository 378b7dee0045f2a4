"""What a decoder gives, and the errors that all decoders share."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tonfall.turn import TonfallError

Samples = NDArray[np.float32]

LONGEST = 4 * 3600
"""Seconds. A compressed file can unpack to any length."""


@dataclass
class Track:
    """The sound of an open file."""

    channels: int
    blocks: Iterator[tuple[int, Samples]]
    """Each with its samples a second, a row for each instant and a column for each channel."""
    stated: float | None = None
    """The seconds that the file says it lasts."""
    lost: float = 0.0
    """The share of the file's sound data that could not be decoded, once all blocks are read."""


def unreadable(name: str, cause: str) -> TonfallError:
    message = f"{name} is not readable sound ({cause.rstrip('.')}); use WAV, FLAC, Ogg, MP3, M4A or WebM"
    return TonfallError("bad_audio", message)

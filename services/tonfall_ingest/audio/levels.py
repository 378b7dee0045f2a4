"""How loud a sound is, and how much of it is clipped."""

import numpy as np

from tonfall.stage import RATE, Samples

FRAMES_A_SECOND = 50
_LOUD = 15.0  # dB below the level, down to which a frame counts as loud
_CEILING = 0.95  # of the usual highest peak: resampling and lossy codecs make a flat top ripple
_FLAT = 4  # samples of a frame at the ceiling; a glottal pulse that is not cut off has one or two there


def in_frames(samples: Samples) -> Samples:
    return samples[: len(samples) - len(samples) % (RATE // FRAMES_A_SECOND)].reshape(
        -1, RATE // FRAMES_A_SECOND
    )


def decibels(frames: Samples) -> Samples:
    blocks = np.array_split(frames, 1 + len(frames) // 10_000)  # `var` copies what it is given
    return np.concatenate([10 * np.log10(block.var(axis=1) + 1e-12) for block in blocks])


def loudness(samples: Samples) -> tuple[float | None, float | None]:
    """`level` and `clipped`, as the Turn's `sound` defines them. Clipping shows at any later gain."""
    frames = in_frames(samples)
    if not len(frames):
        return None, None
    levels = decibels(frames)
    level = float(np.percentile(levels, 95))
    loud = np.abs(frames[levels > level - _LOUD][:30_000])
    ceiling = _CEILING * min(1.0, float(np.percentile(loud.max(axis=1), 98)))
    clipped = np.mean(np.count_nonzero(loud >= ceiling, axis=1) >= _FLAT)
    return round(level, 1), round(float(clipped), 3)

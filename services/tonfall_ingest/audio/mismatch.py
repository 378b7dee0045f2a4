"""Whether sound and words plainly do not belong together, judged by loudness alone."""

import numpy as np

from tonfall.stage import Samples
from tonfall.turn import Word
from tonfall_ingest.audio.levels import FRAMES_A_SECOND, decibels, in_frames

_STEADY = 4.0  # dB; speech varies by 13 dB or more, even in noise
_DEEPEST = 50.0  # dB below the loud frames; digital silence counts as no quieter
_QUIET = 0.35  # of the way from the quiet frames to the loud ones
_LOUDER_PAUSES = 6.0  # dB; in a meeting, other voices can make a speaker's pauses 3 dB louder than the words


def mismatch(samples: Samples, words: list[Word], start: float, *, rough: bool) -> str | None:
    """What is wrong, if anything. The sound begins at `start`; `rough` times are only estimates."""
    frames = in_frames(samples)
    spans = [
        (first, max(first + 1, round((word.end - start) * FRAMES_A_SECOND)))
        for word in words
        if word.start is not None and word.end is not None
        if 0 <= (first := int((word.start - start) * FRAMES_A_SECOND)) < len(frames)
    ]
    if len(spans) < 3 or len(frames) < FRAMES_A_SECOND:
        return None
    levels = decibels(frames)
    spoken = np.zeros(len(levels), bool)
    for first, last in spans:
        spoken[first:last] = True
    # A few words in a long, silent recording are loud frames too.
    high = max(np.percentile(levels, 95), np.percentile(levels[spoken], 95))
    low = max(np.percentile(levels, 5), high - _DEEPEST)
    if high - low < _STEADY:
        return "the sound is steady, like noise or a tone"
    loud = levels > low + _QUIET * (high - low)
    within = slice(spans[0][0], spans[-1][1])
    if np.count_nonzero(loud) > 4 * np.count_nonzero(loud[within]) + 5 * FRAMES_A_SECOND:
        return "most of the sound lies before the first word or after the last"
    if rough:
        return None
    silent = sum(not loud[first:last].any() for first, last in spans)
    if silent >= 3 and silent > 0.4 * len(spans):
        return f"{silent} of the {len(spans)} words fall in silence"
    pauses = levels[within][~spoken[within]]
    if len(pauses) >= FRAMES_A_SECOND / 2 and np.median(pauses) > np.median(levels[spoken]) + _LOUDER_PAUSES:
        return "the pauses are louder than the words"
    return None

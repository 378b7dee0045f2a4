"""Times that fit the sound only when multiplied: the recogniser's frames were taken for shorter."""

from collections.abc import Callable, Sequence

import numpy as np

from tonfall.stage import Samples
from tonfall.turn import Notice, Word
from tonfall_ingest.audio.levels import FRAMES_A_SECOND, decibels, in_frames

_FACTORS = (2, 3, 4)
_FRAME = 0.01  # seconds that writers take a frame to last
_FEWEST_WORDS = 5
# Letters in a second of words. These hold over many words; a few may be faster.
_USUAL = 16.0  # up to which the times are believed
_SLOWEST = 6.0
_FASTEST = 22.0
_GAP = 0.1  # seconds; so much of a pause counts as speech, since some recognisers end words early
_BETTER = 0.1  # by which the words must follow the loudness better, as a correlation
_FITTING = 0.35  # and at least so well
_UNCOVERED = 0.2  # of the loud frames may lie after the last word
_TOLERANCE = 0.25  # seconds that words may run past the sound


def scale_warning(words: Sequence[Word], sound: Callable[[], Samples], name: str) -> Notice | None:
    """A transcript of the start of a recording ends early too, but its words are not too fast."""
    timed = [word for word in words if word.start is not None and word.end is not None]
    spans = np.array([(word.start, word.end) for word in timed])
    if len(timed) < _FEWEST_WORDS:
        return None
    gaps = np.clip(spans[1:, 0] - spans[:-1, 1], 0, None)
    seconds = float(np.diff(spans).sum() + np.minimum(gaps, _GAP).sum())
    leeway = 1 + len(timed) ** -0.5
    if seconds <= 0 or (rate := sum(len(word.word) for word in timed) / seconds) <= _USUAL * leeway:
        return None
    frames = in_frames(sound())
    length, end = len(frames) / FRAMES_A_SECOND, spans.max()
    if not (factors := [k for k in _FACTORS if k * end <= length + _TOLERANCE and rate / k >= _SLOWEST]):
        return None
    levels = decibels(frames)
    low, high = np.percentile(levels, [5, 95])
    loud = levels > (max(low, high - 50) + high) / 2

    def uncovered(factor: int) -> float:
        return float(loud[round(factor * end * FRAMES_A_SECOND) :].sum() / max(1, loud.sum()))

    def agreement(factor: int) -> float:
        """Up to the last word only, since speech after it says nothing against the times."""
        spoken = np.zeros(min(len(loud), round(factor * end * FRAMES_A_SECOND)), bool)
        for first, last in np.round(spans * factor * FRAMES_A_SECOND).astype(int):
            spoken[first:last] = True
        heard = loud[: len(spoken)]
        return float(np.corrcoef(spoken, heard)[0, 1]) if len({*spoken}) == len({*heard}) == 2 else 0.0

    factors = [factor for factor in factors if uncovered(factor) <= _UNCOVERED < uncovered(1)]
    if not factors:
        return None
    factor = max(factors, key=lambda factor: agreement(factor) - uncovered(factor))
    if rate < _FASTEST * leeway and agreement(factor) < max(_FITTING, agreement(1) + _BETTER):
        return None
    message = (
        f"the words' times fit {name} only when multiplied by {factor}: the recogniser's frames probably "
        f"last {factor * _FRAME:g} s ({factor * 10} ms), not {_FRAME:g} s; write the times again with that "
        "frame length, or for a Kaldi or Sphinx-3 lattice set `frame_length`"
    )
    return Notice(code="times_scaled", message=message)

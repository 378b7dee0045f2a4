"""Features from a recogniser's word times: durations, speaking rate and pauses."""

import re
from functools import lru_cache

import numpy as np

from tonfall._numeric.arrays import Floats, Times
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses
from tonfall_prosody.language import shared_lists

_NEARBY = 8  # words on each side over which the speaking rate is taken
_NUCLEUS, _ONE_SOUND = (
    re.compile("|".join(shared_lists("sounds")[name])) for name in ("vowel letters", "one sound")
)
COUNT = 13


@lru_cache(maxsize=100_000)
def _size(word: str) -> tuple[float, float]:
    """About how many syllables and speech sounds a word has, by its spelling in any language."""
    if word.startswith("<"):
        return 1.0, 4.0
    digits = sum(letter.isdigit() for letter in word)
    if word.isupper() and len(word) <= 4:  # spelt out
        return float(len(word)), 2.0 * len(word)
    word = word.lower()
    sounds = len(_ONE_SOUND.sub("x", re.sub(r"[\W\d]", "", word)))
    return max(1, len(_NUCLEUS.findall(word)) + 1.7 * digits), max(1, sounds + 5 * digits)


def usual_durations(hypotheses: Hypotheses, start: Times, end: Times) -> tuple[Times, Times]:
    """How long each word would take at the speaker's rate just there; and that rate, as a logarithm."""
    syllables, sounds = np.array([_size(word) for word in hypotheses.words]).T
    plain = 0.04 + 0.055 * sounds + 0.04 * syllables
    path = hypotheses.path if len(hypotheses.path) else np.arange(len(plain))
    slowness = np.clip(np.log((np.maximum(end - start, 0)[path] + 0.02) / plain[path]), -1, 0.8)
    sums = np.concatenate([[0], np.cumsum(slowness)])
    middle = np.searchsorted(np.sort(start[path]), start)
    first, last = np.maximum(middle - _NEARBY, 0), np.minimum(middle + _NEARBY + 1, len(path))
    rate = (sums[last] - sums[first]) / (last - first + 2)  # few words say little, so they count for less
    return plain * np.exp(rate), rate


def timing_features(hypotheses: Hypotheses, start: Times, end: Times) -> Floats:
    before, after = hypotheses.before, hypotheses.after
    syllables, sounds = np.array([_size(word) for word in hypotheses.words]).T
    usual, rate = usual_durations(hypotheses, start, end)
    duration = np.clip(end - start, 0.02, 2.5)
    pause_before = np.where(before == NO_WORD, 0, np.clip(start - end[before], 0, 1.5))
    pause_after = np.where(after == NO_WORD, 0, np.clip(start[after] - end, 0, 1.5))
    columns = [
        np.log(duration / 0.3),
        np.clip(2 * np.log(duration / usual), -3, 3),
        np.clip(4 * (duration - usual), -2, 4),
        np.clip(2 * np.log((duration + pause_after) / usual), -3, 4),
        4 * rate,
        np.log(np.minimum(syllables, 8)),
        np.log(np.minimum(sounds, 20) / 4),
        np.log1p(10 * pause_before),
        np.log1p(10 * pause_after),
        pause_after > 0.025,
        before == NO_WORD,
        after == NO_WORD,
        [word.startswith("<") for word in hypotheses.words],
    ]
    return np.column_stack(columns).astype(np.float32)

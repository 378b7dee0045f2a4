"""Which words a reader is shown as emphasised."""

from heapq import nlargest
from math import log

from tonfall.turn import Turn, Word

# Chosen on the training files; benchmarks/emphasis.py measures them.
_LEAST_EMPHASIS = 0.9  # standard deviations
_LEAST_ACCENT = 0.7
_WORDS_FOR_ONE = 11  # where more are marked, none stands out


def emphasised(turn: Turn) -> set[int]:
    """The indices of the words that are surely accented, and much more so than is usual for them."""
    strengths = {
        place: _strength(word)
        for place, word in enumerate(turn.words)
        if (word.emphasis or 0) >= _LEAST_EMPHASIS and (word.accent or 0) >= _LEAST_ACCENT
    }
    most = max(1, round(len(turn.words) / _WORDS_FOR_ONE))
    return set(nlargest(most, strengths, key=strengths.__getitem__))


def _strength(word: Word) -> float:
    """Emphasis alone would favour articles and conjunctions, whose odds have the furthest to rise."""
    return (word.emphasis or 0) - log(max(1 - (word.accent or 0), 1e-3))

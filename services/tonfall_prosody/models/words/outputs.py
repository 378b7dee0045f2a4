"""What a word model says of each word, and the classes of marks and capitals that it chooses from."""

from enum import IntEnum

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import sigmoid

CLAUSE, ACCENT, MARK, CASE = slice(0, 3), 3, slice(4, 7), slice(7, 11)
"""The columns. `CLAUSE` and `MARK` each hold three log odds: that anything ends here; if so, that the
sentence goes on; if not, that it asks. `CASE` holds a logit for each `Case`."""
OUTPUTS = CASE.stop
_SIGNS = np.array(["", ",", ".", "?"])
# The probability from which a mark is written. On held-out lines, F1 is highest near it.
_LIKELY_ENOUGH = 0.38


class Mark(IntEnum):
    NONE = 0
    COMMA = 1
    STOP = 2
    QUESTION = 3


class Case(IntEnum):
    LOWER = 0
    CAPITAL = 1
    UPPER = 2
    """IBM"""
    MIXED = 3
    """McDonald, iPhone"""


def mark_of(punctuation: str) -> Mark:
    signs = set(punctuation)
    if "?" in signs:
        return Mark.QUESTION
    if signs & set(".!…"):
        return Mark.STOP
    return Mark.COMMA if signs & set(",;:–—") else Mark.NONE


def marks_to_write(odds: Floats) -> list[str]:
    """From the three log odds of the word model's `MARK`."""
    marked, goes_on, asks = sigmoid(odds).T
    kind = np.where(goes_on > 0.5, Mark.COMMA, np.where(asks > 0.5, Mark.QUESTION, Mark.STOP))
    likely = (marked * np.maximum(goes_on, 1 - goes_on) > _LIKELY_ENOUGH) | (marked > 0.5)
    signs: list[str] = _SIGNS[kind * likely].tolist()
    return signs


def case_of(word: str) -> Case:
    stem = word.partition("'")[0] or word  # IBM's is as IBM
    if stem == stem.lower():
        return Case.LOWER
    if stem[1:] == stem[1:].lower():
        return Case.CAPITAL
    return Case.UPPER if stem == stem.upper() else Case.MIXED

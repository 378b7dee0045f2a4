"""What a word model says of each word, and the classes of marks and capitals that it chooses from."""

from enum import IntEnum

CLAUSE, ACCENT, MARK, CASE = slice(0, 3), 3, slice(4, 7), slice(7, 11)
"""The columns. `CLAUSE` and `MARK` each hold three log odds: that anything ends here; if so, that the
sentence goes on; if not, that it asks. `CASE` holds a logit for each `Case`."""
OUTPUTS = CASE.stop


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


def case_of(word: str) -> Case:
    stem = word.partition("'")[0] or word  # IBM's is as IBM
    if stem == stem.lower():
        return Case.LOWER
    if stem[1:] == stem[1:].lower():
        return Case.CAPITAL
    return Case.UPPER if stem == stem.upper() else Case.MIXED

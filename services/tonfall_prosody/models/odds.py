"""The decisions that the models give log odds for."""

from enum import IntEnum


class Odds(IntEnum):
    """The columns of a model's output."""

    BOUNDARY = 0
    CONTINUATION = 1
    """Against the sentence's end, given a boundary."""
    QUESTION = 2
    """Against a statement, given the sentence's end."""
    ACCENT = 3
    CAPITAL = 4
    """Word model only: written with a capital inside a sentence."""
    UNIT = 5
    """Word model only: the boundary ends a dialogue act. It lets corpora that mark only those teach too."""


PROSODIC = Odds.ACCENT + 1
"""How many columns a prosody model gives."""

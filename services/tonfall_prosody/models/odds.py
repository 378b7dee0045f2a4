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


PROSODIC = len(Odds)
"""How many columns a prosody model gives."""

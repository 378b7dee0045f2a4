"""What the dialogue stage remembers from turn to turn, and what it asks back."""

from tonfall._turn.base import Layer


class Clarification(Layer):
    """A question back to the speaker."""

    text: str
    """In the speaker's language."""


class Memory(Layer):
    """The state of a dialogue."""

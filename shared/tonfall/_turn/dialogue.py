"""The layer of the dialogue stage."""

from tonfall._turn.base import Layer, Probability, Span
from tonfall._turn.graph import MoodName
from tonfall._turn.meaning import Semantics, Translation


class Segment(Layer):
    """A dialogue-act unit: one clause or several."""

    span: Span
    text: str
    mood: MoodName
    act: str
    """A VERBMOBIL II dialogue act, in lower case."""
    act_probability: Probability | None = None
    semantics: Semantics | None = None
    translation: Translation | None = None

"""What the prosody stage finds in the signal alone, without words."""

from typing import Literal

from tonfall.turn._layers.base import Layer, Probability, Seconds
from tonfall.turn._layers.graph import Mood


class Cue(Layer):
    """An accented syllable, a phrase's end, or a phrase's most prominent syllable."""

    type: Literal["accent", "boundary", "focus"]
    id: int
    """Counts the cues of one type. In a stream, a later cue with the same type and `id` replaces this."""
    time: Seconds
    """The syllable's nucleus; for a boundary, the end of the phrase."""
    start: Seconds
    end: Seconds
    """`start` and `end` are the syllable's for an accent, and the phrase's otherwise."""
    score: Probability
    """A boundary's leans towards yes: 0.9 is a sure one.
    In a stream, a final cue with a score under 0.5 withdraws a provisional one."""
    mood: Mood | None = None
    """Of a boundary."""
    final: bool = True
    heard: Seconds
    """How much sound had been heard when this was decided."""

    @property
    def stands(self) -> bool:
        return self.final and self.score >= 0.5

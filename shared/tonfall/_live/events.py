"""What a stream sends back, besides the cues. A later event of one type and `id` replaces an earlier one."""

from typing import Literal

from pydantic import BaseModel, Field

from tonfall.turn import Cue, Mood, Notice, Segment, Turn
from tonfall.turn._layers.base import Span, is_absent


class Ready(BaseModel):
    type: Literal["ready"] = "ready"
    id: str
    """Of the Turn that the stream becomes."""


class WordEvent(BaseModel):
    type: Literal["word"] = "word"
    id: int
    """Its place among the stream's words."""
    word: str | None = None
    """Null withdraws a provisional word."""
    normal: str | None = None
    start: float | None = None
    end: float | None = None
    boundary: float | None = None
    accent: float | None = None
    mood: Mood | None = None
    punctuation: str | None = Field(None, exclude_if=is_absent)
    final: bool = False
    heard: float


class PrefixEvent(BaseModel):
    """How far the open segment is grammatical, and how it may go on."""

    type: Literal["prefix"] = "prefix"
    span: Span
    words: list[str]
    complete: bool
    categories: list[str]
    next: list[str]
    final: Literal[False] = False
    heard: float


class SegmentEvent(Segment):
    """Its `span` counts the stream's words; the spans inside it count from `offset`."""

    type: Literal["segment"] = "segment"
    id: int
    offset: int
    start: float | None
    end: float | None
    final: Literal[True] = True
    heard: float


class TurnEvent(BaseModel):
    type: Literal["turn"] = "turn"
    turn: Turn


class ErrorEvent(BaseModel):
    type: Literal["error"] = "error"
    error: Notice


Timed = Cue | WordEvent | PrefixEvent
Event = Ready | Timed | SegmentEvent | TurnEvent | ErrorEvent

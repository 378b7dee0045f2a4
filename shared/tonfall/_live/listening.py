"""What a listener is: the part of ingest, prosody or syntax that follows one stream.

A listener does its work at the ends of fixed blocks of sound, so its results do not depend on how the sound
was cut into chunks. Each `heard` is the seconds of sound up to such an end.
"""

from collections.abc import Sequence
from typing import Literal, Protocol

from pydantic import BaseModel, ConfigDict, Field

from tonfall._live.events import Timed
from tonfall._live.messages import SAMPLE_BYTES, Partial, Settled, Start
from tonfall.stage._plugins import load_internal
from tonfall.turn import Edge, Graph, Node

LiveStage = Literal["ingest", "prosody", "syntax"]
Slot = list[Edge]
"""A word's rival hypotheses, the best first."""

_BLOCKS_A_SECOND = 50


class RecognisedWords(BaseModel):
    """From ingest: the newly settled words, and all that follow them."""

    heard: float
    settled: list[Slot]
    partial: list[Slot]


class ScoredWords(BaseModel):
    """From prosody: the words from number `first` on."""

    heard: float
    first: int
    slots: list[Slot]
    final: int
    """How many of them will not be scored again."""
    paused: bool
    """Whether they are all settled, and the signal has a boundary after the last."""


class ClosedUnit(BaseModel):
    """From syntax: the words up to a sure boundary."""

    heard: float
    first: int
    slots: list[Slot]


class WireModel(BaseModel):
    """Goes between the gateway and a worker of any release. An alias is a field's name on the wire."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)


class Chunk(WireModel):
    """What a listener is given, or gives back."""

    sound: bytes = Field(b"", exclude=True)
    messages: list[Settled | Partial] = Field(default_factory=list, alias="said")
    heard: float = 0.0
    """When those came."""
    recognised: list[RecognisedWords] = Field(default_factory=list, alias="guesses")
    scored: list[ScoredWords] = Field(default_factory=list, alias="scorings")
    closed: list[ClosedUnit] = Field(default_factory=list, alias="cuts")
    events: list[Timed] = Field(default_factory=list)
    last: bool = False


class Listener(Protocol):
    def hear(self, chunk: Chunk) -> Chunk: ...


def new_listener(stage: LiveStage, start: Start) -> Listener:
    """Always Tonfall's own: a stage that replaces one takes whole Turns only."""
    listener: Listener = load_internal(f"listen_{stage}")(start)
    return listener


def block_bytes(rate: int) -> int:
    return SAMPLE_BYTES * (rate // _BLOCKS_A_SECOND)


def heard_after(size: int, rate: int) -> float:
    """The seconds in the whole blocks of so many bytes."""
    return round((size - size % block_bytes(rate)) / SAMPLE_BYTES / rate, 3)


def graph_of(slots: Sequence[Slot]) -> Graph:
    edges: list[Edge] = []
    for place, slot in enumerate(slots):
        for edge in slot:
            edges.append(edge.model_copy(update={"id": len(edges), "source": place, "target": place + 1}))
    times = [*(slot[0].start for slot in slots), slots[-1][0].end]
    return Graph(nodes=[Node(id=node, time=time) for node, time in enumerate(times)], edges=edges)

"""One stream from its start message to its Turn, the same in the gateway and in one process."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Protocol

from tonfall._lang.marks import has_mark
from tonfall._lang.punctuation import given_token, join
from tonfall._live.events import Event, Ready, SegmentEvent, TurnEvent
from tonfall._live.listening import Chunk, ClosedUnit, LiveStage, graph_of, heard_after
from tonfall._live.messages import SAMPLE_BYTES, End, Message, Partial, Settled, Start
from tonfall._live.recording import Recording
from tonfall.stage import Attachments, Settings, punctuate
from tonfall.turn import Cue, Marks, Memory, Notice, TonfallError, Turn, best_words
from tonfall.turn._document import STAGES, new_id

_MOST_WAITING = 20  # segments; beyond them the stream waits for the chain


class Chain(Protocol):
    """The stages, as one stream reaches them."""

    async def listen(self, stage: LiveStage, chunk: Chunk) -> Chunk: ...

    async def memory(self, dialogue: str) -> Memory | None: ...

    async def run_segment(self, turn: Turn) -> Turn:
        """From the syntax stage on. It leaves no trace."""

    async def run_turn(self, turn: Turn, attachments: Attachments) -> Turn:
        """Like any other turn; but one that is `done` is only stored."""


class Session:
    def __init__(
        self, start: Start, chain: Chain, send: Callable[[Event], Awaitable[None]], settings: Settings
    ) -> None:
        """`send` raises TonfallError if the client cannot be reached."""
        self._start, self._chain, self._send = start, chain, send
        self._recording = Recording(start, settings)
        self._units: asyncio.Queue[tuple[ClosedUnit, Marks] | None] = asyncio.Queue(_MOST_WAITING)
        self._fault: TonfallError | None = None
        self._marked = False
        """Whether the client's words have had a mark so far."""

    async def run(self, receive: Callable[[], Awaitable[Message | bytes]]) -> None:
        """However a stream ends, what has come of it becomes a Turn. Then its first fault is raised."""
        with self._recording:
            await self._run_listeners(Chunk())  # a stage that cannot listen says so before `ready`
            await self._send(Ready(id=self._recording.turn.id))
            try:
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(self._analyse_units())
                    await self._noting_fault(self._listen(receive))
                    await self._noting_fault(self._run_listeners(Chunk(last=True)))
                    await self._units.put(None)
            except ExceptionGroup as errors:
                raise errors.exceptions[0] from None
            await self._noting_fault(self._send_turn())
        if self._fault:
            raise self._fault

    async def _noting_fault(self, work: Awaitable[None]) -> None:
        try:
            await work
        except TonfallError as fault:
            self._fault = self._fault or fault

    async def _listen(self, receive: Callable[[], Awaitable[Message | bytes]]) -> None:
        recording, rate = self._recording, self._start.rate
        while not self._fault and not isinstance(message := await receive(), End):
            if isinstance(message, bytes):
                # A second at a time, so that a listener soon gets to its other streams.
                for first in range(0, len(message), SAMPLE_BYTES * rate):
                    recording.add_sound(sound := message[first : first + SAMPLE_BYTES * rate])
                    await self._run_listeners(Chunk(sound=sound))
            elif isinstance(message, Settled | Partial):
                recording.check(message)
                await self._run_listeners(Chunk(messages=[message], heard=heard_after(recording.size, rate)))
            else:
                raise TonfallError("bad_message", "the stream has started already; open another for the next")

    async def _run_listeners(self, chunk: Chunk) -> None:
        """Takes a chunk down the listeners, and sends what they make of it."""
        recognised = []
        if chunk.messages or self._start.recogniser != "none":
            recognised = (await self._chain.listen("ingest", chunk)).recognised
            self._recording.add_words(recognised)
            self._marked |= any(has_mark(slot[0]) for words in recognised for slot in words.settled)
        prosody = await self._chain.listen(
            "prosody", chunk.model_copy(update={"messages": [], "recognised": recognised})
        )
        self._recording.add_cues([event for event in prosody.events if isinstance(event, Cue)])
        parsed = Chunk()
        if prosody.scored and self._reaches("syntax"):
            onward = Chunk(scored=prosody.scored, last=chunk.last)
            parsed = await self._chain.listen("syntax", onward)
        for event in sorted([*prosody.events, *parsed.events], key=lambda event: event.heard):
            await self._noting_fault(self._send(event))
        for unit in parsed.closed if self._reaches("dialogue") else ():
            await self._units.put((unit, self._marks()))

    def _marks(self) -> Marks:
        """For a segment, which cannot wait to see whether the whole stream is written text."""
        return self._start.marks or ("keep" if self._marked and self._start.recogniser == "none" else "redo")

    def _reaches(self, stage: str) -> bool:
        return stage in STAGES[: STAGES.index(self._start.stop_after) + 1]

    async def _analyse_units(self) -> None:
        """Sends each closed unit down the rest of the chain, beside the listening."""
        memory, count = None, 0
        if self._start.dialogue:
            with suppress(TonfallError):
                memory = await self._chain.memory(self._start.dialogue)
        while closed := await self._units.get():
            unit, marks = closed
            try:
                if self._fault:
                    continue
                turn = await self._chain.run_segment(self._turn_of(unit, marks, memory))
                memory = turn.memory or memory
                for segment in turn.segments:
                    first, last = segment.span
                    place = {
                        "id": count,
                        "offset": unit.first,
                        "span": (unit.first + first, unit.first + last),
                    }
                    times = {"start": turn.words[first].start, "end": turn.words[last - 1].end}
                    if marks == "keep":  # the unit's end is not the turn's, so no last mark is missing
                        segment.text = join([given_token(word) for word in turn.words[first:last]])
                    await self._send(SegmentEvent(**{**dict(segment), **place, **times}, heard=unit.heard))
                    count += 1
            except TonfallError as fault:
                self._fault = self._fault or fault

    def _turn_of(self, unit: ClosedUnit, marks: Marks, memory: Memory | None) -> Turn:
        """It reads the dialogue's memory, but only the whole Turn adds to it."""
        graph = graph_of(unit.slots)
        if marks == "keep":
            for edge in graph.edges:
                edge.punctuation = None
        words = best_words(graph)
        layers = {"graph": graph, "words": words, "text": punctuate(words, (), marks), "memory": memory}
        own = {"id": new_id(), "dialogue": None, "marks": marks, "evidence": ["words", "times", "sound"]}
        return self._recording.turn.model_copy(update={**layers, **own})

    async def _send_turn(self) -> None:
        if self._recording.empty:
            raise TonfallError("bad_audio", "the stream ended without any sound; it takes 16-bit mono PCM")
        turn, attachments = await asyncio.to_thread(self._recording.as_job)
        if self._fault:
            turn.warnings = [Notice(code="stream_cut", message=f"the stream ended early: {self._fault}")]
        await self._send(TurnEvent(turn=await self._chain.run_turn(turn, attachments)))

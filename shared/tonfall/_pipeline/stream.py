"""The stages of a stream in this process."""

import asyncio

from tonfall._live.listening import Chunk, Listener, LiveStage, new_listener
from tonfall._live.messages import Start
from tonfall._pipeline.chain import run_turn
from tonfall.stage import Attachments
from tonfall.turn import Memory, Turn


class LocalChain:
    def __init__(self, start: Start) -> None:
        self._start = start
        self._listeners: dict[LiveStage, Listener] = {}

    async def listen(self, stage: LiveStage, chunk: Chunk) -> Chunk:
        await asyncio.sleep(0)  # the segments' turn, where the sound comes faster than it is heard
        if stage not in self._listeners:
            self._listeners[stage] = new_listener(stage, self._start)
        return self._listeners[stage].hear(chunk)

    async def memory(self, dialogue: str) -> Memory | None:
        return None

    async def run_segment(self, turn: Turn) -> Turn:
        return run_turn(turn, Attachments(), turn.memory, first="syntax")

    async def run_turn(self, turn: Turn, attachments: Attachments) -> Turn:
        return turn if turn.status == "done" else run_turn(turn, attachments)

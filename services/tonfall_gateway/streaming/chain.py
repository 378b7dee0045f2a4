"""The stages of a stream, as the gateway reaches them through Redis."""

import asyncio
import time
from contextlib import AsyncExitStack

from tonfall._live.listening import Chunk, LiveStage
from tonfall._live.messages import Start
from tonfall._server.queue.calls import Line, Switchboard
from tonfall._server.queue.client import Intake
from tonfall.stage import Attachments, Settings
from tonfall.turn import Memory, TonfallError, Turn, load_turn
from tonfall_gateway.routes.submission import FINISHED, not_found
from tonfall_gateway.streaming.connection import Connection


class QueueChain(AsyncExitStack):
    def __init__(
        self, start: Start, intake: Intake, board: Switchboard, settings: Settings, connection: Connection
    ) -> None:
        super().__init__()
        self._start, self._intake, self._board, self._settings = start, intake, board, settings
        self._connection = connection
        self._lines: dict[LiveStage, Line] = {}

    async def listen(self, stage: LiveStage, chunk: Chunk) -> Chunk:
        if stage not in self._lines:
            self._lines[stage] = Line(self._board, stage, self._start)
            self.push_async_callback(self._lines[stage].close)
        return await self._lines[stage].call(chunk)

    async def memory(self, dialogue: str) -> Memory | None:
        stored = await self._intake.memory(dialogue)
        return Memory.model_validate_json(stored) if stored else None

    async def run_segment(self, turn: Turn) -> Turn:
        await self._intake.enter(turn, Attachments(), "syntax")
        result = await self._result(turn)
        await self._intake.delete_turn(turn.id, None)
        if result.status not in FINISHED:
            message = f"a segment took over {self._settings.wait_seconds:g} s; see `tonfall status`"
            raise TonfallError("unavailable", message)
        return result

    async def run_turn(self, turn: Turn, attachments: Attachments) -> Turn:
        await self.aclose()
        await self._intake.enter(turn, attachments, "ingest")
        return turn if self._connection.lost or turn.status == "done" else await self._result(turn)

    async def _result(self, turn: Turn) -> Turn:
        await self._intake.wait(turn.id, time.monotonic() + self._settings.wait_seconds)
        if not (found := await self._intake.documents([turn.id])):
            raise not_found("turn", turn.id, self._settings)
        return await asyncio.to_thread(load_turn, found[0])

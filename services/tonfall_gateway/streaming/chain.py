"""The stages of a stream, as the gateway reaches them through Redis."""

import asyncio
import time
from contextlib import AsyncExitStack

from tonfall._live.listening import Chunk, LiveStage
from tonfall._live.messages import Start
from tonfall._server.queue.client import QueueClient
from tonfall._server.queue.live.calls import ReplyRouter, WorkerChannel
from tonfall.stage import Attachments, Settings
from tonfall.turn import Memory, TonfallError, Turn, load_turn
from tonfall_gateway.routes.submission import FINISHED, not_found
from tonfall_gateway.streaming.connection import Connection


class QueueChain(AsyncExitStack):
    def __init__(
        self,
        start: Start,
        queue: QueueClient,
        router: ReplyRouter,
        settings: Settings,
        connection: Connection,
    ) -> None:
        super().__init__()
        self._start, self._queue, self._router, self._settings = start, queue, router, settings
        self._connection = connection
        self._channels: dict[LiveStage, WorkerChannel] = {}

    async def listen(self, stage: LiveStage, chunk: Chunk) -> Chunk:
        if stage not in self._channels:
            self._channels[stage] = WorkerChannel(self._router, stage, self._start)
            self.push_async_callback(self._channels[stage].close)
        return await self._channels[stage].call(chunk)

    async def memory(self, dialogue: str) -> Memory | None:
        stored = await self._queue.memory(dialogue)
        return Memory.model_validate_json(stored) if stored else None

    async def run_segment(self, turn: Turn) -> Turn:
        await self._queue.enter(turn, Attachments(), "syntax")
        result = await self._result(turn)
        await self._queue.delete_turn(turn.id, None)
        if result.status not in FINISHED:
            message = f"a segment took over {self._settings.wait_seconds:g} s; see `tonfall status`"
            raise TonfallError("unavailable", message)
        return result

    async def run_turn(self, turn: Turn, attachments: Attachments) -> Turn:
        await self.aclose()
        await self._queue.enter(turn, attachments, "ingest")
        return turn if self._connection.lost or turn.status == "done" else await self._result(turn)

    async def _result(self, turn: Turn) -> Turn:
        await self._queue.wait(turn.id, time.monotonic() + self._settings.wait_seconds)
        if not (found := await self._queue.documents([turn.id])):
            raise not_found("turn", turn.id, self._settings)
        return await asyncio.to_thread(load_turn, found[0])

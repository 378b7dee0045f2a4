"""The gateway's calls to the workers that listen to its streams.

They go over Redis's publish and subscribe, so the gateway needs no worker's address and no sound reaches
Redis's disk. A stream has one call open at a time, which is all the flow control there is.
"""

import asyncio
import random
import time
from contextlib import suppress
from typing import Any

from pydantic import BaseModel, Field

from tonfall._live.listening import Chunk, LiveStage
from tonfall._live.messages import Start
from tonfall._server.queue import layout
from tonfall._server.queue.client import reachable
from tonfall._server.queue.subscription import Subscription
from tonfall.turn import Notice, TonfallError
from tonfall.turn._document import new_id

_LOOK = 1.0  # seconds between looks at whether a worker that is silent is still there
_PATIENCE = 60.0  # seconds; a worker's listeners share the processor with its turns


class Call(BaseModel):
    """On the wire, a line break and the portion's sound follow it."""

    stream: str
    reply_to: str
    start: Start | None = None
    """In a stream's first call."""
    portion: Chunk | None = None
    """None to forget the stream, which gets no reply."""


class Reply(BaseModel):
    stream: str
    portion: Chunk = Field(default_factory=Chunk)
    error: Notice | None = None


class Switchboard:
    """Hands each reply to the stream that waits for it."""

    def __init__(self, redis: Any) -> None:
        self.redis, self.replies = redis, Subscription(redis, layout.listener(new_id()), self._receive)
        self.waiting: dict[str, asyncio.Future[Reply]] = {}

    def _receive(self, message: bytes) -> None:
        with suppress(ValueError):  # a later release's; the stream gives up waiting
            reply = Reply.model_validate_json(message)
            if (waiting := self.waiting.get(reply.stream)) and not waiting.done():
                waiting.set_result(reply)


class Line:
    """One stream's connection to one worker of a stage."""

    def __init__(self, board: Switchboard, stage: LiveStage, start: Start) -> None:
        self._board, self._stage, self._start = board, stage, start
        self._stream, self._broken = new_id(), False
        self._channel: str | None = None

    async def call(self, portion: Chunk) -> Chunk:
        if self._broken:
            raise self._lost()
        self._broken = True  # a listener that missed a portion, or failed on it, cannot go on
        reply = self._board.waiting[self._stream] = asyncio.Future[Reply]()
        try:
            if self._channel is None:
                self._channel = await self._open(portion)
            elif not await self._publish(self._channel, portion):
                raise self._lost()
            deadline = time.monotonic() + _PATIENCE
            while not (await asyncio.wait([reply], timeout=_LOOK))[0]:
                async with reachable():
                    [(_, listening)] = await self._board.redis.pubsub_numsub(self._channel)
                if not reply.done() and (not listening or time.monotonic() > deadline):
                    raise self._lost()
        finally:
            del self._board.waiting[self._stream]
        if error := reply.result().error:
            raise TonfallError(error.code, error.message)
        self._broken = False
        return reply.result().portion

    async def close(self) -> None:
        if self._channel:
            with suppress(TonfallError):
                await self._publish(self._channel, None)

    async def _open(self, portion: Chunk) -> str:
        async with reachable():
            await self._board.replies.active.wait()
            now = (await self._board.redis.time())[0]
            names = await self._board.redis.zrangebyscore(layout.workers(self._stage), now, "+inf")
        for name in random.sample(names, len(names)):
            if await self._publish(channel := layout.listener(name.decode()), portion, self._start):
                return channel
        raise TonfallError("unavailable", f"no {self._stage} worker is listening; try again shortly")

    async def _publish(self, channel: str, portion: Chunk | None, start: Start | None = None) -> bool:
        """Whether anybody got it."""
        call = Call(stream=self._stream, reply_to=self._board.replies.channel, start=start, portion=portion)
        message = (
            call.model_dump_json(exclude_none=True).encode() + b"\n" + (portion.sound if portion else b"")
        )
        async with reachable():
            return bool(await self._board.redis.publish(channel, message))

    def _lost(self) -> TonfallError:
        return TonfallError("unavailable", f"the {self._stage} worker of this stream is gone; open another")

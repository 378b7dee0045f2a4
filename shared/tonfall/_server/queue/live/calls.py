"""The gateway's calls to the workers that listen to its streams.

They go over Redis's publish and subscribe, so the gateway needs no worker's address and no sound reaches
Redis's disk. A stream has one call open at a time, which is all the flow control there is.
"""

import asyncio
import random
import time
from contextlib import suppress
from typing import Any

from pydantic import Field

from tonfall._live.listening import Chunk, LiveStage, WireModel
from tonfall._live.messages import Start
from tonfall._server.queue import layout
from tonfall._server.queue.client import redis_call
from tonfall._server.queue.subscription import Subscription
from tonfall.turn import Notice, TonfallError
from tonfall.turn._document import new_id

_POLL_SECONDS = 1.0  # seconds between looks at whether a worker that is silent is still there
_TIMEOUT = 60.0  # seconds; a worker's listeners share the processor with its turns


class Call(WireModel):
    """On the wire, a line break and the chunk's sound follow it."""

    stream: str
    reply_to: str
    start: Start | None = None
    """In a stream's first call."""
    chunk: Chunk | None = Field(None, alias="portion")
    """None to forget the stream, which gets no reply."""


class Reply(WireModel):
    stream: str
    chunk: Chunk = Field(default_factory=Chunk, alias="portion")
    error: Notice | None = None


class ReplyRouter:
    """Hands each reply to the stream that waits for it."""

    def __init__(self, redis: Any) -> None:
        self.redis, self.replies = redis, Subscription(redis, layout.listener(new_id()), self._receive)
        self.waiting: dict[str, asyncio.Future[Reply]] = {}

    def _receive(self, message: bytes) -> None:
        with suppress(ValueError):  # a later release's; the stream gives up waiting
            reply = Reply.model_validate_json(message)
            if (waiting := self.waiting.get(reply.stream)) and not waiting.done():
                waiting.set_result(reply)


class WorkerChannel:
    """One stream's connection to one worker of a stage."""

    def __init__(self, router: ReplyRouter, stage: LiveStage, start: Start) -> None:
        self._router, self._stage, self._start = router, stage, start
        self._stream, self._broken = new_id(), False
        self._channel: str | None = None

    async def call(self, chunk: Chunk) -> Chunk:
        if self._broken:
            raise self._lost()
        self._broken = True  # a listener that missed a chunk, or failed on it, cannot go on
        reply = self._router.waiting[self._stream] = asyncio.Future[Reply]()
        try:
            if self._channel is None:
                self._channel = await self._open(chunk)
            elif not await self._publish(self._channel, chunk):
                raise self._lost()
            deadline = time.monotonic() + _TIMEOUT
            while not (await asyncio.wait([reply], timeout=_POLL_SECONDS))[0]:
                async with redis_call():
                    [(_, listening)] = await self._router.redis.pubsub_numsub(self._channel)
                if not reply.done() and (not listening or time.monotonic() > deadline):
                    raise self._lost()
        finally:
            del self._router.waiting[self._stream]
        if error := reply.result().error:
            raise TonfallError(error.code, error.message)
        self._broken = False
        return reply.result().chunk

    async def close(self) -> None:
        if self._channel:
            with suppress(TonfallError):
                await self._publish(self._channel, None)

    async def _open(self, chunk: Chunk) -> str:
        async with redis_call():
            await self._router.replies.active.wait()
            now = (await self._router.redis.time())[0]
            names = await self._router.redis.zrangebyscore(layout.workers(self._stage), now, "+inf")
        for name in random.sample(names, len(names)):
            if await self._publish(channel := layout.listener(name.decode()), chunk, self._start):
                return channel
        raise TonfallError("unavailable", f"no {self._stage} worker is listening; try again shortly")

    async def _publish(self, channel: str, chunk: Chunk | None, start: Start | None = None) -> bool:
        """Whether anybody got it."""
        call = Call(stream=self._stream, reply_to=self._router.replies.channel, start=start, chunk=chunk)
        message = call.model_dump_json(exclude_none=True).encode() + b"\n" + (chunk.sound if chunk else b"")
        async with redis_call():
            return bool(await self._router.redis.publish(channel, message))

    def _lost(self) -> TonfallError:
        return TonfallError("unavailable", f"the {self._stage} worker of this stream is gone; open another")

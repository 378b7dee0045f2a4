"""A channel of Redis that the gateway listens to, across restarts of Redis."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from redis.exceptions import RedisError

_RETRY = 1.0  # seconds


class Subscription:
    """One connection serves all who wait for a message."""

    def __init__(self, redis: Any, channel: str, receive: Callable[[bytes], None]) -> None:
        self._redis, self.channel, self._receive = redis, channel, receive
        self.active = asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        listening = asyncio.create_task(self._listen())
        try:
            yield
        finally:
            listening.cancel()
            await asyncio.wait([listening])

    async def _listen(self) -> None:
        while True:
            with suppress(RedisError):
                async with self._redis.pubsub() as messages:
                    await messages.subscribe(self.channel)
                    async for message in messages.listen():
                        self.active.set()
                        if message["type"] == "message":
                            self._receive(message["data"])
            self.active.clear()
            await asyncio.sleep(_RETRY)

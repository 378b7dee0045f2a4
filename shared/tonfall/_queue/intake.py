"""The gateway's end of the queue."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import RedisError

from tonfall._errors import TonfallError
from tonfall._queue import layout
from tonfall._stage import Attachments
from tonfall._turn import STAGES, StageName, Turn

_CONNECTIONS = 200
_SLICE = 1.0  # seconds of one blocking wait; between two, other callers get a turn at the connection


@contextmanager
def _reachable() -> Iterator[None]:
    try:
        yield
    except RedisError as error:
        message = (
            f"the queue cannot be used ({type(error).__name__}): Redis is away or full; try again shortly"
        )
        raise TonfallError("unavailable", message) from error


class Intake:
    def __init__(self, url: str) -> None:
        def connect() -> Any:
            # No retries: sending a turn again after a lost reply would queue it twice.
            options = layout.connection_options(_SLICE) | {"retry": Retry(NoBackoff(), 0), "timeout": None}
            return Redis.from_pool(
                BlockingConnectionPool.from_url(url, max_connections=_CONNECTIONS, **options)
            )

        # Waiting callers have their own pool, so that they cannot hold up new turns or health checks.
        self._redis, self._waiting = connect(), connect()

    async def close(self) -> None:
        await self._redis.aclose()
        await self._waiting.aclose()

    async def submit(self, turn: Turn, attachments: Attachments, *, split: bool = False) -> None:
        commands = layout.enqueue(turn, attachments, split=split)
        if turn.dialogue is not None:
            key = layout.dialogue(turn.dialogue)
            commands += [("RPUSH", key, turn.id), ("PERSIST", key)]
        with _reachable():
            async with self._redis.pipeline(transaction=True) as transaction:
                for command in commands:
                    transaction.execute_command(*command)
                await transaction.execute()

    async def wait(self, turn_id: str, deadline: float) -> None:
        """Until the turn has finished, or `time.monotonic()` reaches the deadline."""
        key = layout.finished(turn_id)
        with _reachable():
            # Redis reads a time-out of 0 as for ever. Moving the mark onto its own list leaves it there.
            while (left := deadline - time.monotonic()) > 0.01:
                if await self._waiting.blmove(key, key, round(min(left, _SLICE), 3)):
                    return

    async def documents(self, turn_ids: list[str]) -> list[bytes]:
        """The Turns as JSON, less those that have expired."""
        with _reachable():
            found = await self._redis.mget([layout.document(name) for name in turn_ids]) if turn_ids else []
        return [document for document in found if document is not None]

    async def parts(self, turn_id: str) -> list[str]:
        """The turns that a split one has become so far."""
        return await self._names(layout.parts(turn_id)) or [turn_id]

    async def dialogue(self, dialogue_id: str) -> list[str]:
        return await self._names(layout.dialogue(dialogue_id))

    async def _names(self, key: str) -> list[str]:
        with _reachable():
            return [name.decode() for name in await self._redis.lrange(key, 0, -1)]

    async def idle_stages(self) -> list[StageName]:
        """The stages that have no live worker."""
        with _reachable():
            beats = await self._redis.mget([layout.heartbeat(stage) for stage in STAGES])
        return [stage for stage, beat in zip(STAGES, beats, strict=True) if beat is None]

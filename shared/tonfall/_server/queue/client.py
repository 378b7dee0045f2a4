"""The gateway's end of the queue."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import OutOfMemoryError, RedisError

from tonfall._remote.status import StageStatus, Status
from tonfall._server.queue import layout, steps
from tonfall._server.queue.layout import Receipt
from tonfall._server.queue.steps import Command
from tonfall._server.queue.subscription import Subscription
from tonfall.stage import Attachments, Settings
from tonfall.turn import StageName, TonfallError, Turn
from tonfall.turn._document import STAGES

_CONNECTIONS = 50
_TIMEOUT = 3.0  # seconds for Redis to answer
_SLOWEST = 10e6  # bytes a second, to Redis and its disk
_POLL_SECONDS = 1.0  # seconds between looks at a turn, in case its announcement was missed


@asynccontextmanager
async def redis_call(size: int = 0) -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(_TIMEOUT + size / _SLOWEST):
            yield
    except (RedisError, TimeoutError) as error:
        full = isinstance(error, OutOfMemoryError) or "OOM command" in str(error)
        reason = "is full" if full else f"cannot be used ({type(error).__name__})"
        raise TonfallError("unavailable", f"the queue's Redis {reason}; try again shortly") from error


class QueueClient:
    def __init__(self, url: str, settings: Settings) -> None:
        # No retries: sending a turn again after a lost reply would queue it twice.
        options = layout.connection_options(None) | {"retry": Retry(NoBackoff(), 0), "timeout": None}
        self.redis: Any = Redis.from_pool(
            BlockingConnectionPool.from_url(url, max_connections=_CONNECTIONS, **options)
        )
        self._script = self.redis.register_script(steps.SCRIPT)
        self._settings = settings
        self._waiting: dict[str, set[asyncio.Event]] = {}
        self._stopping = False

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        try:
            async with Subscription(self.redis, layout.CHANNEL, self._announce).running():
                yield
        finally:
            await self.redis.aclose()

    def _announce(self, turn_id: bytes) -> None:
        for event in self._waiting.get(turn_id.decode(), ()):
            event.set()

    def stop_waiting(self) -> None:
        self._stopping = True

    async def submit(
        self, turn: Turn, attachments: Attachments, *, split: bool, key: str | None, receipt: Receipt
    ) -> Receipt:
        """The receipt of an earlier turn with this idempotency `key`, or else the one given."""
        commands = [self._within_bound(), *steps.accept(turn, attachments, split=split)]
        if key is not None:
            note = ("SET", layout.receipt(key), receipt.model_dump_json(), "EX", self._settings.keep_seconds)
            commands = [("UNLESS_REPEATED", layout.receipt(key)), *commands, note]
        size = len(attachments.audio or b"") + len(attachments.lattice or b"") + len(turn.text or "")
        verdict = await self._run(commands, size)
        return receipt if verdict is None else Receipt.model_validate_json(verdict)

    async def admit(self) -> None:
        """Refuses a stream where a turn would be refused for the backlog."""
        await self._run([self._within_bound()])

    def _within_bound(self) -> Command:
        return "UNLESS_OVERLOADED", self._settings.max_backlog, *map(layout.stream, STAGES)

    async def enter(self, turn: Turn, attachments: Attachments, first: StageName) -> None:
        """A stream's Turn, or a segment of it. The stream was admitted, so the backlog's bound is waived."""
        if turn.status == "done":
            commands = steps.store(turn, self._settings.keep_seconds)
        else:
            commands = steps.accept(turn, attachments, split=False, first=first)
        await self._run(commands, len(attachments.audio or b""))

    async def wait(self, turn_id: str, deadline: float) -> None:
        """Until the turn has finished or is gone, or `time.monotonic()` reaches the deadline."""
        announced = asyncio.Event()
        (events := self._waiting.setdefault(turn_id, set())).add(announced)
        try:
            while not (announced.is_set() or self._stopping) and time.monotonic() < deadline:
                async with redis_call():  # an unfinished turn has the first key and lacks the second
                    if await self.redis.exists(layout.document(turn_id), layout.finished(turn_id)) != 1:
                        return
                with suppress(TimeoutError):
                    await asyncio.wait_for(announced.wait(), min(_POLL_SECONDS, deadline - time.monotonic()))
        finally:
            events.remove(announced)
            if not events:
                del self._waiting[turn_id]

    async def documents(self, turn_ids: list[str]) -> list[bytes]:
        """The Turns as JSON, less those that have expired."""
        keys = [layout.document(name) for name in turn_ids]
        async with redis_call(), self.redis.pipeline(transaction=False) as asking:
            for key in keys:
                asking.strlen(key)
            size = sum(await asking.execute())
        async with redis_call(size):
            found = await self.redis.mget(keys) if size else []
        return [document for document in found if document is not None]

    async def parts(self, turn_id: str) -> list[str]:
        """The turns that a split one has become so far."""
        return await self._names(layout.parts(turn_id)) or [turn_id]

    async def dialogue(self, dialogue_id: str) -> list[str]:
        return await self._names(layout.dialogue(dialogue_id))

    async def _names(self, key: str) -> list[str]:
        async with redis_call():
            return [name.decode() for name in await self.redis.lrange(key, 0, -1)]

    async def memory(self, dialogue_id: str) -> bytes | None:
        async with redis_call():
            stored: bytes | None = await self.redis.get(layout.memory(dialogue_id))
        return stored

    async def delete_turn(self, turn_id: str, dialogue_id: str | None) -> None:
        await self._run(steps.delete(turn_id, dialogue_id, self._settings.keep_seconds))

    async def delete_dialogue(self, dialogue_id: str) -> bool:
        return bool(await self._run([("DELETE_DIALOGUE", dialogue_id)]))

    async def _run(self, commands: list[Command], size: int = 0) -> Any:
        async with redis_call(size):
            verdict = await self._script(**steps.script_arguments(commands))
        if verdict == b"overloaded":
            unfinished = f"{self._settings.max_backlog} turns are unfinished (TONFALL_MAX_BACKLOG)"
            raise TonfallError("overloaded", f"{unfinished}; try again shortly, or add workers")
        return verdict

    async def status(self) -> Status:
        async with redis_call():
            seconds, microseconds = await self.redis.time()
            now = seconds + microseconds / 1e6
            stages = {str(stage): await self._stage_status(stage, now) for stage in STAGES}
            stages["dialogue"].backlog += await self.redis.scard(layout.PARKED)
            memory = await self.redis.info("memory")
        limit = memory.get("maxmemory") or None
        return Status(stages=stages, redis_bytes=memory["used_memory"], redis_limit_bytes=limit)

    async def idle_stages(self) -> list[StageName]:
        """The stages that have no live worker."""
        async with redis_call():
            now = (await self.redis.time())[0]
            return [s for s in STAGES if not await self.redis.zcount(layout.workers(s), now, "+inf")]

    async def _stage_status(self, stage: StageName, now: float) -> StageStatus:
        async with self.redis.pipeline(transaction=False) as asking:
            asking.zcount(layout.workers(stage), now, "+inf").xlen(layout.stream(stage))
            asking.xrange(layout.stream(stage), count=1).hgetall(layout.counts(stage))
            workers, backlog, oldest, counts = await asking.execute()
        since = int(oldest[0][0].partition(b"-")[0]) / 1000 if oldest else now
        facts = {"workers": workers, "backlog": backlog, "oldest_seconds": round(max(0.0, now - since), 3)}
        return StageStatus.model_validate({name.decode(): value for name, value in counts.items()} | facts)

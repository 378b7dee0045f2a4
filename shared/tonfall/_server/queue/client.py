"""The gateway's end of the queue."""

import asyncio
import io
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from typing import Any

from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import OutOfMemoryError, RedisError

from tonfall._remote.status import StageStatus, Status
from tonfall._server.queue import layout, steps
from tonfall._server.queue.layout import Receipt
from tonfall._server.queue.pieces import INCOMPLETE, PIECE, Command, Commit, count_pieces
from tonfall._server.queue.steps import Step
from tonfall._server.queue.subscription import Subscription
from tonfall.stage import Attachments, Settings
from tonfall.turn import Progress, StageName, TonfallError, Turn
from tonfall.turn._document import STAGES

_CONNECTIONS = 50
_TIMEOUT = 3.0  # seconds for Redis to answer
_SLOWEST = 10e6  # bytes a second, to Redis and its disk
_LARGEST_VALUE = 512 << 20  # bytes
_AT_ONCE = 20  # Turns in one reply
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
        bound = self._settings.max_backlog
        guards = [steps.unless_overloaded(bound)]
        step = steps.accept(turn, attachments, split_within=bound if split else None)
        if key is not None:
            guards.insert(0, ("UNLESS_REPEATED", layout.receipt(key)))
            step.append(
                ("SET", layout.receipt(key), receipt.model_dump_json(), "EX", self._settings.keep_seconds)
            )
        verdict = await self._commit(step, guards)
        return receipt if verdict is None else Receipt.model_validate_json(verdict)

    async def admit(self) -> None:
        """Refuses a stream where a turn would be refused for the backlog."""
        await self._commit([], [steps.unless_overloaded(self._settings.max_backlog)])

    async def enter(self, turn: Turn, attachments: Attachments, first: StageName) -> None:
        """A stream's Turn, or a segment of it. The stream was admitted, so the backlog's bound is waived."""
        if turn.status == "done":
            await self._commit(steps.store(turn, self._settings.keep_seconds))
        else:
            await self._commit(steps.accept(turn, attachments, first=first))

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
        found = zip(turn_ids, await self._stored(turn_ids), strict=True)
        documents = [await self._whole(name, stored) for name, stored in found]
        return [document for document in documents if document is not None]

    async def head(self, turn_id: str) -> bytes | None:
        """The Turn; of a large one only its `id`, `status`, `dialogue`, `timings` and `error`."""
        return (await self._stored([turn_id]))[0]

    async def _stored(self, turn_ids: list[str]) -> list[bytes | None]:
        keys = [layout.document(name) for name in turn_ids]
        found: list[bytes | None] = []
        for at in range(0, len(keys), _AT_ONCE):
            async with redis_call(), self.redis.pipeline(transaction=False) as asking:
                for key in keys[at : at + _AT_ONCE]:
                    asking.getrange(key, 0, PIECE)
                found += [start or None for start in await asking.execute()]
        for place, start in enumerate(found):
            if start and len(start) > PIECE:  # the first release kept a Turn of any size whole
                async with redis_call(_LARGEST_VALUE):
                    found[place] = await self.redis.get(keys[place])
        return found

    async def _whole(self, turn_id: str, stored: bytes | None) -> bytes | None:
        """Starts again if a stage replaces the Turn while its pieces are read."""
        while stored is not None and (count := count_pieces(stored)):
            whole, complete = io.BytesIO(), True
            for place in range(count):
                async with redis_call(PIECE):
                    piece = await self.redis.lindex(layout.pieces(turn_id, "turn"), place)
                whole.write(piece or b"")
                complete &= piece is not None
            if stored == (stored := await self.head(turn_id)):
                return whole.getvalue() if complete else None
        return stored

    async def progress(self, turn_id: str) -> Progress | None:
        """Only a turn in a long lane has one."""
        async with redis_call():
            stage, seconds, share = await self.redis.hmget(
                layout.progress(turn_id), "stage", "seconds", "share"
            )
        if stage is None:
            return None
        return Progress(stage=stage.decode(), waiting=seconds is None, share=share, seconds=seconds or 0)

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
        await self._commit(steps.delete(turn_id, dialogue_id, self._settings.keep_seconds))

    async def delete_dialogue(self, dialogue_id: str) -> bool:
        return bool(await self._commit([("DELETE_DIALOGUE", dialogue_id)]))

    async def _commit(self, step: Step, guards: Sequence[Command] = ()) -> Any:
        """None if the step ran, and else the verdict of a guard."""
        commit, verdict = Commit(guards, step), INCOMPLETE
        try:
            for call in commit.calls():
                verdict = INCOMPLETE  # also if the call raises
                async with redis_call(PIECE):
                    if (verdict := await self._script(**steps.script_arguments(call))) is not None:
                        break
        finally:
            if verdict is not None and (commands := commit.discard()):
                with suppress(TonfallError):  # drafts expire
                    async with redis_call():
                        await self._script(**steps.script_arguments(commands))
        if verdict == INCOMPLETE:
            raise TonfallError("unavailable", "the queue's Redis has lost part of the upload; try again")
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
            asking.zcount(layout.workers(stage), now, "+inf").hgetall(layout.counts(stage))
            for long in (False, True):
                asking.xlen(stream := layout.stream(stage, long=long)).xrange(stream, count=1)
            workers, counts, *lanes = await asking.execute()
        backlog = sum(lanes[::2])
        since = min(
            (int(first[0][0].partition(b"-")[0]) / 1000 for first in lanes[1::2] if first), default=now
        )
        facts = {"workers": workers, "backlog": backlog, "oldest_seconds": round(max(0.0, now - since), 3)}
        return StageStatus.model_validate({name.decode(): value for name, value in counts.items()} | facts)

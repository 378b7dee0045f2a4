"""A stage's end of the queue: take a turn, run the stage, commit the result."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

from redis.exceptions import ConnectionError as RedisConnectionError
from redis.exceptions import RedisError, ResponseError
from redis.exceptions import TimeoutError as RedisTimeoutError

from tonfall._pipeline.running import fail, split_job, with_dialogue_language, with_memory
from tonfall._pipeline.stages import load_stage
from tonfall._server.queue import layout, steps
from tonfall._server.queue.consumer import BLOCK, Consumer, Entry
from tonfall._server.queue.lanes import has_long_sound, is_long
from tonfall._server.queue.language import dialogue_language
from tonfall._server.queue.live.listeners import Listeners
from tonfall._server.queue.pieces import PIECE, Command, size_of
from tonfall._server.queue.steps import Step
from tonfall.stage import Attachments, Settings
from tonfall.stage._progress import Meter, metered
from tonfall.turn import Memory, Notice, StageName, TonfallError, Turn
from tonfall.turn._errors import INTERNAL
from tonfall.turn._loading import load_for_step

logger = logging.getLogger("tonfall")

Outcome = Literal["done", "failed", "set_aside", "moved"]
_MOST_DELIVERIES = 3
_MOST_REFUSALS = 3  # of one commit, by a Redis that takes others
# Reading a long Turn can hold Python's lock, and so the renewal of the lease, for seconds.
_LONG_LEASE = 4  # times the usual one


@dataclass(frozen=True)
class _Result:
    outcome: Outcome
    step: Step
    code: str | None = None
    """The error's."""
    guards: list[Command] = field(default_factory=list)


class Worker:
    """Works on one of a stage's two lanes: the `long` turns, or the others and the streams."""

    def __init__(
        self,
        stage: StageName,
        run: Callable[[Turn, Attachments], Turn],
        url: str,
        settings: Settings,
        *,
        long: bool = False,
    ) -> None:
        self._stage, self._run, self._settings, self._long = stage, run, settings, long
        lease = settings.lease_seconds * (_LONG_LEASE if long else 1)
        self._consumer = Consumer(stage, url, lease, long=long)
        self._entry: Entry | None = None
        self._began, self._meter = 0.0, Meter(stage)
        self.stopping, self._stopped = threading.Event(), threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._work, self._keep_alive)]
        if stage in ("ingest", "prosody", "syntax") and not long:
            listeners = Listeners(stage, self._consumer.redis, self._consumer.name)
            self._threads.insert(
                0, threading.Thread(target=listeners.serve, args=[self._stopped], daemon=True)
            )
        self.connected = False

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Returns once the turn in hand is committed."""
        self.stopping.set()
        self.join()

    def join(self) -> None:
        for thread in self._threads:
            thread.join()
        with suppress(RedisError):
            self._consumer.leave()
        self._consumer.redis.close()

    def _work(self) -> None:
        while not self.stopping.is_set():
            try:
                if not self.connected:
                    self._consumer.join()
                    self.connected = True
                if entry := self._consumer.take():
                    self._began, self._meter.share, self._entry = time.monotonic(), None, entry
                    with metered(self._meter):
                        self._handle(entry)
            except Exception as error:
                # The entry stays pending, and is taken up again when its lease runs out.
                if self.connected or not isinstance(error, RedisError):
                    logger.warning("the worker is held up", exc_info=error, extra=self._facts())
                self.connected = False
                self.stopping.wait(BLOCK)
            finally:
                self._entry = None
        self._stopped.set()

    def _keep_alive(self) -> None:
        """Runs beside the thread that computes."""
        while True:
            if self._entry and time.monotonic() - self._began > self._settings.step_seconds:
                logger.error("the stage ran past TONFALL_STEP_SECONDS; the worker ends", extra=self._facts())
                os._exit(1)  # a thread cannot be stopped
            with suppress(RedisError):
                self._consumer.beat(self._entry, self._progress(), leaving=self.stopping.is_set())
            if self._stopped.wait(min(self._settings.lease_seconds / 5, 1)):
                return

    def _progress(self) -> Command:
        if not self._long:
            return ()
        share = () if self._meter.share is None else ("share", self._meter.share)
        return "seconds", round(time.monotonic() - self._began, 1), *share

    def _facts(self, **more: object) -> dict[str, object]:
        return {"facts": {"turn": entry.turn if (entry := self._entry) else None, **more}}

    def _handle(self, entry: Entry) -> None:
        stored, files = self._consumer.fetch(entry.turn, files=load_stage(self._stage).reads_files)
        if stored is None:
            self._commit(entry, _Result("done", []))
            return
        try:
            stored = self._consumer.document(entry.turn, stored)
            result = self._result(entry, stored, files)
            self._check_room(result.step)
            self._commit(entry, result)
        except RedisError:
            raise
        except Exception as error:  # another try would end the same way
            notice = self._notice_of(error)
            step = steps.give_up(entry.turn, stored, notice, self._settings.keep_seconds)
            self._commit(entry, _Result("failed", step, notice.code))

    def _notice_of(self, error: Exception) -> Notice:
        if isinstance(error, TonfallError):
            return Notice(code=error.code, message=error.message)
        logger.error("the result cannot be stored", exc_info=error, extra=self._facts())
        surrogate = "surrogates not allowed" in str(error)  # its text can quote the turn
        cause = "it holds a lone surrogate" if surrogate else type(error).__name__
        return Notice(code=INTERNAL, message=f"the {self._stage} stage's result cannot be stored: {cause}")

    def _check_room(self, step: Step) -> None:
        """A worker writes to a full Redis too, but not more than it could hold if it were empty."""
        size = size_of(step)
        if size > PIECE and 0 < self._consumer.redis.info("memory").get("maxmemory", 0) < size:
            reason = f"has {size >> 20} MB, which is more than Redis's maxmemory"
            message = f"the {self._stage} stage's result {reason}; raise that, or send the recording in parts"
            raise TonfallError("too_large", message)

    def _commit(self, entry: Entry, result: _Result) -> None:
        """Raises TonfallError if the result cannot be stored."""
        seconds, counts = round(time.monotonic() - self._began, 4), layout.counts(self._stage)
        step = [*result.step, ("HINCRBYFLOAT", counts, "seconds", seconds)]
        if result.outcome != "moved":
            step.append(("HINCRBY", counts, result.outcome, 1))
        verdict = self._insist(entry, step, result.guards)
        if verdict == "overloaded":
            reason = f"the file's turns would overfill the backlog of {entry.split_within}"
            raise TonfallError("overloaded", f"{reason} (TONFALL_MAX_BACKLOG); try again shortly")
        if verdict == "taken":
            logger.warning("the result was dropped: the turn is no longer this worker's", extra=self._facts())
        else:
            facts = self._facts(outcome=verdict or result.outcome, code=result.code, seconds=seconds)
            logger.log(logging.ERROR if result.outcome == "set_aside" else logging.INFO, "step", extra=facts)

    def _insist(self, entry: Entry, step: Step, guards: list[Command]) -> str | None:
        """The result is held while Redis restarts, so that this does not count against the turn."""
        refusals = 0
        while True:
            try:
                return self._consumer.commit(entry, step, guards)
            except RedisError as error:
                refusals += self._redis_works()
                if refusals == _MOST_REFUSALS:
                    # The text of a broken connection names Redis's address.
                    cause = str(error)[:200] if isinstance(error, ResponseError) else "it cut the connection"
                    reason = f"Redis refuses the {self._stage} stage's result ({cause})"
                    raise TonfallError(INTERNAL, f"{reason}; see its log and its limits") from error
                if self.stopping.wait(BLOCK):
                    raise

    def _redis_works(self) -> bool:
        try:
            self._consumer.beat()
        except (RedisConnectionError, RedisTimeoutError):
            self._began, self.connected = time.monotonic(), False
            return False
        return True

    def _result(self, entry: Entry, document: bytes, files: dict[bytes, bytes]) -> _Result:
        stage, keep, redis = self._stage, self._settings.keep_seconds, self._consumer.redis
        if entry.deliveries > _MOST_DELIVERIES:
            message = f"the {stage} stage died on this turn {_MOST_DELIVERIES} times; it was set aside"
            step = steps.give_up(entry.turn, document, Notice(code=INTERNAL, message=message), keep)
            return _Result("set_aside", step, INTERNAL)
        try:
            turn = load_for_step(document, f"the Turn that reached the {stage} stage")
        except TonfallError as error:  # a replaced stage before this one is at fault
            raise TonfallError(INTERNAL, error.message) from None
        attachments = self._consumer.attachments(turn.id, files)
        job = turn, attachments
        if not self._long and (is_long(stage, job) or (stage == "ingest" and has_long_sound(*job))):
            return _Result("moved", steps.enqueue(turn.id, stage, long=True, split_within=entry.split_within))
        if entry.split_within is not None:
            jobs = split_job(turn, attachments, dialogue_language(redis, turn))
            if (turn := jobs[0][0]).error is None:
                return _Result("done", steps.fan_out(jobs), guards=_room_for(len(jobs), entry.split_within))
        elif stage == "ingest":
            told = with_dialogue_language(turn, dialogue_language(redis, turn))
            turn = with_memory(self._run(told, attachments), turn.memory)
        elif stage == "dialogue" and turn.dialogue is not None:
            turn = self._run_with_memory(turn, attachments, redis.get(layout.memory(turn.dialogue)))
        else:
            turn = self._run(turn, attachments)
        code = turn.error.code if turn.error else None
        return _Result("failed" if code else "done", steps.forward(stage, turn, keep), code)

    def _run_with_memory(self, turn: Turn, attachments: Attachments, stored: bytes | None) -> Turn:
        try:
            memory = Memory.model_validate_json(stored) if stored else None
        except ValueError:
            message = "the dialogue's memory, which a replaced stage wrote, is not valid; delete the dialogue"
            return fail(turn, TonfallError(INTERNAL, message), self._stage)
        return self._run(with_memory(turn, memory), attachments)


def _room_for(parts: int, bound: int) -> list[Command]:
    """The guard that a file's turns fit into the backlog, where the file counts as one already."""
    if parts > bound:
        message = f"the file holds {parts:,} turns, and the backlog {bound:,} (TONFALL_MAX_BACKLOG); split it"
        raise TonfallError("too_large", message)
    return [steps.unless_overloaded(bound, parts - 1)] if parts > 1 else []

"""A stage's end of the queue: take a turn, run the stage, commit the result."""

import json
import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from redis.exceptions import ConnectionError as RedisConnectionError
from redis.exceptions import RedisError

from tonfall._pipeline.running import fail, split_job, with_dialogue_language, with_memory
from tonfall._pipeline.stages import load_stage
from tonfall._server.queue import layout, steps
from tonfall._server.queue.consumer import BLOCK, Consumer, Entry
from tonfall._server.queue.language import dialogue_language
from tonfall._server.queue.listeners import Listeners
from tonfall._server.queue.steps import Command
from tonfall.stage import Attachments, Settings
from tonfall.turn import Memory, StageName, TonfallError, Turn, load_turn
from tonfall.turn._errors import INTERNAL

logger = logging.getLogger("tonfall")

Outcome = Literal["done", "failed", "set_aside"]
_MOST_DELIVERIES = 3


class Worker:
    def __init__(
        self, stage: StageName, run: Callable[[Turn, Attachments], Turn], url: str, settings: Settings
    ) -> None:
        self._stage, self._run, self._settings = stage, run, settings
        self._consumer = Consumer(stage, url, settings.lease_seconds)
        self._entry: Entry | None = None
        self._began = 0.0
        self.stopping, self._stopped = threading.Event(), threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._work, self._keep_alive)]
        if stage in ("ingest", "prosody", "syntax"):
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
                    self._began, self._entry = time.monotonic(), entry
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
                self._consumer.beat(self._entry)
            if self._stopped.wait(min(self._settings.lease_seconds / 5, 1)):
                return

    def _facts(self, **more: object) -> dict[str, object]:
        return {"facts": {"turn": entry.turn if (entry := self._entry) else None, **more}}

    def _handle(self, entry: Entry) -> None:
        outcome, code, commands = self._step(entry)
        seconds, counts = round(time.monotonic() - self._began, 4), layout.counts(self._stage)
        commands += [("HINCRBY", counts, outcome, 1), ("HINCRBYFLOAT", counts, "seconds", seconds)]
        verdict = self._commit(entry, commands)
        if verdict == "taken":
            logger.warning("the result was dropped: the turn is no longer this worker's", extra=self._facts())
        else:
            facts = self._facts(outcome=verdict or outcome, code=code, seconds=seconds)
            logger.log(logging.ERROR if outcome == "set_aside" else logging.INFO, "step", extra=facts)

    def _commit(self, entry: Entry, commands: list[Command]) -> str | None:
        """The result is held while Redis restarts, so that this does not count against the turn."""
        while True:
            try:
                return self._consumer.commit(entry, commands)
            except RedisConnectionError:
                self._began, self.connected = time.monotonic(), False
                if self.stopping.wait(BLOCK):
                    raise

    def _step(self, entry: Entry) -> tuple[Outcome, str | None, list[Command]]:
        """How it went, the error's code, and the commands to commit."""
        redis, keep = self._consumer.redis, self._settings.keep_seconds
        if (document := redis.get(layout.document(entry.turn))) is None:
            return "done", None, []
        if entry.deliveries > _MOST_DELIVERIES:
            message = f"the {self._stage} stage died on this turn {_MOST_DELIVERIES} times; it was set aside"
            return "set_aside", INTERNAL, _give_up(entry.turn, document, message, keep)
        try:
            turn = load_turn(document, f"the Turn that reached the {self._stage} stage")
        except TonfallError as error:  # a replaced stage before this one is at fault
            return "failed", INTERNAL, _give_up(entry.turn, document, error.message, keep)
        attachments = Attachments()
        if load_stage(self._stage).reads_files:
            attachments = layout.read_attachments(redis.hgetall(layout.files(turn.id)))
        if entry.split:
            jobs = split_job(turn, attachments, dialogue_language(redis, turn))
            if (turn := jobs[0][0]).error is None:
                return "done", None, steps.fan_out(jobs)
        elif self._stage == "ingest":
            told = with_dialogue_language(turn, dialogue_language(redis, turn))
            turn = with_memory(self._run(told, attachments), turn.memory)
        elif self._stage == "dialogue" and turn.dialogue is not None:
            turn = self._run_with_memory(turn, attachments, redis.get(layout.memory(turn.dialogue)))
        else:
            turn = self._run(turn, attachments)
        code = turn.error.code if turn.error else None
        return "failed" if code else "done", code, steps.forward(self._stage, turn, keep)

    def _run_with_memory(self, turn: Turn, attachments: Attachments, stored: bytes | None) -> Turn:
        try:
            memory = Memory.model_validate_json(stored) if stored else None
        except ValueError:
            message = "the dialogue's memory, which a replaced stage wrote, is not valid; delete the dialogue"
            return fail(turn, TonfallError(INTERNAL, message), self._stage)
        return self._run(with_memory(turn, memory), attachments)


def _give_up(turn_id: str, document: bytes, message: str, keep: int) -> list[Command]:
    """Fails a Turn that may not be valid, and keeps what it has."""
    failed = json.loads(document) | {"status": "failed", "error": {"code": INTERNAL, "message": message}}
    return steps.finish(turn_id, failed.get("dialogue"), json.dumps(failed), keep)

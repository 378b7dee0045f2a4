"""A stage's end of the queue: take a turn, run the stage, commit the result exactly once."""

import json
import logging
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from redis import Redis
from redis.backoff import NoBackoff
from redis.exceptions import RedisError, ResponseError
from redis.retry import Retry

from tonfall._errors import INTERNAL, TonfallError
from tonfall._queue import layout
from tonfall._queue.layout import GROUP, Command
from tonfall._settings import Settings
from tonfall._stage import Attachments, Job, fail, next_stage, split_job
from tonfall._turn import StageName, Turn, load_turn

logger = logging.getLogger("tonfall")

_MOST_DELIVERIES = 3
_BLOCK = 0.5  # seconds of one blocking read, and so the longest that an idle worker takes to stop

# Runs the commands in ARGV, each led by its length, if this consumer still owns the entry.
_IF_OWNER = """
local pending = redis.call('XPENDING', KEYS[1], ARGV[1], ARGV[3], ARGV[3], 1)
if #pending == 0 or pending[1][2] ~= ARGV[2] then return 0 end
local at = 4
while at <= #ARGV do
  local last = at + tonumber(ARGV[at])
  redis.call(unpack(ARGV, at + 1, last))
  at = last + 1
end
return 1
"""


class Worker:
    def __init__(
        self, stage: StageName, run: Callable[[Turn, Attachments], Turn], url: str, settings: Settings
    ) -> None:
        self._stage, self._run, self._settings = stage, run, settings
        self._stream, self._name = layout.stream(stage), secrets.token_hex(8)
        self._redis: Any = Redis.from_url(
            url, retry=Retry(NoBackoff(), 0), **layout.connection_options(_BLOCK)
        )
        self._if_owner = self._redis.register_script(_IF_OWNER)
        self._entry: bytes | None = None
        self._next_reclaim = 0.0
        self._stopping, self._stopped = threading.Event(), threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._work, self._keep_alive)]
        self.connected = False

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Returns once the turn in hand is committed."""
        self._stopping.set()
        for thread in self._threads:
            thread.join()
        with suppress(RedisError):
            # Deleting a consumer that has pending entries would lose them.
            if not self._redis.xpending_range(self._stream, GROUP, "-", "+", 1, self._name):
                self._redis.xgroup_delconsumer(self._stream, GROUP, self._name)
        self._redis.close()

    def _work(self) -> None:
        while not self._stopping.is_set():
            try:
                if not self.connected:
                    self._join_group()
                if entry := self._reclaim() or self._read():
                    self._entry, fields, deliveries = entry
                    self._commit(entry[0], self._step(fields, deliveries))
            except Exception as error:
                # The entry stays pending, and is taken up again when its lease runs out.
                if self.connected or not isinstance(error, RedisError):
                    logger.warning("the %s worker is held up: %s", self._stage, type(error).__name__)
                self.connected = False
                self._stopping.wait(_BLOCK)
            finally:
                self._entry = None
        self._stopped.set()

    def _join_group(self) -> None:
        try:
            self._redis.xinfo_consumers(self._stream, GROUP)  # a full Redis still allows this
        except ResponseError:
            self._redis.xgroup_create(self._stream, GROUP, id="0", mkstream=True)
        self.connected = True

    def _keep_alive(self) -> None:
        """Says that the stage has a worker, and renews the lease while the other thread computes."""
        lease = self._settings.lease_seconds
        while True:
            with suppress(RedisError):
                if entry := self._entry:
                    self._guarded(entry, [("XCLAIM", self._stream, GROUP, self._name, 0, entry, "JUSTID")])
                self._redis.set(layout.heartbeat(self._stage), 1, px=int(1000 * min(lease, 5)))
            if self._stopped.wait(min(lease / 5, 1)):
                return

    def _read(self) -> tuple[bytes, dict[bytes, bytes], int] | None:
        reply = self._redis.xreadgroup(GROUP, self._name, {self._stream: ">"}, 1, int(1000 * _BLOCK))
        if not reply:
            return None
        entry, fields = reply[0][1][0]
        return entry, fields, 1

    def _reclaim(self) -> tuple[bytes, dict[bytes, bytes], int] | None:
        """An entry whose worker has been silent for longer than its lease."""
        if time.monotonic() < self._next_reclaim:
            return None
        idle, cursor, claimed = int(1000 * self._settings.lease_seconds), b"0-0", None
        while not claimed:
            cursor, claimed = self._redis.xautoclaim(self._stream, GROUP, self._name, idle, cursor, 1)[:2]
            claimed = [(entry, fields) for entry, fields in claimed if fields]
            if not claimed and cursor == b"0-0":
                self._next_reclaim = time.monotonic() + self._settings.lease_seconds / 5
                return None
        entry, fields = claimed[0]
        pending = self._redis.xpending_range(self._stream, GROUP, entry, entry, 1)
        return (entry, fields, pending[0]["times_delivered"]) if pending else None

    def _step(self, fields: dict[bytes, bytes], deliveries: int) -> list[Command]:
        turn_id = fields[b"turn"].decode()
        document = self._redis.get(layout.document(turn_id))
        if document is None:
            return [("DEL", layout.files(turn_id))]
        try:
            turn = load_turn(document, f"the Turn that reached the {self._stage} stage")
        except TonfallError as error:  # a replaced stage before this one is at fault
            failed = json.loads(document) | {
                "status": "failed",
                "error": {"code": INTERNAL, "message": error.message},
            }
            return self._finish(turn_id, failed.get("dialogue"), json.dumps(failed))
        if deliveries > _MOST_DELIVERIES:
            message = f"the {self._stage} stage died on this turn {_MOST_DELIVERIES} times; it was given up"
            return self._hand_on(fail(turn, TonfallError(INTERNAL, message), self._stage))
        attachments = layout.read_attachments(self._redis.hgetall(layout.files(turn_id)))
        if fields.get(b"split") == b"1":
            return self._fan_out(split_job(turn, attachments))
        return self._hand_on(self._run(turn, attachments))

    def _hand_on(self, turn: Turn) -> list[Command]:
        document = turn.model_dump_json()
        if turn.status == "running" and (following := next_stage(self._stage, turn)):
            return [
                ("SET", layout.document(turn.id), document),
                ("XADD", layout.stream(following), "*", "turn", turn.id),
            ]
        return self._finish(turn.id, turn.dialogue, document)

    def _finish(self, turn_id: str, dialogue: str | None, document: str) -> list[Command]:
        keep, expiring = self._settings.keep_seconds, [layout.finished(turn_id), layout.parts(turn_id)]
        if dialogue is not None:
            expiring.append(layout.dialogue(dialogue))
        return [
            # Freeing memory comes first: a full Redis lets a script go on once it has written.
            ("DEL", layout.files(turn_id)),
            ("SET", layout.document(turn_id), document, "EX", keep),
            ("RPUSH", layout.finished(turn_id), 1),
            *(("EXPIRE", key, keep) for key in expiring),
        ]

    def _fan_out(self, jobs: list[Job]) -> list[Command]:
        first = jobs[0][0]
        if first.status == "failed":
            return self._hand_on(first)
        commands = [command for job in jobs for command in layout.enqueue(*job)]
        commands += [("RPUSH", layout.parts(first.id), turn.id) for turn, _ in jobs]
        dialogue = layout.dialogue(first.dialogue or "")
        return commands + [("LINSERT", dialogue, "AFTER", first.id, turn.id) for turn, _ in jobs[:0:-1]]

    def _commit(self, entry: bytes, commands: list[Command]) -> None:
        # Redis does not roll back, so the acknowledgement comes last.
        done = [("XACK", self._stream, GROUP, entry), ("XDEL", self._stream, entry)]
        if not self._guarded(entry, commands + done):
            logger.warning("a %s result was dropped: another worker has taken its turn over", self._stage)

    def _guarded(self, entry: bytes, commands: list[Command]) -> bool:
        arguments = [item for command in commands for item in (len(command), *command)]
        return bool(self._if_owner(keys=[self._stream], args=[GROUP, self._name, entry, *arguments]))

"""One worker's hold on a stage's stream: taking an entry, keeping its lease, and committing exactly once."""

import secrets
import time
from dataclasses import dataclass
from typing import Any

from redis import Redis
from redis.backoff import NoBackoff
from redis.exceptions import ResponseError
from redis.retry import Retry

from tonfall._server.queue import layout, steps
from tonfall._server.queue.layout import GROUP
from tonfall._server.queue.steps import Command
from tonfall.turn import StageName

BLOCK = 0.5
"""Seconds of one blocking read, and so the longest that an idle worker takes to stop."""
_TIMEOUT = 20.0  # seconds for any answer; a value can have 500 MB


@dataclass(frozen=True)
class Entry:
    id: bytes
    turn: str
    split: bool
    deliveries: int


def _entry(entry_id: bytes, fields: dict[bytes, bytes], deliveries: int) -> Entry:
    return Entry(entry_id, fields[b"turn"].decode(), fields.get(b"split") == b"1", deliveries)


class Consumer:
    def __init__(self, stage: StageName, url: str, lease: float) -> None:
        self.redis: Any = Redis.from_url(
            url, retry=Retry(NoBackoff(), 0), **layout.connection_options(_TIMEOUT)
        )
        self._script = self.redis.register_script(steps.SCRIPT)
        self._stream, self._workers = layout.stream(stage), layout.workers(stage)
        self.name, self._lease = secrets.token_hex(8), lease
        self._next_reclaim = 0.0

    def join(self) -> None:
        try:
            self.redis.xinfo_consumers(self._stream, GROUP)  # a full Redis still allows this
        except ResponseError:
            self._run([("XGROUP", "CREATE", self._stream, GROUP, "0", "MKSTREAM")])

    def leave(self) -> None:
        self._run([("ZREM", self._workers, self.name), ("SWEEP", self._stream, self._workers)])

    def beat(self, entry: Entry | None) -> None:
        """Says that this worker is alive, and renews its lease on the entry."""
        commands: list[Command] = [("BEAT", self._workers, self.name, min(self._lease, 10))]
        if entry:
            commands += [
                ("IF_OWNER", self._stream, entry.id, self.name),
                ("XCLAIM", self._stream, GROUP, self.name, 0, entry.id, "JUSTID"),
            ]
        self._run(commands)

    def take(self) -> Entry | None:
        if time.monotonic() >= self._next_reclaim and (entry := self._reclaim()):
            return entry
        reply = self.redis.xreadgroup(GROUP, self.name, {self._stream: ">"}, 1, int(1000 * BLOCK))
        return _entry(reply[0][1][0][0], reply[0][1][0][1], 1) if reply else None

    def _reclaim(self) -> Entry | None:
        """An entry whose worker has been silent for longer than its lease."""
        idle, cursor, claimed = int(1000 * self._lease), b"0-0", None
        while not claimed:
            cursor, claimed = self.redis.xautoclaim(self._stream, GROUP, self.name, idle, cursor, 1)[:2]
            claimed = [(entry, fields) for entry, fields in claimed if fields]
            if not claimed and cursor == b"0-0":
                self._next_reclaim = time.monotonic() + self._lease / 5
                self._run([("SWEEP", self._stream, self._workers)])
                return None
        entry, fields = claimed[0]
        pending = self.redis.xpending_range(self._stream, GROUP, entry, entry, 1)
        return _entry(entry, fields, pending[0]["times_delivered"]) if pending else None

    def commit(self, entry: Entry, commands: list[Command]) -> str | None:
        """None if the commands ran; else `taken` by another worker, or `deleted`."""
        guards = [
            ("IF_OWNER", self._stream, entry.id, self.name),
            ("UNLESS_DELETED", entry.turn, self._stream, entry.id),
        ]
        # Redis does not roll back, so the acknowledgement comes last.
        return self._run([*guards, *commands, ("ACKNOWLEDGE", self._stream, entry.id)])

    def _run(self, commands: list[Command]) -> str | None:
        verdict = self._script(**steps.script_arguments([("EVEN_IF_FULL",), *commands]))
        return None if verdict is None else str(verdict.decode())

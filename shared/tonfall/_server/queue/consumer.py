"""One worker's hold on a stage's stream: taking an entry, keeping its lease, and committing exactly once."""

import io
import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from redis import Redis
from redis.backoff import NoBackoff
from redis.exceptions import RedisError, ResponseError
from redis.retry import Retry

from tonfall._server.queue import layout, steps
from tonfall._server.queue.layout import GROUP
from tonfall._server.queue.pieces import INCOMPLETE, Command, Commit, count_pieces
from tonfall._server.queue.steps import Step
from tonfall.stage import Attachments
from tonfall.turn import StageName, TonfallError
from tonfall.turn._errors import INTERNAL

BLOCK = 0.5
"""Seconds of one blocking read, and so the longest that an idle worker takes to stop."""
_TIMEOUT = 20.0  # seconds for any answer; the first release's values can have 500 MB
_UNBOUNDED = 10**9  # for the first release's entries, which name no bound


@dataclass(frozen=True)
class Entry:
    id: bytes
    turn: str
    split_within: int | None
    """For a file that may become several turns: the bound on the backlog."""
    deliveries: int


def _entry(entry_id: bytes, fields: dict[bytes, bytes], deliveries: int) -> Entry:
    bound = int(fields.get(b"bound", _UNBOUNDED)) if fields.get(b"split") == b"1" else None
    return Entry(entry_id, fields[b"turn"].decode(), bound, deliveries)


def connect(url: str) -> Any:
    return Redis.from_url(url, retry=Retry(NoBackoff(), 0), **layout.connection_options(_TIMEOUT))


class Consumer:
    def __init__(self, stage: StageName, url: str, lease: float, *, long: bool) -> None:
        self.redis = connect(url)
        self._script = self.redis.register_script(steps.SCRIPT)
        self._stream, self._workers = layout.stream(stage, long=long), layout.workers(stage, long=long)
        self.name, self._lease = secrets.token_hex(8), lease
        self._next_reclaim = 0.0

    def join(self) -> None:
        try:
            self.redis.xinfo_consumers(self._stream, GROUP)  # a full Redis still allows this
        except ResponseError:
            self._run([("XGROUP", "CREATE", self._stream, GROUP, "0", "MKSTREAM")])

    def leave(self) -> None:
        self._run([("ZREM", self._workers, self.name), ("SWEEP", self._stream, self._workers)])

    def beat(self, entry: Entry | None = None, progress: Command = (), *, leaving: bool = False) -> None:
        """Says that this worker is alive, renews its lease on the entry, and notes the turn's `progress`.

        If a worker that is `leaving` is killed before it has finished, that does not count against the turn.
        """
        commands: list[Command] = [("BEAT", self._workers, self.name, min(self._lease, 10))]
        if entry:
            deliveries = ("RETRYCOUNT", entry.deliveries - leaving)
            commands += [
                ("IF_OWNER", self._stream, entry.id, self.name),
                ("XCLAIM", self._stream, GROUP, self.name, 0, entry.id, *deliveries, "JUSTID"),
                *([("REPORT", entry.turn, *progress)] if progress else []),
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

    def fetch(self, turn_id: str, *, files: bool) -> tuple[bytes | None, dict[bytes, bytes]]:
        """The Turn or its head, and the hash of its files, in one round trip."""
        with self.redis.pipeline(transaction=False) as asking:
            asking.get(layout.document(turn_id))
            if files:
                asking.hgetall(layout.files(turn_id))
            stored, *found = asking.execute()
        return stored, found[0] if found else {}

    def document(self, turn_id: str, stored: bytes) -> bytes:
        return self._joined(turn_id, "turn", count_pieces(stored)) or stored

    def attachments(self, turn_id: str, stored: dict[bytes, bytes]) -> Attachments:
        files: dict[str, Any] = {}
        for role in ("audio", "lattice"):
            count = int(stored.get(f"{role}_pieces".encode(), 0))
            files[role] = self._joined(turn_id, role, count) or stored.get(role.encode())
            files[f"{role}_name"] = stored.get(f"{role}_name".encode(), role.encode()).decode()
        return Attachments(**files)

    def _joined(self, turn_id: str, what: str, count: int) -> bytes:
        whole = io.BytesIO()  # joining a list would take twice the memory
        for place in range(count):
            if (piece := self.redis.lindex(layout.pieces(turn_id, what), place)) is None:
                raise TonfallError(INTERNAL, f"Redis has lost a piece of the {what}; it must evict no keys")
            whole.write(piece)
        return whole.getvalue()

    def commit(self, entry: Entry, step: Step, guards: Sequence[Command] = ()) -> str | None:
        """None if the step ran; else `taken` by another worker, `deleted`, or the verdict of a guard."""
        owned = [
            ("IF_OWNER", self._stream, entry.id, self.name),
            ("UNLESS_DELETED", entry.turn, self._stream, entry.id),
        ]
        # Redis does not roll back, so the acknowledgement comes last.
        commit = Commit([*owned, *guards], [*step, ("ACKNOWLEDGE", self._stream, entry.id)])
        try:
            verdict = next(filter(None, map(self._run, commit.calls())), None)
        except RedisError:
            self._discard(commit)
            raise
        if verdict:
            self._discard(commit)
        if verdict == INCOMPLETE.decode():
            raise ResponseError("its pieces were lost before they were all written")
        return verdict

    def _discard(self, commit: Commit) -> None:
        if commands := commit.discard():
            with suppress(RedisError):  # drafts expire
                self._run(commands)

    def _run(self, commands: list[Command]) -> str | None:
        verdict = self._script(**steps.script_arguments([("EVEN_IF_FULL",), *commands]))
        return None if verdict is None else str(verdict.decode())

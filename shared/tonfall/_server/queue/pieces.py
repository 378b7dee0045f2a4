"""Large values. Redis holds none over 512 MB, and serves nobody else while it copies one.

So they are kept as lists of pieces. A step with much data first writes it to drafts, a call at a time, and
its commit then only renames them.
"""

import json
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from tonfall._server.queue import layout

Command = tuple[Any, ...]

PIECE = 1_000_000
"""Bytes. It is under the least that Redis's `proto-max-bulk-len` can be."""
INCOMPLETE = b"incomplete"
"""The script's verdict if a draft has expired, or was lost in a restart."""
_DRAFT_SECONDS = 900  # for which the drafts of a killed process stay
_HEAD = b'{"pieces": '


@dataclass(frozen=True)
class Write:
    """Fills a key: the command runs once with each row of arguments."""

    command: str
    key: str
    rows: Sequence[Command]


def in_pieces(key: str, data: bytes) -> Write:
    view = memoryview(data)
    return Write("RPUSH", key, [(view[at : at + PIECE],) for at in range(0, len(data), PIECE)])


def head_of(pieces: Write, outcome: dict[str, Any]) -> bytes:
    """What stands in for a Turn that is kept in pieces. No two are alike, so a reader sees any change."""
    return json.dumps({"pieces": len(pieces.rows), "version": secrets.token_hex(8), **outcome}).encode()


def count_pieces(stored: bytes) -> int:
    """0 where this is the whole Turn, and not its head."""
    return int(json.loads(stored)["pieces"]) if stored.startswith(_HEAD) else 0


def size_of(commands: Sequence[Command | Write]) -> int:
    """The bytes that they write."""
    return sum(_size(row) for write in commands if isinstance(write, Write) for row in write.rows)


def _size(row: Command) -> int:
    return sum(len(item) for item in row if isinstance(item, str | bytes | memoryview))


class Commit:
    """The script's calls that carry out one step. Any of them that gives a verdict ends it, undone."""

    def __init__(self, guards: Sequence[Command], commands: Sequence[Command | Write]) -> None:
        self._guards, self._commands = guards, commands
        self._drafts: dict[int, str] = {}
        """By the place of their Write among the commands."""
        if size_of(commands) > PIECE:
            name = secrets.token_hex(8)
            places = [place for place, command in enumerate(commands) if isinstance(command, Write)]
            self._drafts = {place: layout.draft(f"{name}:{place}") for place in places}

    def calls(self) -> Iterator[list[Command]]:
        for batch in self._drafting():
            yield [*self._guards, *batch]
        checks: list[Command] = []
        changes: list[Command] = []
        for place, command in enumerate(self._commands):
            if not isinstance(command, Write):
                changes.append(command)
            elif draft := self._drafts.get(place):
                checks.append(("IF_DRAFTED", draft, len(command.rows)))
                changes += [("RENAME", draft, command.key), ("PERSIST", command.key)]
            else:
                changes += [(command.command, command.key, *row) for row in command.rows]
        yield [*self._guards, *checks, *changes]

    def discard(self) -> list[Command]:
        """For a step that was not carried out."""
        return [("UNLINK", draft) for draft in self._drafts.values()]

    def _drafting(self) -> Iterator[list[Command]]:
        batch: list[Command] = []
        size = 0
        for place, draft in self._drafts.items():
            write = self._commands[place]
            assert isinstance(write, Write)
            for row in write.rows:
                if batch and size + _size(row) > PIECE:
                    yield batch
                    batch, size = [], 0
                batch += [(write.command, draft, *row), ("EXPIRE", draft, _DRAFT_SECONDS)]
                size += _size(row)
        if batch:
            yield batch

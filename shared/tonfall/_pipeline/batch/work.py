"""The work on one item of a batch."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tonfall._formats.exports import EXPORTS, has_results, write
from tonfall._formats.request import Request, attach, new_turn, read_request
from tonfall._formats.side_files import with_side_files
from tonfall._pipeline.batch.manifest import Item
from tonfall._pipeline.chain import memory_after, run_file
from tonfall.turn import Memory, Notice, TonfallError, Turn


@dataclass(frozen=True)
class BatchOptions:
    """What the command line says for all items."""

    defaults: dict[str, Any]
    symbols: Path | None
    server: str | None
    export: str | None = None
    """The format, if not Turns as JSON."""

    def request(self, item: Item) -> Request:
        if item.fault:
            raise item.fault
        given = {name: value for name, value in item.fields.items() if value not in (None, "")}
        return read_request({**self.defaults, **given})

    def dialogue(self, item: Item) -> str | None:
        try:
            return self.request(item).dialogue
        except TonfallError:
            return None

    def fingerprint(self, item: Item) -> str:
        """It changes when the item or one of its files does."""
        files = [_stamp(path) for path in (item.audio, item.lattice, self.symbols)]
        files += [_stamp(item.rttm)] if item.rttm else []
        facts = [item.id, item.fields, str(item.fault), files, self.defaults, self.server]
        facts += [self.export] if self.export else []
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


def _stamp(path: Path | None) -> tuple[str, int, int] | None:
    try:
        return (path.name, (facts := path.stat()).st_size, facts.st_mtime_ns) if path else None
    except (OSError, ValueError):
        return None


@dataclass(frozen=True)
class Task:
    item: Item
    memory: Memory | None
    """That of the item's dialogue."""
    key: str
    """The same each time that this item of this batch is sent to a server."""


@dataclass(frozen=True)
class Result:
    lines: bytes
    """One Turn each. Empty where there is an export."""
    turns: int
    errors: list[Notice]
    memory: Memory | None
    files: dict[int, bytes] = field(default_factory=dict)
    """The export of all turns under 0, or each one's under its number."""
    warnings: list[Notice] = field(default_factory=list)
    """Of an export, which cannot hold them."""

    @property
    def size(self) -> int:
        return len(self.lines) + sum(map(len, self.files.values()))


def work(task: Task, options: BatchOptions) -> Result:
    item = task.item
    try:
        request = options.request(item)
        files = with_side_files(attach(item.audio, item.lattice), options.symbols, item.rttm)
        turn = new_turn(request, files)  # what can be refused here is not worth an upload
        if options.server:
            from tonfall._remote.client import connect

            turns = connect(options.server).run_file(request, files, task.key)
        else:
            turns = run_file(turn, files, task.memory)
    except TonfallError as error:
        return failure(task, error)
    return _exported(task, turns, options.export) if options.export else _result(task, turns)


def failure(task: Task, error: TonfallError) -> Result:
    return _result(task, [Turn(status="failed", error=Notice(code=error.code, message=error.message))])


def _result(task: Task, turns: list[Turn]) -> Result:
    for number, turn in enumerate(turns, 1):
        turn.id = task.item.id if len(turns) == 1 else f"{task.item.id}/{number}"
    lines = "".join(turn.model_dump_json() + "\n" for turn in turns).encode()
    return Result(
        lines, len(turns), [turn.error for turn in turns if turn.error], memory_after(turns, task.memory)
    )


def _exported(task: Task, turns: list[Turn], name: str) -> Result:
    """One file; or one for each turn, where the format cannot hold them together."""
    errors = {number: turn.error for number, turn in enumerate(turns, 1) if turn.error}
    files = {}
    if len(turns) > 1 and not EXPORTS[name].maker:
        with suppress(TonfallError):
            files[0] = write(turns, name)
    for number, turn in enumerate([] if files else turns, 1):
        try:
            if has_results(turn):
                files[number if len(turns) > 1 else 0] = write([turn], name)
        except TonfallError as error:
            errors.setdefault(number, Notice(code=error.code, message=error.message))
    warnings = [warning for turn in turns for warning in turn.warnings]
    return Result(b"", len(turns), list(errors.values()), memory_after(turns, task.memory), files, warnings)

"""The work on one item of a batch."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tonfall._batch.manifest import Item
from tonfall._errors import TonfallError
from tonfall._pipeline import last_memory, run_file
from tonfall._request import Request, attach, new_turn, read_request
from tonfall._symbols import with_symbols
from tonfall._turn import Memory, Notice, Turn


@dataclass(frozen=True)
class Plan:
    """What the command line says for all items."""

    defaults: dict[str, Any]
    symbols: Path | None
    server: str | None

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
        facts = [item.id, item.fields, str(item.fault), files, self.defaults, self.server]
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
    """One Turn each."""
    errors: list[Notice]
    memory: Memory | None


def work(task: Task, plan: Plan) -> Result:
    item = task.item
    try:
        request = plan.request(item)
        files = with_symbols(attach(item.audio, item.lattice), plan.symbols)
        turn = new_turn(request, files)  # what can be refused here is not worth an upload
        if plan.server:
            from tonfall._client import connect

            turns = connect(plan.server).run_file(request, files, task.key)
        else:
            turns = run_file(turn, files, task.memory)
    except TonfallError as error:
        return failure(task, error)
    return _result(task, turns)


def failure(task: Task, error: TonfallError) -> Result:
    return _result(task, [Turn(status="failed", error=Notice(code=error.code, message=error.message))])


def _result(task: Task, turns: list[Turn]) -> Result:
    for number, turn in enumerate(turns, 1):
        turn.id = task.item.id if len(turns) == 1 else f"{task.item.id}/{number}"
    lines = "".join(turn.model_dump_json() + "\n" for turn in turns).encode()
    return Result(lines, [turn.error for turn in turns if turn.error], last_memory(turns))

"""The commands that move a turn through the queue. script.lua runs each list of them as one step."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from tonfall._server.queue import layout
from tonfall._server.queue.lanes import is_long
from tonfall._server.queue.pieces import PIECE, Command, Write, head_of, in_pieces
from tonfall.stage import Attachments, Job
from tonfall.turn import Notice, StageName, Turn
from tonfall.turn._document import STAGES

Step = list[Command | Write]

SCRIPT = (Path(__file__).parent / "script.lua").read_text(encoding="utf-8")
_OUTCOME = {"id", "status", "dialogue", "timings", "error"}


@dataclass(frozen=True)
class _Document:
    content: bytes
    outcome: dict[str, Any]
    """The fields that the gateway reads."""

    @classmethod
    def of(cls, turn: Turn) -> Self:
        return cls(turn.model_dump_json().encode(), turn.model_dump(mode="json", include=_OUTCOME))

    def write(self) -> Step:
        key, pieces_key = layout.document(self.outcome["id"]), layout.pieces(self.outcome["id"], "turn")
        if len(self.content) <= PIECE:
            return [Write("SET", key, [(self.content,)]), ("UNLINK", pieces_key)]
        pieces = in_pieces(pieces_key, self.content)
        return [Write("SET", key, [(head_of(pieces, self.outcome),)]), pieces]


def script_arguments(commands: list[Command]) -> dict[str, Any]:
    return {
        "keys": [layout.PREFIX],
        "args": [item for command in commands for item in (len(command), *command)],
    }


def unless_overloaded(bound: int, more: int = 1) -> Command:
    """A guard that `more` turns fit into the backlog."""
    streams = [layout.stream(stage, long=long) for stage in STAGES for long in (False, True)]
    return "UNLESS_OVERLOADED", bound - more, *streams


def accept(
    turn: Turn, attachments: Attachments, *, split_within: int | None = None, first: StageName = "ingest"
) -> Step:
    """With `split_within`, the turn may become several, if the backlog then stays within that bound."""
    commands = [
        *_write_job(turn, attachments),
        *enqueue(turn.id, first, long=is_long(first, (turn, attachments)), split_within=split_within),
    ]
    if (dialogue := turn.dialogue) is not None:
        commands += [
            ("RPUSH", layout.dialogue(dialogue), turn.id),
            ("PERSIST", layout.dialogue(dialogue)),
            ("PERSIST", layout.memory(dialogue)),
        ]
        if STAGES.index(turn.options.stop_after) >= STAGES.index("dialogue"):
            commands.append(("RPUSH", layout.order(dialogue), turn.id))
    return commands


def store(turn: Turn, keep: int) -> Step:
    """A turn that no stage need work on."""
    listed = [] if turn.dialogue is None else [("RPUSH", layout.dialogue(turn.dialogue), turn.id)]
    return [*listed, *_finish(_Document.of(turn), keep)]


def enqueue(turn_id: str, stage: StageName, *, long: bool, split_within: int | None = None) -> Step:
    fields = () if split_within is None else ("split", 1, "bound", split_within)
    return [("CHOOSE_LANE", turn_id, stage, int(long)), ("ENQUEUE", stage, turn_id, *fields)]


def _write_job(turn: Turn, attachments: Attachments) -> Step:
    fields: list[object] = []
    large = []
    for name, value in vars(attachments).items():
        if isinstance(value, bytes) and len(value) > PIECE:
            large.append(in_pieces(layout.pieces(turn.id, name), value))
            fields += [f"{name}_pieces", len(large[-1].rows)]
        elif value is not None:
            fields += [name, value]
    files = Write("HSET", layout.files(turn.id), [tuple(fields)])
    return [*_Document.of(turn).write(), ("DELETE_FILES", turn.id), files, *large]


def fan_out(jobs: list[Job]) -> Step:
    """The first part has the split turn's `id`, and the others take their places right behind it."""
    first, long = jobs[0][0], is_long("ingest", *jobs)
    commands: Step = []
    for turn, attachments in jobs:
        commands += _write_job(turn, attachments)
        if long and len(jobs) > 1:  # each may be short, but a turn behind them would wait for them all
            commands.append(("HSET", layout.progress(turn.id), "part", 1))
        commands += [*enqueue(turn.id, "ingest", long=long), ("RPUSH", layout.parts(first.id), turn.id)]
    lists = layout.dialogue(first.dialogue or ""), layout.order(first.dialogue or "")
    return [
        *commands,
        *(("LINSERT", key, "AFTER", first.id, turn.id) for key in lists for turn, _ in jobs[:0:-1]),
    ]


def forward(stage: StageName, turn: Turn, keep: int) -> Step:
    """Stores what the stage made of the turn, and queues it for the next stage or ends it."""
    document, dialogue = _Document.of(turn), turn.dialogue
    commands: Step = []
    if stage == "dialogue" and dialogue is not None and turn.status != "failed":
        if turn.memory is not None:
            commands.append(("SET", layout.memory(dialogue), turn.memory.model_dump_json()))
        commands.append(("STEP_ASIDE", dialogue, turn.id))
    if turn.status != "running":
        return commands + _finish(document, keep)
    following = STAGES[STAGES.index(stage) + 1]
    long = is_long(following, (turn, Attachments()))
    commands += [*document.write(), ("CHOOSE_LANE", turn.id, following, int(long))]
    if following == "dialogue" and dialogue is not None:
        return [*commands, ("LINE_UP", dialogue, turn.id)]
    return [*commands, ("ENQUEUE", following, turn.id)]


def give_up(turn_id: str, document: bytes, error: Notice, keep: int) -> Step:
    """Fails a stored Turn that may not be valid, and keeps what it has."""
    failed = json.loads(document) | {"id": turn_id, "status": "failed", "error": error.model_dump()}
    for name in ("pieces", "version"):  # of a head whose pieces are lost
        failed.pop(name, None)
    outcome = {name: failed[name] for name in _OUTCOME & failed.keys()}
    return _finish(_Document(json.dumps(failed).encode(), outcome), keep)


def _finish(document: _Document, keep: int) -> Step:
    name = document.outcome["id"]
    kept = layout.document(name), layout.pieces(name, "turn"), layout.finished(name), layout.parts(name)
    return [
        ("DELETE_FILES", name),
        ("DEL", layout.progress(name)),
        *document.write(),
        ("RPUSH", layout.finished(name), 1),
        *(("EXPIRE", key, keep) for key in kept),
        *_leave(name, document.outcome.get("dialogue"), keep),
        ("ANNOUNCE", name),
    ]


def delete(turn_id: str, dialogue: str | None, keep: int) -> Step:
    unlisted = [] if dialogue is None else [("LREM", layout.dialogue(dialogue), 1, turn_id)]
    return [("DELETE_TURN", turn_id), *unlisted, *_leave(turn_id, dialogue, keep)]


def _leave(turn_id: str, dialogue: str | None, keep: int) -> Step:
    return [] if dialogue is None else [("STEP_ASIDE", dialogue, turn_id), ("AGE", dialogue, keep)]

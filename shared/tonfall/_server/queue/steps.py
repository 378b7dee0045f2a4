"""The commands that move a turn through the queue. script.lua runs each list of them as one step."""

from pathlib import Path
from typing import Any

from tonfall._server.queue import layout
from tonfall.stage import Attachments, Job
from tonfall.turn import StageName, Turn
from tonfall.turn._document import STAGES

Command = tuple[Any, ...]

SCRIPT = (Path(__file__).parent / "script.lua").read_text(encoding="utf-8")


def script_arguments(commands: list[Command]) -> dict[str, Any]:
    return {
        "keys": [layout.PREFIX],
        "args": [item for command in commands for item in (len(command), *command)],
    }


def accept(
    turn: Turn, attachments: Attachments, *, split: bool, first: StageName = "ingest"
) -> list[Command]:
    """A `split` turn may become several."""
    commands = _enqueue(turn, attachments, split=split, first=first)
    if (dialogue := turn.dialogue) is not None:
        commands += [
            ("RPUSH", layout.dialogue(dialogue), turn.id),
            ("PERSIST", layout.dialogue(dialogue)),
            ("PERSIST", layout.memory(dialogue)),
        ]
        if STAGES.index(turn.options.stop_after) >= STAGES.index("dialogue"):
            commands.append(("RPUSH", layout.order(dialogue), turn.id))
    return commands


def store(turn: Turn, keep: int) -> list[Command]:
    """A turn that no stage need work on."""
    listed = [] if turn.dialogue is None else [("RPUSH", layout.dialogue(turn.dialogue), turn.id)]
    return [*listed, *finish(turn.id, turn.dialogue, turn.model_dump_json(), keep)]


def _enqueue(
    turn: Turn, attachments: Attachments, *, split: bool = False, first: StageName = "ingest"
) -> list[Command]:
    fields = [
        item for name, value in vars(attachments).items() if value is not None for item in (name, value)
    ]
    return [
        ("SET", layout.document(turn.id), turn.model_dump_json()),
        ("DEL", layout.files(turn.id)),
        ("HSET", layout.files(turn.id), *fields),
        ("XADD", layout.stream(first), "*", "turn", turn.id, "split", int(split)),
    ]


def fan_out(jobs: list[Job]) -> list[Command]:
    """The first part has the split turn's `id`, and the others take their places right behind it."""
    first = jobs[0][0]
    commands = [command for job in jobs for command in _enqueue(*job)]
    commands += [("RPUSH", layout.parts(first.id), turn.id) for turn, _ in jobs]
    lists = layout.dialogue(first.dialogue or ""), layout.order(first.dialogue or "")
    return commands + [
        ("LINSERT", key, "AFTER", first.id, turn.id) for key in lists for turn, _ in jobs[:0:-1]
    ]


def forward(stage: StageName, turn: Turn, keep: int) -> list[Command]:
    """Stores what the stage made of the turn, and queues it for the next stage or ends it."""
    document, dialogue = turn.model_dump_json(), turn.dialogue
    commands: list[Command] = []
    if stage == "dialogue" and dialogue is not None and turn.status != "failed":
        if turn.memory is not None:
            commands.append(("SET", layout.memory(dialogue), turn.memory.model_dump_json()))
        commands.append(("STEP_ASIDE", dialogue, turn.id))
    if turn.status != "running":
        return commands + finish(turn.id, dialogue, document, keep)
    following = STAGES[STAGES.index(stage) + 1]
    commands.append(("SET", layout.document(turn.id), document))
    if following == "dialogue" and dialogue is not None:
        return [*commands, ("LINE_UP", dialogue, turn.id)]
    return [*commands, ("XADD", layout.stream(following), "*", "turn", turn.id)]


def finish(turn_id: str, dialogue: str | None, document: str, keep: int) -> list[Command]:
    return [
        ("DEL", layout.files(turn_id)),
        ("SET", layout.document(turn_id), document, "EX", keep),
        ("RPUSH", layout.finished(turn_id), 1),
        *(("EXPIRE", key, keep) for key in (layout.finished(turn_id), layout.parts(turn_id))),
        *_leave(turn_id, dialogue, keep),
        ("ANNOUNCE", turn_id),
    ]


def delete(turn_id: str, dialogue: str | None, keep: int) -> list[Command]:
    unlisted = [] if dialogue is None else [("LREM", layout.dialogue(dialogue), 1, turn_id)]
    return [("DELETE_TURN", turn_id), *unlisted, *_leave(turn_id, dialogue, keep)]


def _leave(turn_id: str, dialogue: str | None, keep: int) -> list[Command]:
    return [] if dialogue is None else [("STEP_ASIDE", dialogue, turn_id), ("AGE", dialogue, keep)]

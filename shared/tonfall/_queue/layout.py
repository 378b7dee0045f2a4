"""What Tonfall keeps in Redis, in format 1. docs/operation.md has the table."""

from typing import Any

from tonfall._stage import Attachments
from tonfall._turn import StageName, Turn

Command = tuple[Any, ...]

GROUP = "workers"
# The braces put every key in one hash slot, as a script's keys must be. The number is the format.
_PREFIX = "{tonfall}:1"


def stream(stage: StageName) -> str:
    return f"{_PREFIX}:stream:{stage}"


def heartbeat(stage: StageName) -> str:
    return f"{_PREFIX}:alive:{stage}"


def document(turn_id: str) -> str:
    return f"{_PREFIX}:turn:{turn_id}"


def files(turn_id: str) -> str:
    return f"{_PREFIX}:files:{turn_id}"


def finished(turn_id: str) -> str:
    return f"{_PREFIX}:finished:{turn_id}"


def parts(turn_id: str) -> str:
    return f"{_PREFIX}:parts:{turn_id}"


def dialogue(dialogue_id: str) -> str:
    return f"{_PREFIX}:dialogue:{dialogue_id}"


def enqueue(turn: Turn, attachments: Attachments, *, split: bool = False) -> list[Command]:
    """The commands that store a new turn and queue it for ingest. A `split` turn may become several."""
    fields = [
        item for name, value in vars(attachments).items() if value is not None for item in (name, value)
    ]
    return [
        ("SET", document(turn.id), turn.model_dump_json()),
        ("DEL", files(turn.id)),
        ("HSET", files(turn.id), *fields),
        ("XADD", stream("ingest"), "*", "turn", turn.id, "split", int(split)),
    ]


def read_attachments(stored: dict[bytes, bytes]) -> Attachments:
    return Attachments(
        audio=stored.get(b"audio"),
        lattice=stored.get(b"lattice"),
        audio_name=stored.get(b"audio_name", b"audio").decode(),
        lattice_name=stored.get(b"lattice_name", b"lattice").decode(),
    )


def connection_options(blocking_seconds: float) -> dict[str, Any]:
    """For redis-py. Its default time-out would cut a blocking read short."""
    return {"protocol": 2, "socket_timeout": blocking_seconds + 10, "socket_connect_timeout": 2}

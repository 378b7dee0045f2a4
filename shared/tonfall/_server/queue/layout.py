"""What Tonfall keeps in Redis, in format 1. docs/operation.md has the table."""

from typing import Any

from pydantic import BaseModel

from tonfall.turn import StageName

GROUP = "workers"
PREFIX = "{tonfall}:1"
"""The braces put every key in one hash slot, as a script's keys must be. The number is the format."""
PARKED = f"{PREFIX}:parked"
CHANNEL = f"{PREFIX}:finished"


class Receipt(BaseModel):
    """What an idempotency key stands for."""

    turn: str
    dialogue: str | None
    request: str
    """A digest of the route, the fields and the files."""


def stream(stage: StageName, *, long: bool = False) -> str:
    return f"{PREFIX}:stream:{stage}{':long' * long}"


def workers(stage: StageName, *, long: bool = False) -> str:
    return f"{PREFIX}:workers:{stage}{':long' * long}"


def listener(name: str) -> str:
    """The channel on which a worker gets the calls of streams, or a gateway the replies."""
    return f"{PREFIX}:listener:{name}"


def counts(stage: StageName) -> str:
    return f"{PREFIX}:counts:{stage}"


def document(turn_id: str) -> str:
    return f"{PREFIX}:turn:{turn_id}"


def files(turn_id: str) -> str:
    return f"{PREFIX}:files:{turn_id}"


def pieces(turn_id: str, what: str) -> str:
    """`what` is `turn`, `audio` or `lattice`."""
    return f"{PREFIX}:pieces:{turn_id}:{what}"


def draft(name: str) -> str:
    return f"{PREFIX}:draft:{name}"


def progress(turn_id: str) -> str:
    """A turn has this key while it is in a long lane."""
    return f"{PREFIX}:progress:{turn_id}"


def finished(turn_id: str) -> str:
    return f"{PREFIX}:finished:{turn_id}"


def parts(turn_id: str) -> str:
    return f"{PREFIX}:parts:{turn_id}"


def dialogue(dialogue_id: str) -> str:
    return f"{PREFIX}:dialogue:{dialogue_id}"


def order(dialogue_id: str) -> str:
    return f"{PREFIX}:order:{dialogue_id}"


def memory(dialogue_id: str) -> str:
    return f"{PREFIX}:memory:{dialogue_id}"


def receipt(digest: str) -> str:
    return f"{PREFIX}:receipt:{digest}"


def connection_options(idle_seconds: float | None) -> dict[str, Any]:
    """For redis-py. Its default time-out would cut a blocking read or a large value short."""
    return {"protocol": 2, "socket_timeout": idle_seconds, "socket_connect_timeout": 2}

"""The one exception that Tonfall raises for a fault its caller can mend."""

from collections.abc import Iterable, Mapping
from typing import Any

from tonfall.turn._document import Turn

INTERNAL = "internal"
"""The code of a fault that is Tonfall's own, not the caller's."""


class TonfallError(Exception):
    """`code` is for programs. `message` is for people: the cause, the place and the remedy."""

    turn: Turn | None = None
    """From `analyse`, if a stage failed: the Turn with the layers before that stage."""

    def __init__(self, code: str, message: str) -> None:
        message = message.encode(errors="replace").decode()  # it may quote a lone surrogate
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


def unless_failed(turn: Turn) -> Turn:
    """Raises a failed Turn's error, with that Turn."""
    if turn.error:
        error = TonfallError(turn.error.code, turn.error.message)
        error.turn = turn
        raise error
    return turn


def describe_invalid(faults: Iterable[Mapping[str, Any]]) -> str:
    """Turn pydantic's list of validation faults into one line that names each field."""
    lines = []
    for fault in list(faults)[:3]:
        place = ".".join(str(part)[:100] for part in fault["loc"])
        reason = "unknown field" if fault["type"] == "extra_forbidden" else fault["msg"]
        reason = reason.removeprefix("Value error, ")
        value = fault.get("input")
        if place and fault["type"] != "extra_forbidden" and isinstance(value, str | int | float):
            reason += f" (got {str(value)[:40]!r})"
        lines.append(f"{place}: {reason}" if place else reason)
    return "; ".join(lines)

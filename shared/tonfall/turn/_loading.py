"""Reading a stored Turn."""

from pydantic import ValidationError

from tonfall.turn._document import SCHEMA, Turn
from tonfall.turn._errors import TonfallError, describe_invalid
from tonfall.turn._layers.base import BRIEFLY_HELD

_SMALL = 256 << 10  # bytes of JSON


def load_turn(document: str | bytes, place: str = "the Turn") -> Turn:
    """Read a Turn from JSON."""
    return _load(document, place, None)


def load_for_step(document: bytes, place: str) -> Turn:
    """For a worker, which holds one Turn at a time, and so need not save memory on a small one."""
    return _load(document, place, BRIEFLY_HELD if len(document) < _SMALL else None)


def _load(document: str | bytes, place: str, context: object) -> Turn:
    """Migrations from earlier schemas belong here."""
    try:
        return Turn.model_validate_json(document, context=context)
    except ValidationError as invalid:
        faults = invalid.errors()
    if any(fault["loc"] == ("schema",) for fault in faults):
        reason = f"its `schema` is not one that this release reads (up to {SCHEMA}); upgrade Tonfall"
    else:
        reason = describe_invalid(faults)
    raise TonfallError("bad_turn", f"{place} is not valid: {reason}")

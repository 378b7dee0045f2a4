"""Reading a stored Turn."""

from pydantic import ValidationError

from tonfall.turn._document import SCHEMA, Turn
from tonfall.turn._errors import TonfallError, describe_invalid


def load_turn(document: str | bytes, place: str = "the Turn") -> Turn:
    """Read a Turn from JSON. Migrations from earlier schemas belong here."""
    try:
        return Turn.model_validate_json(document)
    except ValidationError as invalid:
        faults = invalid.errors()
    if any(fault["loc"] == ("schema",) for fault in faults):
        reason = f"its `schema` is not one that this release reads (up to {SCHEMA}); upgrade Tonfall"
    else:
        reason = describe_invalid(faults)
    raise TonfallError("bad_turn", f"{place} is not valid: {reason}")

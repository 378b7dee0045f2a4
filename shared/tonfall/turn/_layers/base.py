"""Units, and the base class of everything in a Turn."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Seconds = Annotated[float, Field(ge=0, description="Seconds from the start of the audio.")]
Probability = Annotated[float, Field(ge=0, le=1)]
Span = Annotated[tuple[int, int], Field(description="First and one past last index into `words`.")]


def is_absent(value: object) -> bool:
    """For `exclude_if`: a field that earlier releases do not know is written only where it has a value."""
    return value is None


def read_moment(value: object) -> datetime | None:
    """pydantic alone would take 20261221 for seconds since 1970."""
    if value is None or isinstance(value, datetime):
        return value
    try:
        return datetime.fromisoformat(str(value).strip())
    except ValueError:
        raise ValueError("must be in ISO 8601, such as 2026-12-21T09:30") from None


class Layer(BaseModel):
    """Fields that this release does not know are kept, so a partner's stage can add its own."""

    model_config = ConfigDict(
        extra="allow",
        allow_inf_nan=False,
        serialize_by_alias=True,
        validate_by_name=True,
        use_attribute_docstrings=True,
    )

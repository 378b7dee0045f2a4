"""Units, and the base class of everything in a Turn."""

import re
from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    WithJsonSchema,
    WrapSerializer,
)

Seconds = Annotated[float, Field(ge=0, description="Seconds from the start of the audio.")]
Probability = Annotated[float, Field(ge=0, le=1)]
Span = Annotated[tuple[int, int], Field(description="First and one past last index into `words`.")]

_GIVEN = "__pydantic_fields_set__"


def is_absent(value: object) -> bool:
    """For `exclude_if`: a field that earlier releases do not know is written only where it has a value."""
    return value is None


class NamedZone(ZoneInfo):
    """A zone that a moment named in brackets, as in RFC 9557. Only such a moment is written with brackets."""


def read_moment(value: object) -> datetime | None:
    """pydantic alone would take 20261221 for seconds since 1970."""
    if isinstance(value, datetime) and type(value.tzinfo) is ZoneInfo:
        return datetime.fromisoformat(value.isoformat())  # only its offset would reach another process
    if value is None or isinstance(value, datetime):
        return value
    text = str(value).strip()
    named = re.fullmatch(r"(.*)\[(.*)\]", text)
    try:
        moment = datetime.fromisoformat(named[1] if named else text)
    except ValueError:
        raise ValueError("must be in ISO 8601, such as 2026-12-21T09:30") from None
    if named is None:
        return moment
    try:
        zone = NamedZone(named[2])
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("names no known time zone; write it like 2026-12-21T09:30[Europe/Berlin]") from None
    try:
        return moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)
    except OverflowError:
        raise ValueError("lies outside the years 1 to 9999 in that time zone") from None


def _write_moment(value: datetime, write: SerializerFunctionWrapHandler) -> object:
    return f"{value.isoformat()}[{value.tzinfo.key}]" if isinstance(value.tzinfo, NamedZone) else write(value)


Moment = Annotated[
    datetime,
    WrapSerializer(_write_moment, when_used="json"),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]


@lru_cache(maxsize=1024)
def _shared_set(names: frozenset[str]) -> set[str]:
    return set(names)


class Layer(BaseModel):
    """Fields that this release does not know are kept, so a partner's stage can add its own."""

    model_config = ConfigDict(
        extra="allow",
        allow_inf_nan=False,
        serialize_by_alias=True,
        validate_by_name=True,
        use_attribute_docstrings=True,
    )

    def model_post_init(self, context: Any, /) -> None:
        """pydantic's set of the given fields' names is half of a word's size, so equal sets are shared."""
        object.__setattr__(self, _GIVEN, _shared_set(frozenset(self.__pydantic_fields_set__)))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        Layer.model_post_init(copy, None)
        return copy

    if not TYPE_CHECKING:  # or mypy would allow any attribute

        def __setattr__(self, name: str, value: object) -> None:
            """pydantic adds the name to that set, so the layer needs its own."""
            object.__setattr__(self, _GIVEN, set(self.__pydantic_fields_set__))
            super().__setattr__(name, value)

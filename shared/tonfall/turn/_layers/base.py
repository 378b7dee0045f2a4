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

BRIEFLY_HELD = object()
"""As the context of a validation: saving memory is not worth the time."""

_GIVEN = "__pydantic_fields_set__"
_FEW_FIELDS = 5  # fit into the smallest dictionary
_SETTLING = 30  # instances after which CPython stops leaving room for more attributes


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


def _share_given(layer: BaseModel) -> None:
    object.__setattr__(layer, _GIVEN, _shared_set(frozenset(layer.__pydantic_fields_set__)))


@lru_cache(maxsize=1024)
def _blank_fields(layer: type[BaseModel]) -> dict[str, Any]:
    """A dictionary whose copies share its keys (PEP 412), and so take half the memory or less.

    Only the `__dict__` of a plain object is of that kind.
    """
    plain = type("Fields", (), {})
    for _ in range(_SETTLING):
        instance = plain()
        for name in layer.model_fields:
            setattr(instance, name, None)
    blank: dict[str, Any] = vars(instance)
    return blank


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
        """The names of all fields and of the given ones are most of a word's size, so they are shared."""
        if context is BRIEFLY_HELD:
            return
        fields = self.__dict__  # `model_construct` may leave some out
        if len(fields) > _FEW_FIELDS and len(fields) == len(blank := _blank_fields(type(self))):
            object.__setattr__(self, "__dict__", blank | fields)
        _share_given(self)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        _share_given(copy)
        return copy

    if not TYPE_CHECKING:  # or mypy would allow any attribute

        def __setattr__(self, name: str, value: object) -> None:
            """pydantic adds the name to that set, so the layer needs its own."""
            object.__setattr__(self, _GIVEN, set(self.__pydantic_fields_set__))
            super().__setattr__(name, value)

"""JSON whose values know their places, so that a message can name a field without showing its content.

Files from cloud services hold account ids and signed URLs, which must not reach a log.
"""

import json
import math
import re
from dataclasses import dataclass

from tonfall.turn import TonfallError
from tonfall_ingest.formats.decoding import COLOUR_CODE
from tonfall_ingest.language import language_code
from tonfall_ingest.lattice import Source

DEEPEST = 100
"""Levels of nesting."""
_NEXT = re.compile(r"[^\s,]")
_DECIMAL_COMMA = re.compile(r'("[ \t]*:[ \t]*-?\d+),(?=\d)')


@dataclass(frozen=True, slots=True)
class JsonValue:
    """A field that is missing counts as null, and so do all fields below it."""

    raw: object
    source: Source
    line: int
    """Where the whole document starts."""
    path: str = ""

    def fault(self, reason: str) -> TonfallError:
        return self.source.fault(f"`{self.path}` {reason}" if self.path else reason, self.line)

    def has(self, *names: str) -> bool:
        """Whether this is an object with any of the fields."""
        return isinstance(self.raw, dict) and any(name in self.raw for name in names)

    def get(self, *names: str) -> "JsonValue":
        """The first of the fields that is not null."""
        if not isinstance(self.raw, dict | None):
            raise self.fault("must be an object; send the recogniser's JSON unchanged")
        fields = self.raw or {}
        name = next((name for name in names if fields.get(name) is not None), names[0])
        return JsonValue(fields.get(name), self.source, self.line, f"{self.path}.{name}".lstrip("."))

    def items(self) -> list["JsonValue"]:
        if not isinstance(self.raw, list | None):
            raise self.fault("must be a list; send the recogniser's JSON unchanged")
        return [
            JsonValue(item, self.source, self.line, f"{self.path}[{place}]")
            for place, item in enumerate(self.raw or [])
        ]

    def first(self) -> "JsonValue":
        return next(iter(self.items()), JsonValue(None, self.source, self.line, f"{self.path}[0]"))

    def text(self) -> str:
        """Numbers count too, since speakers and channels are named by either."""
        if not isinstance(self.raw, str | int | float | None):
            raise self.fault("must be a string; send the recogniser's JSON unchanged")
        raw = int(self.raw) if isinstance(self.raw, float) and self.raw.is_integer() else self.raw
        return "" if raw is None else str(raw).encode(errors="replace").decode()

    def word(self) -> str:
        """French puts a space before some punctuation."""
        if self.raw is None:
            raise self.fault("is missing; every entry in a list of words needs its word")
        label = " ".join(COLOUR_CODE.sub("", self.text()).replace("\0", "").split())
        return re.sub(r" (?=[.,;:!?…»]+$)|(?<=^[«¿¡]) ", "", label)

    def number(self, unit: float = 1.0, suffix: str = "") -> float | None:
        """From a number, or from a string that holds one and may end in `suffix`."""
        if self.raw in (None, "") or (isinstance(self.raw, float) and math.isnan(self.raw)):
            return None
        try:
            number = float(self.text().removesuffix(suffix).replace(",", "."))
        except ValueError:
            number = math.nan
        if not abs(number) < 1e30:
            raise self.fault("must be a number; send the recogniser's JSON unchanged")
        return number * unit

    def language(self) -> str | None:
        """`en` for en-US, en_us and english."""
        found = (
            re.fullmatch(r"([a-z]{2,20})([-_][-\w]{1,12})?", self.raw, re.I)
            if isinstance(self.raw, str)
            else None
        )
        return language_code(found[1].lower()) if found else None


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*+(\[\s*+)*+\{\s*("|\}|$)|\s*\[\s*(\]\s*$|\[\s*\[)', text))


def read_documents(source: Source) -> list[JsonValue]:
    """The values that follow one another in the file; a list counts as its items."""
    try:
        return _documents(source.text, source)
    except json.JSONDecodeError:
        pass
    try:  # Vosk writes numbers as the locale has them
        return _documents(_DECIMAL_COMMA.sub(r"\1.", source.text), source)
    except json.JSONDecodeError as error:
        reason = f"not valid JSON: {error.msg}, column {error.colno}; is it cut short or edited?"
        raise source.fault(reason, error.lineno) from None


def _documents(text: str, source: Source) -> list[JsonValue]:
    decoder = json.JSONDecoder(strict=False)
    documents: list[JsonValue] = []
    position, counted, line = 0, 0, 1
    while found := _NEXT.search(text, position):
        line += text.count("\n", counted, found.start())
        counted = found.start()
        try:
            raw, position = decoder.raw_decode(text, found.start())
            usable = _is_shallow(raw)
        except json.JSONDecodeError:
            raise
        except (RecursionError, ValueError):
            usable = False
        if not usable:
            reason = f"the JSON is nested more than {DEEPEST} levels deep, or has an endless number"
            raise source.fault(f"{reason}; send the recogniser's JSON unchanged", line)
        value = JsonValue(raw, source, line)
        documents += value.items() if isinstance(raw, list) else [value]
    return documents


def _is_shallow(raw: object) -> bool:
    level = [raw]
    for _ in range(DEEPEST + 1):
        if not (nested := [value for value in level if isinstance(value, dict | list)]):
            return True
        level = [item for value in nested for item in (value.values() if isinstance(value, dict) else value)]
    return False

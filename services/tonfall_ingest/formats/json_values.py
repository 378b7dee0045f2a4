"""JSON whose values know their places, so that a message can name a field without showing its content.

Files from cloud services hold account ids and signed URLs, which must not reach a log.
"""

import json
import math
import re
from dataclasses import dataclass, replace
from functools import cache

from tonfall.turn import TonfallError
from tonfall_ingest.formats.decoding import COLOUR_CODE
from tonfall_ingest.language import language_code
from tonfall_ingest.lattice import Source

DEEPEST = 100
"""Levels of nesting."""
_NEXT = re.compile(r"[^\s,]")
_TIME_FIELD = re.compile(r"(?i:start|begin|offset|timestamps)|^(from|ts|t0|s)$")
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z_]{0,29}\d?")
_KNOWN = (
    "a Tonfall Turn, or a finished transcript from AssemblyAI, AWS, Azure, Deepgram, ElevenLabs, Gladia, "
    "Google, IBM Watson, NeMo, parakeet-mlx, Rev AI, sherpa-onnx, Speechmatics, Vosk or Whisper"
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_OBJECT_LINE = re.compile(r'^[ \t]*(data: ?)?\{\s{0,20}"[^"\n]{1,50}" ?:', re.M)
# Comments, a code fence, and the framing of server-sent events.
_FRAMING = re.compile(r"^[ \t]*(?:(?://|#|```|event:|data: ?\[DONE\]).*|data:)", re.M)
_DECIMAL_COMMA = re.compile(r'("[ \t]*:[ \t]*-?\d+),(?=\d)')


@cache
def _spellings(*names: str) -> tuple[str, ...]:
    """start_time, startTime and StartTime: each of a service's clients has its own way."""
    spellings = []
    for name in names:
        capitals = "".join(part[:1].upper() + part[1:] for part in name.split("_"))
        spellings += [name, name[0] + capitals[1:], capitals]
    return tuple(dict.fromkeys(spellings))


@dataclass(frozen=True, slots=True)
class JsonValue:
    """A field that is missing counts as null, and so do all fields below it.

    A name in snake case also finds the field in camel case, with or without a first capital.
    """

    raw: object
    source: Source
    line: int
    """Where the whole document starts."""
    path: str = ""

    def fault(self, reason: str) -> TonfallError:
        return self.source.fault(f"`{self.path}` {reason}" if self.path else reason, self.line)

    def unknown(self, reason: str = "is not of a known shape") -> TonfallError:
        """Names the fields, so that the shape can be told. A name that could be an id is left out."""
        names = [name for name, _ in self.members() if _PLAIN_NAME.fullmatch(name)]
        fields = f" with {', '.join(f'`{name}`' for name in names[:8])}" if names else ""
        place = f" at `{self.path}`" if self.path else ""
        return self.source.fault(f"the JSON{place}{fields} {reason}; send {_KNOWN}, unchanged", self.line)

    def refuse_other_times(self) -> None:
        """For a word or segment in which no times were found: it must have none under other names."""
        for name, value in self.members():
            raw = value.raw
            no_time = raw in (None, "", []) or isinstance(raw, bool) or _is_nan(raw)
            if _TIME_FIELD.search(name) and not no_time and not (isinstance(raw, str) and _DATE.match(raw)):
                raise self.unknown("has times that would be left unread")

    def has(self, *names: str) -> bool:
        """Whether this is an object with any of the fields."""
        return isinstance(self.raw, dict) and any(name in self.raw for name in _spellings(*names))

    def field(self, name: str) -> object:
        """A field's bare value, for telling shapes apart: null, too, if this is no object."""
        return self.get(name).raw if isinstance(self.raw, dict) else None

    def inside(self, *envelopes: str) -> "JsonValue":
        """What lies in these objects, one inside the other. Any of them may have been taken off."""
        inner = self
        for name in envelopes:
            inner = inner.get(name) if isinstance(inner.field(name), dict) else inner
        return inner

    def members(self) -> list[tuple[str, "JsonValue"]]:
        """An object's names and values. The names may be addresses, so the places do not have them."""
        fields = self.raw if isinstance(self.raw, dict) else {}
        path = f"{self.path}.*".lstrip(".")
        return [(name, JsonValue(raw, self.source, self.line, path)) for name, raw in fields.items()]

    def lists(self) -> list[str]:
        """The names of the fields that list objects or lists, as words and segments are listed."""
        return [
            name
            for name, value in self.members()
            if isinstance(value.raw, list) and any(isinstance(item, dict | list) for item in value.raw[:1])
        ]

    def get(self, *names: str) -> "JsonValue":
        """The first of the fields that is not null."""
        if not isinstance(self.raw, dict | None):
            raise self.fault("must be an object; send the recogniser's JSON unchanged")
        fields = self.raw or {}
        name = next((name for name in _spellings(*names) if fields.get(name) is not None), names[0])
        return JsonValue(fields.get(name), self.source, self.line, f"{self.path}.{name}".lstrip("."))

    def items(self) -> list["JsonValue"]:
        if not isinstance(self.raw, list | None):
            raise self.fault("must be a list; send the recogniser's JSON unchanged")
        self.source.check_size(len(self.raw or []))
        return [
            JsonValue(item, self.source, self.line, f"{self.path}[{place}]")
            for place, item in enumerate(self.raw or [])
        ]

    def first(self) -> "JsonValue":
        head = replace(self, raw=self.raw[:1]) if isinstance(self.raw, list) else self
        return next(iter(head.items()), JsonValue(None, self.source, self.line, f"{self.path}[0]"))

    def text(self) -> str:
        """Numbers count too, since speakers and channels are named by either."""
        if not isinstance(self.raw, str | int | float | None):
            raise self.fault("must be a string; send the recogniser's JSON unchanged")
        raw = int(self.raw) if isinstance(self.raw, float) and self.raw.is_integer() else self.raw
        return "" if raw is None else str(raw).encode(errors="replace").decode()

    def name(self, *nobody: str) -> str | None:
        """A speaker's. `nobody` is what the recogniser writes where it cannot tell."""
        name = self.text().strip()
        return None if not name or name in nobody else name

    def piece(self, *, split_characters: bool = False) -> str:
        """A word or a part of one, with the white space round it, and if asked with its stray bytes."""
        if self.raw is None:
            raise self.fault("is missing; every entry in a list of words needs its word")
        text = self.text()
        if split_characters and isinstance(self.raw, str):
            text = re.sub("[\ud800-\udc7f\udd00-\udfff]", "?", self.raw)
        return COLOUR_CODE.sub("", text).replace("\0", "")

    def word(self) -> str:
        """French puts a space before some punctuation."""
        label = " ".join(self.piece().split())
        return re.sub(r" (?=[.,;:!?…»]+$)|(?<=^[«¿¡]) ", "", label)

    def number(self, unit: float = 1.0, suffix: str = "") -> float | None:
        """From a number, or from a string that holds one and may end in `suffix`."""
        if self.raw in (None, "") or _is_nan(self.raw):
            return None
        try:
            number = float(self.text().removesuffix(suffix).replace(",", "."))
        except ValueError:
            number = math.nan
        if not abs(number) < 1e30:
            raise self.fault("must be a number; send the recogniser's JSON unchanged")
        return number * unit

    def span(self, start: str, end: str, unit: float = 1.0) -> tuple[float | None, float | None]:
        """The numbers in these two fields."""
        return self.get(start).number(unit), self.get(end).number(unit)

    def language(self) -> str | None:
        """`en` for en-US, en_us, eng and english."""
        found = (
            re.fullmatch(r"([a-z]{2,20})([-_][-\w]{1,12})?", self.raw, re.I)
            if isinstance(self.raw, str)
            else None
        )
        return language_code(found[1].lower()) if found else None


def _is_nan(raw: object) -> bool:
    """WhisperX writes that for a word that it could not align."""
    return isinstance(raw, float) and math.isnan(raw)


def is_json(text: str) -> bool:
    """A log with other lines among its objects must not pass for plain text."""
    if len(_OBJECT_LINE.findall(text[:5000])) > 1 and "-->" not in text[:5000]:
        return True
    text = _FRAMING.sub("", text[:5000]) + text[5000:20_000]
    return bool(re.match(r'\s*+(\[\s*+)*+\{\s*("|\}|$)|\s*\[\s*(\]\s*$|\[\s*\[)', text))


def read_documents(source: Source) -> list[JsonValue]:
    """The values that follow one another in the file; a list counts as its items."""
    try:
        return _documents(source.text, source)
    except json.JSONDecodeError:
        pass
    try:  # Vosk writes numbers as the locale has them
        return _documents(_DECIMAL_COMMA.sub(r"\1.", _FRAMING.sub("", source.text)), source)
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

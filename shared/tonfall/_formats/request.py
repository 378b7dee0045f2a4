"""What a caller asks for. The library, the command line, manifests and HTTP all go through here."""

import os
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from tonfall._formats.files import printable, read_file
from tonfall._lang.languages import LANGUAGES
from tonfall.stage import Attachments
from tonfall.turn import Options, TonfallError, Turn
from tonfall.turn._errors import describe_invalid

File = str | os.PathLike[str] | bytes
"""A file's path, or its content."""
LONGEST_TEXT = 2_000_000
"""Characters of `text`, which is over a day of speech."""
_LONGEST_NAME = 1_000
_LONGEST = {"text": LONGEST_TEXT, "speaker_names": 100_000, "vocabulary": 100_000}


class Request(Options):
    """All of a request but its files."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    language: Annotated[str, WithJsonSchema({"enum": list(LANGUAGES), "type": "string"})] | None = None
    """By default found from the words or the sound. If that is unsure, `de`, with a warning."""
    id: str | None = Field(None, max_length=1000)
    """The caller's own name for the turn."""
    text: str | None = None
    """The words, where there is no lattice."""
    dialogue: str | None = Field(None, max_length=1000)
    """Turns with the same value form one dialogue."""
    speaker: str | None = Field(None, max_length=1000)

    @field_validator("*", mode="before")
    @classmethod
    def _check_length(cls, value: object, field: ValidationInfo) -> object:
        """Here and not in Options, so that a stored Turn with a longer value still opens."""
        longest = _LONGEST.get(field.field_name or "", _LONGEST_NAME)
        text = value[: 4 * (longest + 1)].decode(errors="replace") if isinstance(value, bytes) else value
        if isinstance(text, str) and len(text) > longest:
            raise ValueError(f"should have at most {longest} characters")
        return value

    @model_validator(mode="after")
    def _check_language(self) -> Self:
        """Whether a language has been added to ingest and prosody, only they can tell."""
        if self.language is None or self.language in LANGUAGES:
            return self
        if self.stop_after in ("ingest", "prosody") and re.fullmatch("[a-z]{2,3}", self.language):
            return self
        choices = " or ".join(map(repr, LANGUAGES))
        raise ValueError(
            f"language: Input should be {choices}; the code of an added language needs stop_after=prosody"
        )


def read_request(fields: Mapping[str, Any]) -> Request:
    """A field that is null or empty counts as left out, as forms and spreadsheets write it."""
    try:
        return Request.model_validate(
            {name: value for name, value in fields.items() if value not in (None, "")}
        )
    except ValidationError as invalid:
        faults = invalid.errors()
    message = describe_invalid(faults)
    if any(fault["type"] == "extra_forbidden" for fault in faults):
        message += f"; the fields are audio, lattice, {', '.join(sorted([*Request.model_fields, 'rttm']))}"
    raise TonfallError("bad_option", printable(message))


def new_turn(request: Request, attachments: Attachments) -> Turn:
    if attachments.lattice is not None and request.text is not None:
        raise TonfallError("bad_option", "both a lattice and a text were given; leave one out")
    if attachments.lattice is None and request.text is None and attachments.audio is None:
        raise TonfallError(
            "no_words", "there is no sound and there are no words; give audio, a lattice or a text"
        )
    options = {name: getattr(request, name) for name in Options.model_fields}
    # Fixed here, so that "tomorrow" does not depend on how long the turn waits in a queue.
    options["now"] = request.now or datetime.now().replace(microsecond=0)
    return Turn(
        reference=request.id,
        language=request.language or "de",
        dialogue=request.dialogue,
        speaker=request.speaker,
        text=request.text,
        options=Options(**options),
    )


def is_sound_alone(asked: Request | Turn, attachments: Attachments) -> bool:
    return attachments.audio is not None and attachments.lattice is None and asked.text is None


def as_requested(turns: list[Turn], dialogue: str | None) -> list[Turn]:
    """Splitting makes a dialogue. If it gave just one Turn, that is only in the one that the caller named."""
    return turns if len(turns) > 1 else [turn.model_copy(update={"dialogue": dialogue}) for turn in turns]


def may_label_speakers(attachments: Attachments) -> bool:
    """Whether the lattice is worth a look for several speakers, before the costly steps take it as one."""
    suffix = Path(attachments.lattice_name.lower().removesuffix(".gz")).suffix
    return attachments.lattice is not None and suffix in (".txt", ".md", ".srt", ".vtt")


def needs_splitting(turn: Turn) -> bool:
    """Whether the file of which this is the result gives a Turn for each stretch of speech, if it may."""
    codes = [notice.code for notice in (turn.error, *turn.warnings) if notice]
    return "several_utterances" in codes or "several_speakers" in codes


def attach(audio: File | None, lattice: File | None) -> Attachments:
    files: dict[str, Any] = {}
    for role, file in (("audio", audio), ("lattice", lattice)):
        if isinstance(file, bytes):
            files[role] = file
        elif file is not None:
            files[role], files[f"{role}_name"] = read_file(Path(file)), printable(Path(file).name)
    return Attachments(**files)

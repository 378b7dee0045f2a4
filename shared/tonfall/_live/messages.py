"""What the client of a stream sends. docs/live.md is the protocol."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from tonfall._formats.files import printable
from tonfall._lang.languages import LANGUAGES
from tonfall.turn import Marks, Options, StageName, TonfallError, Turn
from tonfall.turn._errors import describe_invalid
from tonfall.turn._layers.base import Moment, Probability, Seconds, read_moment

MAX_MESSAGE_BYTES = 1 << 20
"""Bytes of one message."""
SAMPLE_BYTES = 2
"""Bytes of one sample."""

_Name = Annotated[str, Field(max_length=1000)]
_Spelling = Annotated[str, Field(max_length=200, pattern=r"\S")]


class _Message(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class Start(_Message):
    type: Literal["start"] = "start"
    rate: int = Field(16_000, ge=8_000, le=96_000)
    language: str = Field("de", max_length=35)
    recogniser: Literal["pocketsphinx", "none"] = "none"
    stop_after: StageName = "transfer"
    now: Annotated[Moment | None, BeforeValidator(read_moment)] = None
    id: _Name | None = None
    dialogue: _Name | None = None
    speaker: _Name | None = None
    model: Annotated[str, Field(max_length=200)] | None = None
    """For the final Turn. The live words are scored by `default`."""
    marks: Marks | None = None

    @model_validator(mode="before")
    @classmethod
    def _drop_empty(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """As in a request, an empty or null field counts as left out."""
        return {name: value for name, value in fields.items() if value not in (None, "")}

    @model_validator(mode="after")
    def _check_choices(self) -> Self:
        if self.recogniser == "pocketsphinx" and self.language != "en":
            raise ValueError("recogniser: PocketSphinx knows English only; set language to en")
        if self.stop_after == "ingest":
            raise ValueError("stop_after: a stream goes at least as far as prosody")
        return self

    def check_words_allowed(self) -> None:
        if self.recogniser != "none":
            raise TonfallError("bad_message", "this stream has a recogniser, so it takes no words")
        if self.language not in LANGUAGES and self.stop_after != "prosody":
            message = f"words need the language de or en, and this stream's is {self.language!r}"
            raise TonfallError("bad_message", f"{message}; an added language needs stop_after=prosody")

    def new_turn(self) -> Turn:
        now = self.now or datetime.now().replace(microsecond=0)
        options = Options(
            language=self.language, stop_after=self.stop_after, now=now, model=self.model, marks=self.marks
        )
        names = {"reference": self.id, "dialogue": self.dialogue, "speaker": self.speaker}
        return Turn.model_validate({"language": self.language, "options": options, **names})


class WordAlternative(_Message):
    word: _Spelling
    confidence: Probability


class TimedWord(_Message):
    """A word, and the others that the recogniser heard in its place."""

    word: _Spelling
    start: Seconds
    end: Seconds
    confidence: Probability | None = None
    alternatives: list[WordAlternative] = Field(default_factory=list, max_length=4)

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"{self.word!r} ends before it starts")
        return self


class Settled(TimedWord):
    type: Literal["word"] = "word"


class Partial(_Message):
    """The recogniser's guess at all that follows the settled words. It replaces the guess before."""

    type: Literal["partial"] = "partial"
    words: list[TimedWord] = Field(max_length=50)


class End(_Message):
    type: Literal["end"] = "end"


Message = Start | Settled | Partial | End
_MESSAGE: TypeAdapter[Message] = TypeAdapter(Annotated[Message, Field(discriminator="type")])


def read_start(fields: dict[str, Any]) -> Start:
    try:
        return Start.model_validate(fields)
    except ValidationError as invalid:
        raise TonfallError("bad_option", printable(describe_invalid(invalid.errors()))) from None


def read_message(text: str) -> Message:
    try:
        return _MESSAGE.validate_json(text)
    except ValidationError as invalid:
        faults = invalid.errors()
    if faults[0]["loc"]:
        raise TonfallError("bad_message", printable(describe_invalid(faults)))
    message = "a text message must be a JSON object whose `type` is start, word, partial or end"
    raise TonfallError("bad_message", message)

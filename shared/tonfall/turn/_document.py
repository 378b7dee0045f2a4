"""The Turn: the one document that every stage reads and adds to."""

import codecs
import secrets
from typing import Annotated, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, field_validator, model_validator

from tonfall.turn._layers.base import Layer, Moment, Probability, Seconds, is_absent, read_moment
from tonfall.turn._layers.dialogue import Segment
from tonfall.turn._layers.graph import Graph, Note, Word
from tonfall.turn._layers.memory import Clarification, Memory
from tonfall.turn._layers.signal import Cue
from tonfall.turn._layers.syntax import Clause
from tonfall.turn._option_values import read_items, read_pairs

SCHEMA = 1
StageName = Literal["ingest", "prosody", "syntax", "dialogue", "semantics", "transfer"]
STAGES: tuple[StageName, ...] = get_args(StageName)
Recogniser = Literal["pocketsphinx", "whisper", "none"]
Marks = Literal["keep", "redo"]
Status = Literal["queued", "running", "done", "failed"]
_Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000)]
_Term = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]


def new_id() -> str:
    return secrets.token_hex(16)


class Options(BaseModel):
    """What the request asked for."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    language: str | None = None
    """The language that the request named. Without one, it is found from the words or the sound."""
    stop_after: StageName = "transfer"
    """The last stage to run."""
    now: Moment | None = None
    """The moment at which the turn was spoken. It may carry a zone: `2026-12-21T09:30[Europe/Berlin]`."""
    density: float = Field(13.0, ge=1, le=1000)
    """Pruning keeps this many edges for each word of the best path."""
    node_times: Literal["start", "end"] | None = None
    """In an SLF file with words on its nodes: whether a node's time is its word's start or end.
    By default the file tells."""
    tier: str | None = None
    """In a TextGrid or an ELAN file: the tier that holds the words, or each speaker's with commas between.
    By default the tiers' names tell."""
    frame_length: float | None = Field(None, ge=0.001, le=1)
    """In a Kaldi or Sphinx-3 lattice: the seconds that a frame lasts. By default inferred, or 0.01."""
    encoding: str | None = None
    """The lattice's character encoding. By default UTF-8 or UTF-16, else Windows-1252."""
    recogniser: Recogniser | None = None
    """For sound alone. By default PocketSphinx if the language is English, else Whisper.
    `none` looks for no words, and gives `cues`."""
    trees: int = Field(3, ge=1, le=100)
    """How many readings of each clause get a tree, at most."""
    keep_scores: bool = False
    """Where the lattice is a Turn: keep its edges' `boundary`, `accent` and `mood`, and score the rest."""
    contour: bool = False
    """Put the sound's pitch `contour` into the Turn."""
    # The first release's client refuses a key that it does not know, so later options need `exclude_if`.
    model: str | None = Field(None, max_length=200, exclude_if=is_absent)
    """The prosody model: `default`, `accurate`, `paper`, `paper-exact` or an installed one.
    By default the prosody stage's TONFALL_PROSODY_MODEL."""
    marks: Marks | None = Field(None, exclude_if=is_absent)
    """`keep`: the input's marks and capitals stand. `redo`: they are evidence, and `text` is written anew.
    By default `keep` for written text, and otherwise `redo`."""
    speaker_names: dict[_Name, _Name] | None = Field(None, max_length=1000, exclude_if=is_absent)
    """New names for the input's speakers. As text: `SPEAKER_00=Anna, SPEAKER_01=Ben`, or a JSON object."""
    offset: float | None = Field(None, ge=-1e7, le=1e10, exclude_if=is_absent)
    """Seconds to take from the input's times: the time in it at which the sound begins."""
    vocabulary: list[_Term] | None = Field(None, max_length=1000, exclude_if=is_absent)
    """Names and terms that the recogniser should expect, spelt as `text` should have them.
    As text: parted by commas or line ends, or a JSON array."""

    @field_validator("vocabulary", mode="before")
    @classmethod
    def _read_vocabulary(cls, value: object) -> object:
        return read_items(value) if isinstance(value, str | bytes) else value

    @field_validator("speaker_names", mode="before")
    @classmethod
    def _read_speaker_names(cls, value: object) -> object:
        return read_pairs(value) if isinstance(value, str) else value

    @field_validator("*", mode="before")
    @classmethod
    def _check_text(cls, value: object) -> object:
        if isinstance(value, str) and value.encode(errors="replace").decode() != value:
            raise ValueError("holds bytes that are not UTF-8")
        return value

    @field_validator("now", mode="before")
    @classmethod
    def _read_now(cls, value: object) -> object:
        return read_moment(value)

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                "a".encode(codecs.lookup(name).name)  # refuses codecs that are not for text
        except (LookupError, ValueError):
            raise ValueError("not a known character encoding; try utf-8 or latin-1") from None
        return name


class Notice(Layer):
    """A warning or an error."""

    code: str
    """For programs."""
    message: str
    """For people."""


class Voice(Layer):
    """What is usual for a speaker, over all their turns in a recording."""

    pitch: float = Field(gt=0)
    """The median fundamental frequency in hertz."""
    level: float
    """As a `Sound`'s."""


class Sound(Layer):
    """The stretch of the recording that the turn's audio attachment holds."""

    start: Seconds = 0.0
    end: Seconds
    level: float | None = None
    """Of the loud stretches, in dB against full scale: the 95th percentile of 20 ms frames."""
    clipped: Probability | None = None
    """The share of the loud frames whose peaks are cut off."""
    channel: int | None = Field(None, ge=0, exclude_if=is_absent)
    """The speaker's own channel of the recording, counted from 0. Without it, the channels are mixed."""
    voice: Voice | None = Field(None, exclude_if=is_absent)
    """Where the recording has several turns of this speaker."""


class Contour(Layer):
    """The fundamental frequency over the turn's sound, as the prosody stage measured it."""

    start: Seconds
    """The time of the first value."""
    step: float = Field(gt=0)
    """Seconds from one value to the next."""
    hertz: list[float | None]
    """Null where the sound is unvoiced."""


class Progress(Layer):
    """Where a long turn is."""

    stage: StageName
    waiting: bool = False
    """No worker of that stage has begun on it."""
    share: Probability | None = None
    """Of the stage's work on it, where the stage can tell."""
    seconds: float = 0.0
    """For how long the stage has worked on it."""


class Turn(Layer):
    """What one speaker said in one go, and all that the stages have found out about it."""

    schema_version: Literal[1] = Field(1, alias="schema")
    id: str = Field(default_factory=new_id)
    reference: str | None = None
    """The caller's own name for the turn: the `id` of an HTTP request, or the lattice's utterance name."""
    status: Status = "queued"
    progress: Progress | None = Field(None, exclude_if=is_absent)
    """Only from `GET /v1/turns/{id}`, for a long turn that has not finished."""
    language: str = "de"
    dialogue: str | None = None
    speaker: str | None = None
    options: Options = Field(default_factory=Options)
    sound: Sound | None = None
    recogniser: Recogniser | None = None
    """What found the words, if the request had none."""
    tier: str | None = Field(None, exclude_if=is_absent)
    """The tier of a TextGrid or an ELAN file that held the words."""
    marks: Marks | None = Field(None, exclude_if=is_absent)
    """Whether the input's marks and capitals stand: the request's choice, or else ingest's.
    A Turn without it is written anew."""
    graph: Graph | None = None
    words: list[Word] = Field(default_factory=list)
    notes: list[Note] = Field(default_factory=list, exclude_if=lambda notes: not notes)
    """A transcript's remarks in brackets, in order. They are not in `words` or `text`."""
    evidence: list[Literal["words", "times", "sound", "punctuation", "given"]] = Field(default_factory=list)
    """What the prosodic scores rest on. `given` says that some or all came with the request."""
    cues: list[Cue] = Field(default_factory=list)
    """Accents, boundaries and foci from the signal alone: of a stream, or with the recogniser `none`."""
    pitch: float | None = Field(None, gt=0)
    """The speaker's median fundamental frequency in hertz, where the sound was used."""
    contour: Contour | None = None
    """Where the request asked for it, and had sound."""
    text: str | None = None
    """The words, punctuated. Before ingest: the text to analyse, where there is no lattice."""
    clauses: list[Clause] = Field(default_factory=list)
    segments: list[Segment] = Field(default_factory=list)
    translation: str | None = None
    clarification: Clarification | None = None
    memory: Memory | None = None
    """Before the dialogue stage: what the dialogue's earlier turns left. After it: with this turn."""
    warnings: list[Notice] = Field(default_factory=list)
    timings: dict[str, float] = Field(default_factory=dict)
    """Seconds of computing, by stage."""
    error: Notice | None = None

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        if self.graph is not None:
            edges = {edge.id for edge in self.graph.edges}
            for word in self.words:
                if word.edge not in edges:
                    raise ValueError(f"the word {word.word!r} names edge {word.edge}, which the graph lacks")
        for name, units in (("clauses", self.clauses), ("segments", self.segments)):
            starts, ends = [unit.span[0] for unit in units], [unit.span[1] for unit in units]
            if units and (
                [*starts, len(self.words)] != [0, *ends] or starts != sorted(set(starts) - {ends[-1]})
            ):
                raise ValueError(f"`{name}` must cover `words` in order, without gaps")
        return self

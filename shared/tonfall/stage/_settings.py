"""All settings. Each is read from the environment, as `TONFALL_` and its name in capitals."""

import os
from typing import Annotated, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    StringConstraints,
    ValidationError,
    field_validator,
)

from tonfall.turn import TonfallError
from tonfall.turn._errors import describe_invalid

_Url = Annotated[str, StringConstraints(pattern=r"^https?://[^\s/]\S*$")]
_SHORTEST_KEY = 16


def variable(name: str) -> str:
    return f"TONFALL_{name.upper()}"


class Settings(BaseModel):
    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, alias_generator=variable, validate_by_name=True
    )

    redis_url: str | None = Field(None, pattern=r"^(rediss?|unix)://", repr=False)
    """Without one, `tonfall up` starts a Redis of its own, and a lone stage serves HTTP only."""
    api_key: SecretStr | None = None
    """What the services demand of their callers, and what `--server` sends."""
    allowed_hosts: str = Field("", pattern=r"^[\w.:\[\], -]*$")
    """With commas between them: the public names of a proxy in front, and hosts whose pages may call."""
    wait_seconds: float = Field(60, gt=0, le=300)
    """How long the gateway waits for a result before it answers 202."""
    keep_seconds: int = Field(86_400, ge=1, le=10**9)
    """How long a finished turn can be fetched."""
    lease_seconds: float = Field(15, ge=0.5, le=3600)
    """How long a worker may be silent before its turn goes to another."""
    step_seconds: float = Field(14_400, ge=1, le=10**9)
    """How long a stage may compute on one turn before its worker ends itself."""
    max_upload_mb: float = Field(250, gt=0, le=500)
    """The largest request. The gateway holds it in memory."""
    max_backlog: int = Field(10_000, ge=1, le=10**9)
    """With this many turns unfinished, new ones are refused."""
    max_streams: int = Field(100, ge=0, le=10**6)
    """How many live streams one gateway takes at a time."""
    max_recognisers: int = Field(3, ge=0, le=10**4)
    """For how many streams at a time one ingest worker finds the words."""
    stream_seconds: float = Field(7200, gt=0, le=14_400)
    """The most sound in one stream."""
    stream_idle_seconds: float = Field(30, gt=0, le=3600)
    """How long a stream's client may send nothing, or read nothing."""
    log_level: Literal["info", "warning", "error"] = "info"
    """At `info`, each step of each turn is logged."""

    ingest_url: _Url | None = None
    """A partner's service that takes this stage's place; likewise for the others."""
    prosody_url: _Url | None = None
    syntax_url: _Url | None = None
    dialogue_url: _Url | None = None
    semantics_url: _Url | None = None
    transfer_url: _Url | None = None
    partner_key: SecretStr | None = None
    """The key to send to partners. They never see `api_key`."""
    partner_seconds: float = Field(30, gt=0, le=10**5)
    """How long one call to a partner may take."""

    models: str | None = None
    """A folder of trained models, which replace the shipped ones of the same names."""
    recogniser_model: str = "openai/whisper-small"
    """The Whisper model that finds the words of sound alone: a name on Hugging Face, or a folder."""
    prosody_model: str = "default"
    """Which prosody model scores."""
    whisper_model: str = "openai/whisper-small"
    """Not used: the `accurate` prosody model is trained on encoders of its own choosing."""
    encoders: str | None = None
    """A folder that holds the `accurate` model's pretrained encoders, which then need no download."""
    translation_engines: str = "deep,neural,shallow"
    """The engines to try on each segment, in order: Tonfall's own, or installed ones."""
    neural_model: str | None = None
    """The translation model of the neural engine."""
    neural_prefix: str | None = None
    """What that model wants before its input."""
    voice_female: str = "en_US-ljspeech-medium"
    """A Piper voice, by name or file."""
    voice_male: str = "en_US-john-medium"
    ssml_voice_female: str = "en-US-JaneNeural"
    """The voice's name in SSML, as the engine that will speak it knows it. The defaults are Azure's."""
    ssml_voice_male: str = "en-US-GuyNeural"

    @field_validator("api_key", "partner_key")
    @classmethod
    def _check_key(cls, key: SecretStr | None) -> SecretStr | None:
        text = key.get_secret_value().strip() if key else ""  # a key from a file often ends in a line break
        if not (text.isascii() and text.isprintable()):
            raise ValueError("must be printable ASCII, as an HTTP header is")
        return key and SecretStr(text)

    @field_validator("api_key")
    @classmethod
    def _check_length(cls, key: SecretStr | None) -> SecretStr | None:
        if key is not None and len(key) < _SHORTEST_KEY:
            raise ValueError(f"needs {_SHORTEST_KEY} characters or more; try `openssl rand -hex 24`")
        return key

    @staticmethod
    def variable(name: str) -> str:
        """A setting's environment variable."""
        return variable(name)

    @classmethod
    def from_environment(cls, *names: str) -> Self:
        """With `names`, only those settings are read, and a fault in another goes unnoticed."""
        variables = map(variable, names or cls.model_fields)
        try:
            return cls.model_validate({name: value for name in variables if (value := os.environ.get(name))})
        except ValidationError as invalid:
            # The values stay out of the message: a URL can hold a password.
            faults = invalid.errors(include_input=False)
            raise TonfallError("bad_setup", describe_invalid(faults)) from None

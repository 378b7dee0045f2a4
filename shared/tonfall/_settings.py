"""The services' settings. Each is read from the environment, as `TONFALL_` and its name in capitals."""

import os
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from tonfall._errors import TonfallError, describe_invalid


class Settings(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        alias_generator=lambda name: f"TONFALL_{name.upper()}",
        validate_by_name=True,
    )

    redis_url: str | None = Field(None, pattern=r"^(rediss?|unix)://")
    """Without one, `tonfall up` starts a Redis of its own, and a lone stage serves HTTP only."""
    wait_seconds: float = Field(60, gt=0, le=300)
    """How long the gateway waits for a result before it answers 202."""
    keep_seconds: int = Field(86_400, ge=1, le=10**9)
    """How long a finished turn can be fetched."""
    lease_seconds: float = Field(15, ge=0.5, le=3600)
    """How long a worker may be silent before its turn goes to another."""
    max_upload_mb: float = Field(250, gt=0, le=500)
    """The largest request. Redis holds no value over 512 MB."""

    @classmethod
    def from_environment(cls) -> Self:
        given = {name: value for name, value in os.environ.items() if name.startswith("TONFALL_") and value}
        try:
            return cls.model_validate(given)
        except ValidationError as invalid:
            # The values stay out of the message: a URL can hold a password.
            faults = invalid.errors(include_input=False)
            raise TonfallError("bad_setup", describe_invalid(faults)) from None

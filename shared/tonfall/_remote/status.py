"""The state of a running Tonfall: what `GET /v1/status` answers and `tonfall status` shows."""

from pydantic import BaseModel, ConfigDict


class StageStatus(BaseModel):
    """The counts and `seconds` run from the time when Redis was empty."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    workers: int
    backlog: int
    """Turns that wait for this stage or are in it."""
    oldest_seconds: float
    """How long the first in its stream has been there."""
    done: int = 0
    failed: int = 0
    set_aside: int = 0
    """Turns that were given up because their workers died."""
    seconds: float = 0.0
    """Spent on all its turns."""


class Status(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    stages: dict[str, StageStatus]
    redis_bytes: int
    redis_limit_bytes: int | None
    """Above it, new turns are refused."""

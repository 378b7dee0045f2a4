"""How far the running stage has come, for whoever watches from another thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from tonfall.turn import StageName


@dataclass
class Meter:
    stage: StageName = "ingest"
    share: float | None = None


_current: ContextVar[Meter | None] = ContextVar("meter", default=None)


@contextmanager
def metered(meter: Meter) -> Iterator[None]:
    """The stages that this thread runs in the block write to the meter."""
    token = _current.set(meter)
    try:
        yield
    finally:
        _current.reset(token)


def report_stage(stage: StageName) -> None:
    if meter := _current.get():
        meter.stage, meter.share = stage, None


def report_progress(done: float, total: float) -> None:
    """Tell how much of this stage's work on the turn is done, in any unit. The share never falls."""
    if (meter := _current.get()) and total > 0:
        meter.share = round(min(1.0, max(meter.share or 0.0, done / total)), 3)

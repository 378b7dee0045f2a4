"""What a stage is, how stages are found, and the one way in which a stage is run."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from tonfall._errors import INTERNAL, TonfallError
from tonfall._turn import LANGUAGES, STAGES, Notice, StageName, Turn, new_id

logger = logging.getLogger("tonfall")


@dataclass(frozen=True, kw_only=True)
class Attachments:
    """The files that came with a turn, as they were uploaded."""

    audio: bytes | None = None
    lattice: bytes | None = None
    audio_name: str = "audio"
    """For messages only; never opened."""
    lattice_name: str = "lattice"
    """For messages only; never opened."""


Job = tuple[Turn, Attachments]


@dataclass(frozen=True)
class Stage:
    process: Callable[[Turn, Attachments], Turn]
    """Returns the Turn with this stage's layer, and leaves its argument as it was."""
    warm_up: Callable[[], object] = lambda: None
    """Loads models and grammars, so that a service's first turn is as quick as the rest."""
    split: Callable[[Turn, Attachments], list[Job]] = lambda turn, attachments: [(turn, attachments)]
    """Ingest only: one job for each utterance of a file."""


@cache
def load_stage(name: StageName) -> Stage:
    """The stage of this name: another distribution's if one is installed, else Tonfall's own."""
    found = list(entry_points(group="tonfall.stages", name=name))
    foreign = [point for point in found if point.dist is None or point.dist.name != "tonfall"]
    if len(foreign) > 1:
        rivals = " and ".join(point.value for point in foreign)
        raise TonfallError("bad_setup", f"{rivals} each replace the {name} stage; uninstall all but one")
    if not found:
        raise TonfallError("bad_setup", f"no {name} stage is installed; install Tonfall with pip")
    loaded = (foreign or found)[0].load()
    return loaded if isinstance(loaded, Stage) else Stage(loaded)


def load_internal(name: str) -> Any:
    """A service's function that the command line needs. The library may not import a service."""
    return entry_points(group="tonfall.internal")[name].load()


def require(turn: Turn, earlier: StageName, *, present: bool) -> None:
    """Refuse a Turn that lacks an earlier stage's layer, or is in a language that only ingest takes."""
    if turn.language not in LANGUAGES:
        raise TonfallError("bad_option", f"language: {turn.language!r} is not supported; use de or en")
    if not present or (turn.graph is None and not turn.words):
        raise TonfallError("bad_turn", f"the Turn has not been through the {earlier} stage; run that first")


def next_stage(name: StageName, turn: Turn) -> StageName | None:
    place = STAGES.index(name)
    return STAGES[place + 1] if place < STAGES.index(turn.options.stop_after) else None


def fail(turn: Turn, error: Exception, stage: StageName) -> Turn:
    """The Turn with its layers so far, marked as failed."""
    if isinstance(error, TonfallError):
        notice = Notice(code=error.code, message=error.message)
    else:
        logger.error("the %s stage failed on turn %s", stage, turn.id, exc_info=error)
        message = f"the {stage} stage failed with {type(error).__name__}; this is a fault in the stage"
        notice = Notice(code=INTERNAL, message=message)
    return turn.model_copy(update={"status": "failed", "error": notice})


def run_stage(name: StageName, turn: Turn, attachments: Attachments) -> Turn:
    """Run one stage, time it and set the status. A fault gives a `failed` Turn, never an exception."""
    try:
        stage = load_stage(name)
        began = time.perf_counter()
        result = stage.process(turn, attachments)
        timings = {**result.timings, name: round(time.perf_counter() - began, 4)}
    except Exception as error:
        return fail(turn, error, name)
    status = "running" if next_stage(name, turn) else "done"
    return result.model_copy(update={"id": turn.id, "status": status, "timings": timings, "error": None})


def split_job(turn: Turn, attachments: Attachments) -> list[Job]:
    """One job for each utterance, all in one dialogue; the first keeps the `id`. A fault fails that one."""
    try:
        jobs = load_stage("ingest").split(turn, attachments)
    except Exception as error:
        return [(fail(turn, error, "ingest"), attachments)]
    dialogue = turn.dialogue or new_id()
    return [
        (part.model_copy(update={"id": new_id() if place else turn.id, "dialogue": dialogue}), files)
        for place, (part, files) in enumerate(jobs)
    ]

"""What a stage is, how stages are found, and the one way in which a stage is run."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from tonfall.stage._settings import Settings
from tonfall.turn import LANGUAGES, STAGES, Memory, Notice, StageName, Turn, new_id
from tonfall.turn._errors import INTERNAL, TonfallError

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
    reads_files: bool = False
    """Whether it looks at the attachments, which a worker would have to fetch."""


def load_stage(name: StageName) -> Stage:
    """The stage of this name: a partner's service if the settings name one, else the installed stage."""
    url = getattr(Settings.from_environment(f"{name}_url"), f"{name}_url")
    return _partner_stage(name, url) if url else installed_stage(name)


@cache
def _partner_stage(name: StageName, url: str) -> Stage:
    from tonfall._remote.partner import Partner

    partner = Partner(name, url, Settings.from_environment("partner_key", "partner_seconds"))
    # `/v1/process` has no way to split a file.
    return Stage(partner.process, split=lambda *job: installed_stage(name).split(*job), reads_files=True)


@cache
def installed_stage(name: StageName) -> Stage:
    """Another distribution's if one is installed, else Tonfall's own."""
    found = list(entry_points(group="tonfall.stages", name=name))
    foreign = [point for point in found if point.dist is None or point.dist.name != "tonfall"]
    if len(foreign) > 1:
        rivals = " and ".join(point.value for point in foreign)
        raise TonfallError("bad_setup", f"{rivals} each replace the {name} stage; uninstall all but one")
    if not found:
        raise TonfallError("bad_setup", f"no {name} stage is installed; install Tonfall with pip")
    loaded = (foreign or found)[0].load()
    return loaded if isinstance(loaded, Stage) else Stage(loaded, reads_files=True)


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
    if name == "prosody" and turn.options.recogniser == "none" and turn.graph is None:
        return None  # the later stages need words
    return STAGES[place + 1] if place < STAGES.index(turn.options.stop_after) else None


def remembering(turn: Turn, memory: Memory | None) -> Turn:
    """The Turn as the dialogue stage gets it."""
    return turn.model_copy(update={"memory": memory})


def notice_of(error: Exception, stage: StageName, turn_id: str | None) -> Notice:
    if isinstance(error, TonfallError):
        return Notice(code=error.code, message=error.message)
    logger.error("the %s stage failed", stage, exc_info=error, extra={"facts": {"turn": turn_id}})
    message = f"the {stage} stage failed with {type(error).__name__}; this is a fault in the stage"
    return Notice(code=INTERNAL, message=message)


def fail(turn: Turn, error: Exception, stage: StageName) -> Turn:
    """The Turn with its layers so far, marked as failed."""
    return turn.model_copy(update={"status": "failed", "error": notice_of(error, stage, turn.id)})


def run_stage(
    name: StageName, turn: Turn, attachments: Attachments, load: Callable[[StageName], Stage] = load_stage
) -> Turn:
    """Run one stage, time it and set the status. A fault gives a `failed` Turn, never an exception."""
    try:
        stage = load(name)
        began = time.perf_counter()
        result = stage.process(turn, attachments)
        timings = {**result.timings, name: round(time.perf_counter() - began, 4)}
    except Exception as error:
        return fail(turn, error, name)
    status = "running" if next_stage(name, turn) else "done"
    # The queue finds a turn by these two, so a replaced stage cannot change them.
    names = {"id": turn.id, "dialogue": turn.dialogue or result.dialogue}
    return result.model_copy(update={**names, "status": status, "timings": timings, "error": None})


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

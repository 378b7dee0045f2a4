"""The one way in which a stage is run, in this process or in a worker."""

import logging
import time
from collections.abc import Callable

from tonfall._pipeline.added_fields import with_added_fields
from tonfall._pipeline.stages import load_stage
from tonfall._pipeline.stale_punctuation import without_stale_punctuation
from tonfall._sound.cache import caching_sound
from tonfall.stage import Attachments, Job, Stage
from tonfall.stage._plugins import describe_stage
from tonfall.stage._progress import report_stage
from tonfall.turn import Memory, Notice, StageName, TonfallError, Turn
from tonfall.turn._document import STAGES, new_id
from tonfall.turn._errors import INTERNAL

logger = logging.getLogger("tonfall")


def next_stage(name: StageName, turn: Turn) -> StageName | None:
    place = STAGES.index(name)
    if name == "prosody" and turn.options.recogniser == "none" and turn.graph is None:
        return None  # the later stages need words
    return STAGES[place + 1] if place < STAGES.index(turn.options.stop_after) else None


def with_memory(turn: Turn, memory: Memory | None) -> Turn:
    """The Turn as the dialogue stage gets it."""
    return turn.model_copy(update={"memory": memory})


def with_dialogue_language(turn: Turn, language: str | None) -> Turn:
    """The Turn as the ingest stage gets it. What ingest makes of it has no memory again."""
    return with_memory(turn, Memory(language=language)) if language and not turn.options.language else turn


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
        report_stage(name)
        began = time.perf_counter()
        with caching_sound() as cache:
            if not stage.reads_files:
                cache.clear()  # the stages that need sound come first
            result = _checked(stage.process(turn, attachments), name)
        if name != "ingest":  # which makes the graph, and numbers its edges
            result = without_stale_punctuation(turn, with_added_fields(turn, result), name)
        timings = {**result.timings, name: round(time.perf_counter() - began, 4)}
    except Exception as error:
        return fail(turn, error, name)
    status = "running" if next_stage(name, turn) else "done"
    # The queue finds a turn by these two, so a replaced stage cannot change them.
    names = {"id": turn.id, "dialogue": turn.dialogue or result.dialogue}
    return result.model_copy(update={**names, "status": status, "timings": timings, "error": None})


def _checked(result: object, name: StageName) -> Turn:
    if not isinstance(result, Turn):
        found = "None" if result is None else f"a {type(result).__name__}"
        message = (
            f"the {name} stage {describe_stage(name)} returned {found}, not a Turn; repair or uninstall it"
        )
        raise TonfallError("bad_setup", message)
    return result


def split_job(turn: Turn, attachments: Attachments, language: str | None = None) -> list[Job]:
    """One job for each utterance, all in one dialogue; the first keeps the `id`. A fault fails that one.

    `language` is that of the dialogue's earlier turns.
    """
    try:
        with caching_sound():
            split = load_stage("ingest").split(with_dialogue_language(turn, language), attachments)
        jobs = [(with_memory(_checked(part, "ingest"), turn.memory), files) for part, files in split]
    except Exception as error:
        return [(fail(turn, error, "ingest"), attachments)]
    dialogue = turn.dialogue or new_id()
    return [
        (part.model_copy(update={"id": new_id() if place else turn.id, "dialogue": dialogue}), files)
        for place, (part, files) in enumerate(jobs)
    ]

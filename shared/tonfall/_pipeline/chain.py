"""The whole chain in one process."""

from dataclasses import replace

from tonfall._formats.request import (
    Request,
    as_requested,
    is_sound_alone,
    may_label_speakers,
    needs_splitting,
    new_turn,
)
from tonfall._formats.signature import takes_request
from tonfall._lang.languages import sure_language
from tonfall._pipeline.memories import locked_memory
from tonfall._pipeline.running import run_stage, split_job, with_dialogue_language, with_memory
from tonfall._sound.cache import caching_sound
from tonfall.stage import Attachments
from tonfall.turn import Memory, StageName, Turn
from tonfall.turn._dialogue import Dialogue, dialogue_of, last_memory
from tonfall.turn._document import STAGES
from tonfall.turn._errors import unless_failed


@takes_request
def analyse(request: Request, attachments: Attachments) -> Turn:
    """Analyse one turn, given as sound, as a `lattice` or a `text`, or as both sound and words.

    `audio`, `lattice`, `symbols` and `rttm` are paths or bytes. Raises TonfallError for unusable input.
    Turns with the same `dialogue` share a memory, which this process keeps for a day after the last.
    """
    with locked_memory(request.dialogue) as kept:
        turn = run_turn(new_turn(request, attachments), attachments, kept.memory)
        kept.take(memory_after([turn], kept.memory))
    return unless_failed(turn)


@takes_request
def analyse_dialogue(request: Request, attachments: Attachments) -> Dialogue:
    """As `analyse`, for a recording or a file of several speakers: a Turn for each stretch of speech.

    Raises TonfallError if no turn can be analysed. If only some fail, they have their `error`.
    """
    with locked_memory(request.dialogue) as kept:
        turns = _run_parts(new_turn(request, attachments), attachments, kept.memory)
        kept.take(memory_after(turns, kept.memory))
    return dialogue_of(turns)


def run_turn(
    turn: Turn, attachments: Attachments, memory: Memory | None = None, first: StageName = "ingest"
) -> Turn:
    """`memory` is what the dialogue's earlier turns left."""
    with caching_sound():
        for stage in STAGES[STAGES.index(first) :]:
            if stage == "ingest":
                told = with_dialogue_language(turn, memory.language if memory else None)
                turn = with_memory(run_stage(stage, told, attachments), turn.memory)
            else:
                turn = run_stage(
                    stage, with_memory(turn, memory) if stage == "dialogue" else turn, attachments
                )
            if turn.status != "running":
                break
    return turn


def run_file(turn: Turn, attachments: Attachments, memory: Memory | None = None) -> list[Turn]:
    """One Turn for each utterance in the files, as `POST /v1/turns` and `/v1/dialogues` would give."""
    if is_sound_alone(turn, attachments):  # it may be a call, which is not to be recognised twice
        return as_requested(_run_parts(turn, attachments, memory), turn.dialogue)
    silent = replace(attachments, audio=None)
    if not (may_label_speakers(attachments) and needs_splitting(run_stage("ingest", turn, silent))):
        result = run_turn(turn, attachments, memory)
        if not needs_splitting(result):
            return [result]
    return _run_parts(turn, attachments, memory)


def memory_after(turns: list[Turn], before: Memory | None) -> Memory | None:
    """What a dialogue's next turn gets. A turn that stopped early leaves only its language."""
    memory = last_memory(turns) or before
    if language := next(filter(None, map(sure_language, reversed(turns))), None):
        return (memory or Memory()).model_copy(update={"language": language})
    return memory


def _run_parts(turn: Turn, attachments: Attachments, memory: Memory | None) -> list[Turn]:
    turns = []
    for part, files in split_job(turn, attachments, memory.language if memory else None):
        turns.append(part if part.status == "failed" else run_turn(part, files, memory))
        memory = memory_after(turns[-1:], memory)
    return turns

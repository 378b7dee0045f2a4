"""The whole chain in one process."""

from tonfall._formats.request import Request, new_turn
from tonfall._formats.signature import takes_request
from tonfall._pipeline.memories import locked_memory
from tonfall._pipeline.running import run_stage, split_job, with_memory
from tonfall.stage import Attachments, Job
from tonfall.stage._sound_cache import caching_sound
from tonfall.turn import Memory, StageName, Turn
from tonfall.turn._dialogue import Dialogue, dialogue_of, last_memory
from tonfall.turn._document import STAGES
from tonfall.turn._errors import unless_failed


@takes_request
def analyse(request: Request, attachments: Attachments) -> Turn:
    """Analyse one turn, given as sound, as a `lattice` or a `text`, or as both sound and words.

    `audio`, `lattice` and `symbols` are paths or the files' bytes. Raises TonfallError for unusable input.
    Turns with the same `dialogue` share a memory, which this process keeps for a day after the last.
    """
    with locked_memory(request.dialogue) as kept:
        turn = run_turn(new_turn(request, attachments), attachments, kept.memory)
        kept.take(turn.memory)
    return unless_failed(turn)


@takes_request
def analyse_dialogue(request: Request, attachments: Attachments) -> Dialogue:
    """As `analyse`, for a recording or a file of several speakers: a Turn for each stretch of speech.

    Raises TonfallError if no turn can be analysed. If only some fail, they have their `error`.
    """
    with locked_memory(request.dialogue) as kept:
        turns = _run_jobs(split_job(new_turn(request, attachments), attachments), kept.memory)
        kept.take(last_memory(turns))
    return dialogue_of(turns)


def run_turn(
    turn: Turn, attachments: Attachments, memory: Memory | None = None, first: StageName = "ingest"
) -> Turn:
    """`memory` is what the dialogue's earlier turns left."""
    with caching_sound():
        for stage in STAGES[STAGES.index(first) :]:
            turn = run_stage(stage, with_memory(turn, memory) if stage == "dialogue" else turn, attachments)
            if turn.status != "running":
                break
    return turn


def run_file(turn: Turn, attachments: Attachments, memory: Memory | None = None) -> list[Turn]:
    """One Turn for each utterance in the lattice, as `POST /v1/turns` and `/v1/dialogues` would give."""
    result = run_turn(turn, attachments, memory)
    if result.error is None or result.error.code != "several_utterances":
        return [result]
    return _run_jobs(split_job(turn, attachments), memory)


def _run_jobs(jobs: list[Job], memory: Memory | None) -> list[Turn]:
    turns = []
    for part, files in jobs:
        turns.append(part if part.status == "failed" else run_turn(part, files, memory))
        memory = turns[-1].memory or memory
    return turns

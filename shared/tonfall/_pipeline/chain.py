"""The whole chain in one process."""

from datetime import datetime

from tonfall._formats.request import File, attach, new_turn, read_request
from tonfall._formats.symbols import with_symbols
from tonfall._pipeline.memories import locked_memory
from tonfall._pipeline.running import run_stage, split_job, with_memory
from tonfall.stage import Attachments
from tonfall.stage._sound_cache import caching_sound
from tonfall.turn import Marks, Memory, Recogniser, StageName, Turn
from tonfall.turn._document import STAGES
from tonfall.turn._errors import unless_failed


def analyse(
    audio: File | None = None,
    *,
    lattice: File | None = None,
    text: str | None = None,
    language: str | None = None,
    stop_after: StageName = "transfer",
    now: datetime | str | None = None,
    density: float | None = None,
    node_times: str | None = None,
    encoding: str | None = None,
    tier: str | None = None,
    frame_length: float | None = None,
    symbols: File | None = None,
    trees: int | None = None,
    recogniser: Recogniser | None = None,
    dialogue: str | None = None,
    speaker: str | None = None,
    keep_scores: bool = False,
    contour: bool = False,
    model: str | None = None,
    marks: Marks | None = None,
) -> Turn:
    """Analyse one turn, given as sound, as a `lattice` or a `text`, or as both sound and words.

    `audio`, `lattice` and `symbols` are paths or the files' bytes. Raises TonfallError for unusable input.
    Turns with the same `dialogue` share a memory, which this process keeps for a day after the last.
    """
    fields = {
        "text": text,
        "language": language,
        "stop_after": stop_after,
        "now": now,
        "density": density,
        "node_times": node_times,
        "encoding": encoding,
        "tier": tier,
        "frame_length": frame_length,
        "trees": trees,
        "recogniser": recogniser,
        "dialogue": dialogue,
        "speaker": speaker,
        "keep_scores": keep_scores,
        "contour": contour,
        "model": model,
        "marks": marks,
    }
    request = read_request(fields)
    attachments = with_symbols(attach(audio, lattice), symbols)
    with locked_memory(request.dialogue) as kept:
        turn = run_turn(new_turn(request, attachments), attachments, kept.memory)
        if turn.memory:
            kept.memory = turn.memory.model_copy(deep=True)  # the caller may change the Turn
    return unless_failed(turn)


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
    turns = []
    for part, files in split_job(turn, attachments):
        turns.append(part if part.status == "failed" else run_turn(part, files, memory))
        memory = turns[-1].memory or memory
    return turns


def last_memory(turns: list[Turn]) -> Memory | None:
    return next((turn.memory for turn in reversed(turns) if turn.memory), None)

"""The whole chain in one process."""

from datetime import datetime

from tonfall._errors import TonfallError
from tonfall._request import File, attach, new_turn, read_request
from tonfall._stage import Attachments, run_stage, split_job
from tonfall._symbols import with_symbols
from tonfall._turn import STAGES, Language, StageName, Turn


def analyse(
    audio: File | None = None,
    *,
    lattice: File | None = None,
    text: str | None = None,
    language: Language | None = None,
    stop_after: StageName = "transfer",
    now: datetime | str | None = None,
    density: float | None = None,
    node_times: str | None = None,
    encoding: str | None = None,
    tier: str | None = None,
    frame_length: float | None = None,
    symbols: File | None = None,
    trees: int | None = None,
) -> Turn:
    """Analyse one turn, given as a `lattice` or a `text`, with its sound if there is any.

    `audio`, `lattice` and `symbols` are paths or the files' bytes. Raises TonfallError for unusable input.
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
    }
    request = read_request(fields)
    attachments = with_symbols(attach(audio, lattice), symbols)
    turn = run_turn(new_turn(request, attachments), attachments)
    if turn.error:
        raise TonfallError(turn.error.code, turn.error.message)
    return turn


def run_turn(turn: Turn, attachments: Attachments) -> Turn:
    for stage in STAGES:
        turn = run_stage(stage, turn, attachments)
        if turn.status != "running":
            break
    return turn


def run_file(turn: Turn, attachments: Attachments) -> list[Turn]:
    """One Turn for each utterance in the lattice, as `POST /v1/turns` and `/v1/dialogues` would give."""
    result = run_turn(turn, attachments)
    if result.error is None or result.error.code != "several_utterances":
        return [result]
    jobs = split_job(turn, attachments)
    return [part if part.status == "failed" else run_turn(part, files) for part, files in jobs]

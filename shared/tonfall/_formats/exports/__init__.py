"""Results in other formats, the same for `--format`, `?format=` and `export`.

Each format's module has a `write`, from turns to text. Nothing that differs from run to run goes in.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Literal

from tonfall._formats.ical import calendar
from tonfall.stage._plugins import load_internal
from tonfall.turn import Memory, TonfallError, Turn
from tonfall.turn._dialogue import Dialogue, last_memory

ExportFormat = Literal[
    "textgrid", "eaf", "csv", "srt", "vtt", "slf", "text", "markdown", "questions", "svg", "ssml", "wav"
]


@dataclass(frozen=True)
class Export:
    media_type: str
    ending: str
    maker: str | None = None
    """For the English of one turn: the transfer service's function that makes it."""


EXPORTS = {
    "textgrid": Export("text/praat-textgrid", ".TextGrid"),
    "eaf": Export("text/x-eaf+xml", ".eaf"),
    "csv": Export("text/csv", ".csv"),
    "srt": Export("application/x-subrip", ".srt"),
    "vtt": Export("text/vtt", ".vtt"),
    "slf": Export("text/plain", ".slf"),
    "text": Export("text/plain", ".txt"),
    "markdown": Export("text/markdown", ".md"),
    "questions": Export("text/markdown", ".questions.md"),
    "svg": Export("image/svg+xml", ".svg"),
    "ssml": Export("application/ssml+xml", ".ssml", "write_ssml"),
    "wav": Export("audio/wav", ".wav", "speak"),
}


def export(turns: Turn | Dialogue | Sequence[Turn], format: ExportFormat | Literal["ics"]) -> bytes:
    """One turn, or those of a dialogue, as a file's content. Text is in UTF-8. `ics` is the appointment.

    Raises TonfallError if the turns lack what the format needs, such as times.
    """
    if isinstance(turns, Dialogue):
        turns = turns.turns
    elif isinstance(turns, Turn):
        turns = [turns]
    if format == "ics" and turns:
        return appointment(turns[0].dialogue or turns[0].id, last_memory(turns))
    return write(turns, format)


def write(turns: Sequence[Turn], name: str) -> bytes:
    if name not in EXPORTS:
        raise TonfallError("bad_option", f"format: {str(name)[:40]!r} is not known; use {', '.join(EXPORTS)}")
    if maker := EXPORTS[name].maker:
        if len(turns) != 1:
            raise TonfallError("bad_option", f"{name} holds one turn, and there are {len(turns)}; use json")
        made: str | bytes = load_internal(maker)(turns[0])
    elif any(map(has_results, turns)):
        made = import_module(f"{__name__}.{name}").write(turns)
    else:
        reason = next((turn.error.message for turn in turns if turn.error), "no turn has been analysed")
        raise TonfallError("no_results", f"there is nothing to export: {reason}")
    return made.encode() if isinstance(made, str) else made


def has_results(turn: Turn) -> bool:
    """A failed turn keeps the layers before the stage that failed."""
    return turn.status == "done" or turn.graph is not None or bool(turn.words or turn.cues)


def appointment(dialogue_id: str, memory: Memory | None) -> bytes:
    """What the dialogue has agreed on, as iCalendar."""
    if memory is None or (event := calendar(dialogue_id, memory)) is None:
        raise TonfallError("nothing_agreed", "no appointment has been agreed in this dialogue so far")
    return event

"""Results in other formats, the same for `--format` and `?format=`."""

from collections.abc import Callable
from dataclasses import dataclass

from tonfall._errors import TonfallError
from tonfall._ical import calendar
from tonfall._stage import load_internal
from tonfall._turn import Memory, Turn


@dataclass(frozen=True)
class Export:
    media_type: str
    write: Callable[[Turn], bytes]


EXPORTS = {
    "ssml": Export("application/ssml+xml", lambda turn: load_internal("write_ssml")(turn).encode()),
    "wav": Export("audio/wav", lambda turn: load_internal("speak")(turn)),
}


def appointment(dialogue_id: str, memory: Memory | None) -> bytes:
    """What the dialogue has agreed on, as iCalendar."""
    if memory is None or (event := calendar(dialogue_id, memory)) is None:
        raise TonfallError("nothing_agreed", "no appointment has been agreed in this dialogue so far")
    return event

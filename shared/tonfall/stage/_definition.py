"""What a stage is, and what it is given."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from tonfall._lang.languages import LANGUAGES
from tonfall.turn import Segment, StageName, TonfallError, Turn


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
"""A turn with its files."""


@dataclass(frozen=True)
class Stage:
    """What an entry point of the group `tonfall.stages` names. A bare `process` function will do too."""

    process: Callable[[Turn, Attachments], Turn]
    """Returns the Turn with this stage's layer, and leaves its argument as it was."""
    warm_up: Callable[[], object] = lambda: None
    """Loads models and grammars, so that a service's first turn is as quick as the rest."""
    split: Callable[[Turn, Attachments], list[Job]] = lambda turn, attachments: [(turn, attachments)]
    """Ingest only: one job for each utterance of a file."""
    reads_files: bool = False
    """Whether it looks at the attachments, which a worker would have to fetch."""


class TranslationEngine(Protocol):
    """An entry point of the group `tonfall.translation_engines` is called once, and gives one of these."""

    def translate(self, text: str, segment: Segment, turn: Turn) -> Iterable[str]:
        """English for the segment, the best first; nothing if it has none. Leaves its arguments as they were.

        `text` is the segment's German, punctuated and without hesitations. Several threads may call at once.
        """
        ...


def require(turn: Turn, earlier: StageName, *, present: bool, languages: Sequence[str] = LANGUAGES) -> None:
    """Refuse a Turn that lacks an earlier stage's layer, or is in none of this stage's languages."""
    if turn.language not in languages:
        message = f"language: {turn.language!r} is not supported after the {earlier} stage"
        raise TonfallError("bad_option", f"{message}; use {' or '.join(languages)}, or stop after {earlier}")
    if not present or (turn.graph is None and not turn.words):
        raise TonfallError("bad_turn", f"the Turn has not been through the {earlier} stage; run that first")

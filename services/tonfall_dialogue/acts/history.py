"""The acts before a turn, and whose they were."""

from collections.abc import Sequence

from tonfall.turn import Turn

History = Sequence[tuple[str, bool]]
"""The acts before a turn, the oldest first, each with whether it was the present speaker's own."""

HISTORY_LENGTH = 8
"""The acts that are remembered."""


def is_same_speaker(speaker: str | None, other: str | None) -> bool:
    """Speakers without a name are taken to alternate."""
    return speaker is not None and speaker == other


def history_of(turn: Turn) -> History:
    acts = turn.memory.acts if turn.memory else []
    return [(said.act, is_same_speaker(said.speaker, turn.speaker)) for said in acts]

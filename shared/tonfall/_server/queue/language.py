"""The language of a dialogue's earlier turns, for the ingest stage."""

from contextlib import suppress
from typing import Any

from tonfall._lang.languages import sure_language
from tonfall._server.queue import layout
from tonfall.turn import Memory, Turn

_LOOK_BACK = 3  # turns


def dialogue_language(redis: Any, turn: Turn) -> str | None:
    """The latest turns may not have reached the memory yet, or may stop before it, so they come first."""
    if turn.dialogue is None or turn.options.language or turn.graph is not None:
        return None
    listed = layout.dialogue(turn.dialogue)
    place = redis.lpos(listed, turn.id, rank=-1)
    earlier = redis.lrange(listed, max(0, place - _LOOK_BACK), place - 1) if place else []
    with suppress(ValueError):  # a replaced stage wrote it; the stage that needs it will say so
        for name in reversed(earlier):
            document = redis.get(layout.document(name.decode()))
            if document and (language := sure_language(Turn.model_validate_json(document))):
                return language
        return Memory.model_validate_json(redis.get(layout.memory(turn.dialogue)) or "{}").language
    return None

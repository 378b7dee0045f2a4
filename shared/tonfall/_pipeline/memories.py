"""The dialogues' memories for `tonfall.analyse`, which has no Redis."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from tonfall.turn import Memory

_KEEP = 86_400.0  # seconds after a dialogue's last turn


@dataclass
class Place:
    memory: Memory | None = None
    used: float = 0.0
    lock: threading.Lock = field(default_factory=threading.Lock)


_places: dict[str, Place] = {}  # the longest unused first
_lock = threading.Lock()


@contextmanager
def place_of(dialogue: str | None) -> Iterator[Place]:
    """One thread at a time has a dialogue's place. A turn without a dialogue gets one of its own."""
    place, now = Place(), time.monotonic()
    with _lock:
        while _places and _places[oldest := next(iter(_places))].used < now - _KEEP:
            del _places[oldest]
        if dialogue is not None:
            place = _places[dialogue] = _places.pop(dialogue, place)
            place.used = now
    with place.lock:
        yield place

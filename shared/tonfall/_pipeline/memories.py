"""The dialogues' memories for `tonfall.analyse`, which has no Redis."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from tonfall.turn import Memory

_KEEP = 86_400.0  # seconds after a dialogue's last turn


@dataclass
class KeptMemory:
    memory: Memory | None = None
    used: float = 0.0
    lock: threading.Lock = field(default_factory=threading.Lock)

    def take(self, memory: Memory | None) -> None:
        """Keeps a copy, since the caller may change the Turn that holds it."""
        if memory:
            self.memory = memory.model_copy(deep=True)


_memories: dict[str, KeptMemory] = {}  # the longest unused first
_lock = threading.Lock()


@contextmanager
def locked_memory(dialogue: str | None) -> Iterator[KeptMemory]:
    """One thread at a time has a dialogue's memory. A turn without a dialogue gets one of its own."""
    kept, now = KeptMemory(), time.monotonic()
    with _lock:
        while _memories and _memories[oldest := next(iter(_memories))].used < now - _KEEP:
            del _memories[oldest]
        if dialogue is not None:
            kept = _memories[dialogue] = _memories.pop(dialogue, kept)
            kept.used = now
    with kept.lock:
        yield kept

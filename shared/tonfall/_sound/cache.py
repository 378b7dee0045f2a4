"""Keeps a turn's decoded sound while its stages run in one process, so that it is decoded once."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any


@dataclass
class SoundCache:
    """One recording at most, since an hour of samples takes 230 MB."""

    data: bytes | None = None
    decoded: Any = None

    def clear(self) -> None:
        self.data = self.decoded = None


current_cache: ContextVar[SoundCache | None] = ContextVar("sound_cache", default=None)


@contextmanager
def caching_sound() -> Iterator[SoundCache]:
    """Nested blocks share the cache of the outermost. Each thread has its own."""
    token = current_cache.set(cache := current_cache.get() or SoundCache())
    try:
        yield cache
    finally:
        current_cache.reset(token)

"""The moving window of four syllables, and when each syllable is judged."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from tonfall_prosody.signal.features import DECIBELS
from tonfall_prosody.signal.frames import BLOCK
from tonfall_prosody.signal.nuclei import Nuclei, Syllable

DEADLINE = 53 - BLOCK
"""Frames. With the rest of a block and of a frame's window, a decision takes under 0.54 s."""
_LIKELY_PAUSE = 14  # frames
_PER_SYLLABLE = 7
COUNT = 4 * _PER_SYLLABLE + 4


@dataclass(frozen=True, slots=True)
class Window:
    """A syllable, with the one before it and as much of the next two as has been heard."""

    syllable: Syllable
    end: int
    """The syllable's; the present frame if it goes on."""
    now: int
    features: list[float]
    accent: bool
    """The accent is to be decided now."""
    boundary: Literal["provisional", "final"] | None
    silent: bool
    """No syllable has followed."""


class Windows:
    def __init__(self) -> None:
        self._nuclei = Nuclei()
        self._before: Syllable | None = None
        self._open: deque[Syllable] = deque()
        self._accents = 0  # how many of the open syllables have had theirs decided

    def __call__(self, block: Sequence[Sequence[float]]) -> list[Window]:
        """The windows that are due at the end of this block."""
        waiting, due = self._open, []
        waiting.extend(self._nuclei(block))
        if not waiting:
            return []
        now, newest = self._nuclei.now, waiting[-1]
        paused = newest.end is not None and now - newest.end >= _LIKELY_PAUSE
        while waiting and (end := waiting[0].end) is not None:
            full = len(waiting) > 2 and waiting[2].end is not None
            if not (full or now - end >= DEADLINE or (paused and len(waiting) > 1)):
                break
            due.append(self._window(0, accent=not self._accents, boundary="final"))
            self._before, self._accents = waiting.popleft(), max(0, self._accents - 1)
        if paused and waiting:
            due.append(self._window(0, accent=not self._accents, boundary="provisional"))
            self._accents = 1
        while self._accents < len(waiting) and now - waiting[self._accents].nucleus >= DEADLINE:
            due.append(self._window(self._accents, accent=True, boundary=None))
            self._accents += 1
        return due

    def _window(
        self, place: int, *, accent: bool, boundary: Literal["provisional", "final"] | None
    ) -> Window:
        now, own = self._nuclei.now, self._open[place]
        four = [self._before, *self._open, None, None, None][place : place + 5]
        end, features = own.end or now, []
        for syllable, following in pairwise(four):
            if syllable is None:
                features += [0.0] * _PER_SYLLABLE
                continue
            last = syllable.end or now
            features += [
                1.0,
                _length(syllable.nucleus - syllable.start),
                _length(last - syllable.nucleus),
                _length((following.start if following else now) - last),
                syllable.energy / DECIBELS + 1,
                (syllable.energy - own.energy) / 8,
                syllable.pitch - own.pitch if syllable is not own else own.pitch,
            ]
        features += [_length(now - end), _length(now - own.nucleus), own.end is None, four[2] is None]
        return Window(own, end, now, features, accent, boundary, silent=four[2] is None)


@lru_cache(maxsize=512)
def _length(frames: int) -> float:
    return 1.5 * math.log1p(min(frames, 100) / 8) - 1

"""From the syllables' scores to cues: accents, the boundaries that close phrases, and their focus."""

from collections import Counter, deque
from typing import Literal

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall.turn import Cue, Mood
from tonfall_prosody.features.track import FRAMES_A_SECOND
from tonfall_prosody.signal.focus import find_focus
from tonfall_prosody.signal.model import Output
from tonfall_prosody.signal.windows import Window

_REMEMBERED = 3000  # frames; the focus of a longer phrase is sought in its last half minute
_Kind = Literal["accent", "boundary", "focus"]


class Phrases:
    def __init__(self) -> None:
        self._contour: deque[float] = deque(maxlen=_REMEMBERED)
        self._start: int | None = None
        self._accents: deque[tuple[int, float]] = deque(maxlen=_REMEMBERED // 10)
        self._counts: Counter[_Kind] = Counter()
        self._announced = False

    def feed(self, pitch: Floats) -> None:
        self._contour.extend(pitch.tolist())

    def cues(self, window: Window, output: Floats, heard: float, *, ended: bool) -> list[Cue]:
        """`ended` says that the sound is over, so that nothing provisional is of use."""
        found, syllable = [], window.syllable
        if window.accent and output[Output.SPEECH] >= 0.5:
            self._accents.append((syllable.nucleus, score := float(output[Output.ACCENT])))
            if score >= 0.5:
                found.append(
                    self._cue("accent", (syllable.start, syllable.nucleus, window.end), score, heard)
                )
        if window.boundary and self._start is None and self._accents and self._accents[0][0] < window.end:
            self._start = syllable.start
        if self._start is None:
            return found
        times, score = (self._start, window.end, window.end), float(output[Output.BOUNDARY])
        if window.boundary == "provisional" and score >= 0.5 and not (self._announced or ended):
            found.append(self._cue("boundary", times, score, heard, _mood(output), final=False))
            self._announced = True
        elif window.boundary == "final":
            # Nothing later could close the phrase in time, so a silence that lasts until now does.
            score = max(score, 0.5) if window.silent else score
            if score >= 0.5 or self._announced:
                found.append(self._cue("boundary", times, score, heard, mood := _mood(output)))
                if score >= 0.5:
                    found.append(self._close(self._start, window, mood, heard))
            self._announced = False
        return found

    def _close(self, start: int, window: Window, mood: Mood, heard: float) -> Cue:
        own = [self._accents.popleft() for nucleus, _ in list(self._accents) if nucleus < window.end]
        oldest = window.now - len(self._contour)
        first = max(start, oldest)
        contour = np.array(self._contour)[first - oldest : window.end - oldest]
        # A question mirrors a statement: its focus lies low, and the voice goes up from there.
        place, score = find_focus(
            -contour if mood.question > 0.5 else contour,
            [nucleus - first for nucleus, _ in own],
            [accent for _, accent in own],
        )
        self._start = None
        return self._cue("focus", (start, own[place][0], window.end), score, heard)

    def _cue(
        self,
        kind: _Kind,
        frames: tuple[int, int, int],
        score: float,
        heard: float,
        mood: Mood | None = None,
        *,
        final: bool = True,
    ) -> Cue:
        start, time, end = (min(frame / FRAMES_A_SECOND, heard) for frame in frames)
        number = self._counts[kind]
        self._counts[kind] += final
        return Cue(
            type=kind,
            id=number,
            time=time,
            start=start,
            end=end,
            score=score,
            mood=mood,
            final=final,
            heard=heard,
        )


def _mood(output: Floats) -> Mood:
    continuation, asked = float(output[Output.CONTINUATION]), float(output[Output.QUESTION])
    return Mood(
        statement=(1 - continuation) * (1 - asked),
        question=(1 - continuation) * asked,
        continuation=continuation,
    )

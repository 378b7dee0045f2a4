"""The syllable-nucleus detector: voiced peaks of the energy from 300 to 2300 Hz, with dips between them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall_prosody.signal.features import DECIBELS, Column

_RISE, _FALL = 2.0, 2.0  # dB before and after a peak
_FAINTEST = -34.0  # dB below the loud frames
_SILENCE = 12  # frames; the closure of a stop is shorter
_TIMEOUT = 25  # frames after which a peak or a dip counts as past
_LONGEST_CODA = 22  # frames without a vowel's voice
_LONGEST = 120  # frames from a nucleus to its syllable's end


@dataclass(slots=True)
class Syllable:
    """Times are in frames."""

    start: int
    nucleus: int
    energy: float
    """dB below the loud frames, in the vowel band."""
    level: float
    pitch: float
    end: int | None = None
    peaked: bool = False
    """The nucleus will move no more."""


def sonority(features: Floats) -> list[list[float]]:
    """What `Nuclei` reads of a frame: vowel energy, level, silence level, level rise, voicing and pitch."""
    rows = features[
        :, [Column.VOWEL_BAND, Column.LEVEL, Column.FLOOR, Column.LEVEL_RISE, Column.VOICED, Column.PITCH]
    ]
    rows[:, :3] = (rows[:, :3] - 1) * DECIBELS
    rows[:, 3] *= DECIBELS
    rows[:, 2] = np.minimum(rows[:, 2] + 5, -20)
    return rows.tolist()


class Nuclei:
    """A syllable is reported as soon as its vowel begins, and is filled in as it goes on."""

    def __init__(self) -> None:
        self.now = 0
        """Frames heard."""
        self._last: Syllable | None = None
        self._dip, self._dip_at = -np.inf, 0
        self._last_sound = self._last_voiced = self._onset = 0

    def __call__(self, frames: Sequence[Sequence[float]]) -> list[Syllable]:
        begun, last = [], self._last
        for at, (energy, level, silence, level_rise, voiced, pitch) in enumerate(frames, self.now):
            self._dip -= level_rise
            if last and not last.peaked:
                last.energy -= level_rise
                if energy > last.energy and voiced:
                    last.nucleus, last.energy, last.level, last.pitch = at, energy, level, pitch
                elif energy < last.energy - _FALL or not voiced or at - last.nucleus >= _TIMEOUT:
                    last.peaked, self._dip, self._dip_at = True, energy, at
                self._last_sound = self._last_voiced = at
                continue
            if energy < self._dip or at == 0:
                self._dip, self._dip_at = energy, at
            if level > silence and level > (last.level - 30 if last else _FAINTEST):
                if at - self._last_sound > 3:
                    self._onset = at
                self._last_sound = at
            if voiced and energy > self._dip + _RISE and energy > _FAINTEST:
                start = max(self._dip_at, at - _TIMEOUT)
                if last and last.end is None:
                    last.end = start
                elif last and last.end is not None:
                    start = max(start, last.end, min(self._onset, at))
                last = Syllable(start, at, energy, level, pitch)
                begun.append(last)
            elif last and last.end is None:
                if voiced and energy > last.energy - 20:
                    self._last_voiced = at
                end = min(self._last_sound, self._last_voiced + _LONGEST_CODA, last.nucleus + _LONGEST) + 1
                if at - end + 1 >= _SILENCE:
                    last.end = end
        self._last, self.now = last, self.now + len(frames)
        return begun

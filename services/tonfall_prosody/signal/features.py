"""The eleven frame features of Strom (1995), with causal filters, and those that the network adds."""

from enum import IntEnum

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall_prosody.features.track import Track
from tonfall_prosody.signal.filters import Decay, LowPasses, Peak, Recent
from tonfall_prosody.signal.frames import LEVEL_FALL, MELS

PAPER_FEATURES = 11
"""The first columns: F0 and its three subbands, the slopes of these four, and three energies."""
SEMITONES, DECIBELS = 4.0, 15.0  # the features' units
QUIETEST = -50.0  # dB below the loud frames


class Column(IntEnum):
    PITCH = 0
    """Against the speaker's register, and held through unvoiced frames."""
    VOWEL_BAND = 9
    VOICED = PAPER_FEATURES
    PERIODICITY = 12
    LEVEL = 13
    FLOOR = 14
    """The level of the background."""
    PITCH_STEP = 15
    REGISTER_WEIGHT = 16
    """How much of the voice the register rests on."""
    LEVEL_RISE = 17
    """By how much this frame is the loudest yet, which its `LEVEL` cannot show."""
    SPECTRUM = 18


COUNT = Column.SPECTRUM + MELS
_SUBBANDS = 0.5, 1.5, 2.5  # Hz, their upper edges
_REGISTER = 400  # voiced frames over which the register is judged
_FLOOR_RISE = 0.03  # dB a frame
_RAMP = np.arange(20) - 9.5  # a regression line over 200 ms
_SLOPE = 15 * _RAMP / (_RAMP @ _RAMP)


class Features:
    """One row a frame. A row depends on no later frame, nor on the level or the register of the voice."""

    def __init__(self) -> None:
        self._register = Decay(np.full(2, 1 - 1 / _REGISTER))
        self._held = np.zeros((1, 3))
        self._low_passes = LowPasses(_SUBBANDS)
        self._contours, self._energies = Recent(len(_RAMP) - 1, 4), Recent(2, 3, -np.inf)
        self._louds = Recent(1, 1, np.inf)
        self._loud, self._faint = Peak(LEVEL_FALL), Peak(_FLOOR_RISE)

    def __call__(self, track: Track) -> Floats:
        rows = np.empty((len(track.pitch), COUNT), np.float32)
        voiced = ~np.isnan(track.pitch)
        contour, step, register_weight = self._interpolated(track.pitch, voiced)
        rows[:, Column.PITCH], rows[:, 1:4] = contour, self._low_passes(contour)
        rows[:, 2:4] -= rows[:, 1:3].copy()
        for column, past in enumerate(self._contours(rows[:, :4]).T, 4):
            rows[:, column] = np.correlate(past, _SLOPE)

        loud = self._loud(track.loudness)
        level = np.maximum(track.loudness - loud, QUIETEST)
        before = self._louds(loud[:, None])[:-1, 0]
        rows[:, Column.LEVEL_RISE] = np.minimum(np.maximum(loud - before, 0) / DECIBELS, 2)
        energies = self._energies(track.loudness[:, None] + track.tilt[:, :3])
        a, b, c = energies[:-2], energies[1:-1], energies[2:]
        median = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
        rows[:, 8:PAPER_FEATURES] = np.maximum(median - loud[:, None], QUIETEST) / DECIBELS + 1

        # What colour a silence has says nothing about the speech.
        audible = np.minimum((level - QUIETEST) / 20, 1)
        rows[:, Column.VOICED], rows[:, Column.PERIODICITY] = voiced, 2 * track.periodicity * audible
        rows[:, Column.LEVEL], rows[:, Column.FLOOR] = (
            level / DECIBELS + 1,
            1 - self._faint(-level) / DECIBELS,
        )
        rows[:, Column.PITCH_STEP], rows[:, Column.REGISTER_WEIGHT] = step * voiced, register_weight
        rows[:, Column.SPECTRUM :] = (np.maximum(track.tilt[:, 3:], -50) + 20) * (audible / DECIBELS)[:, None]
        return rows

    def _interpolated(self, pitch: Floats, voiced: Floats) -> Floats:
        """Contour, step and familiarity. Interpolating would need the next voiced frame, so this holds."""
        known = pitch[voiced]
        values = np.concatenate([self._held, np.empty((len(known), 3))])
        if len(known):
            total, weight = self._register(np.column_stack([known, np.ones(len(known))])).T
            values[1:, 0] = np.clip(known - total / weight, -18, 18) / SEMITONES
            values[1:, 1] = np.tanh(SEMITONES * (values[1:, 0] - values[:-1, 0]))
            values[1:, 2] = np.minimum(weight / 100, 1)
            self._held = values[-1:]
        return values[np.cumsum(voiced)].T

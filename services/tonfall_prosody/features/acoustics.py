"""Features from the sound: pitch, loudness and silence, in each word and around its end."""

import numpy as np
from numpy.typing import NDArray

from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall_prosody.features.timing import usual_durations
from tonfall_prosody.features.track import FRAMES_A_SECOND, Track, register, running_quantile
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses

COUNT = 113
_ACROSS = np.linspace(0, 1, 15)  # where a word is sampled
_BEFORE_LAST_VOICE = np.array([1, 5, 9, 14, 20, 28, 38, 50])  # frames
_AROUND_END = np.array([-24, -16, -10, -5, 0, 5, 10, 18])  # frames
_NEAR = 90  # frames on each side that a word stands out from


class Contours:
    """The track without gaps, and on scales near 1."""

    def __init__(self, track: Track) -> None:
        self.size = len(track.pitch)
        self.voiced = ~np.isnan(track.pitch)
        frames, known = np.arange(self.size), np.flatnonzero(self.voiced)
        pitch = np.clip(track.pitch - register(track), -14, 16)
        self.pitch = _smooth(np.interp(frames, known, pitch[known]) if len(known) else 0.0 * frames, 3) / 4
        spread = running_quantile(pitch, 0.9) - running_quantile(pitch, 0.1)
        self.spread = np.clip(spread, 2, 16) / 6
        usual_tilt = running_quantile(np.where(self.voiced, track.tilt, np.nan), 0.5)
        self.effort = np.clip(usual_tilt + 17, -15, 15) / 8
        self.loudness = np.maximum(track.loudness, -40) / 10 + 1
        self.tilt = np.clip(track.tilt - usual_tilt, -20, 20) / 10
        self.leap = np.zeros(self.size)
        """Sudden changes of pitch, which tell a tracking error from a glide."""
        steps = np.diff(pitch[known])
        self.leap[known[1:]] = np.where(np.abs(steps) > 2 + 0.7 * np.diff(known), steps, 0) / 4
        self.periodicity = 2 * track.periodicity - 1
        floor = running_quantile(track.loudness, 0.03)
        self.silent = track.loudness < np.clip(floor + 5, -38, -20)
        self.quiet = track.loudness < np.clip(floor + 9, -26, -15)
        self.last_voice = np.maximum.accumulate(np.where(self.voiced, frames, 0))
        self.last_sound = np.maximum.accumulate(np.where(self.quiet, 0, frames))
        self.next_voice = np.minimum.accumulate(np.where(self.voiced, frames, self.size - 1)[::-1])[::-1]
        self.next_sound = np.minimum.accumulate(np.where(self.quiet, self.size - 1, frames)[::-1])[::-1]

    def inside(self, frames: NDArray[np.floating] | Indices) -> Indices:
        return np.clip(np.round(frames), 0, self.size - 1).astype(np.intp)


def _smooth(values: NDArray[np.floating], width: int) -> NDArray[np.floating]:
    return np.convolve(np.pad(values, width // 2, mode="edge"), np.full(width, 1 / width), "valid")


def window_sums(values: NDArray[np.generic], first: Indices, last: Indices) -> Times:
    """For each pair of indices: the sum of `values[first:last]`."""
    running = np.concatenate([[0], np.cumsum(values, dtype=float)])
    sums: Times = running[np.maximum(first, last)] - running[first]
    return sums


def sound_features(hypotheses: Hypotheses, start: Times, end: Times, stress: Times, track: Track) -> Floats:
    """Times count from the start of the track. `stress` is each word's stressed part, in shares."""
    sound = Contours(track)
    first, last = sound.inside(start * FRAMES_A_SECOND), sound.inside(end * FRAMES_A_SECOND)
    # Recognisers often count a pause into a word, so the word is narrowed to what sounds.
    onset = np.minimum(sound.next_sound[first], np.maximum(first, last - 4))
    offset = np.maximum(sound.last_sound[sound.inside(last - 2)], np.minimum(last, onset + 4))
    columns = [
        *_silence(sound, hypotheses, onset, offset, usual_durations(hypotheses, start, end)[0]),
        *_prominence(sound, onset, offset),
        *_prominence(sound, *sound.inside(first + stress.T * (last - first))),
        *_ending(sound, hypotheses, onset, offset, last),
    ]
    return np.column_stack(columns).astype(np.float32)


def _silence(
    sound: Contours, hypotheses: Hypotheses, onset: Indices, offset: Indices, usual: Times
) -> list[Floats]:
    final = hypotheses.after == NO_WORD
    middle = (onset + offset) // 2
    onward = np.where(final, middle, middle[hypotheses.after])
    gap = np.where(final, 0, np.maximum(onset[hypotheses.after] - offset, 0))
    sounding = (offset - onset - window_sums(sound.silent, onset, offset) + 3) / FRAMES_A_SECOND
    return [
        np.log1p(np.minimum(window_sums(sound.silent, middle, onward), 150) / 8),
        np.log1p(np.minimum(window_sums(sound.quiet, middle, onward), 150) / 8),
        np.log1p(np.minimum(gap, 150) / 8),
        np.clip(2 * np.log(sounding / usual), -3, 3),
        np.clip(4 * (sounding - usual), -2, 4),
        np.minimum(window_sums(sound.voiced, onset, offset), 100) / 20 - 1,
    ]


def _prominence(sound: Contours, onset: Indices, offset: Indices) -> list[Floats]:
    at = sound.inside(onset[:, None] + (offset - onset)[:, None] * _ACROSS)
    pitch, loudness = sound.pitch[at], sound.loudness[at]
    weight = sound.voiced[at] * np.exp(loudness) + 1e-3  # vowels count most
    weight /= weight.sum(axis=1, keepdims=True)
    height, level = (weight * pitch).sum(axis=1), (weight * loudness).sum(axis=1)
    near = sound.inside(onset - _NEAR), sound.inside(offset + _NEAR)
    voiced_near = window_sums(sound.voiced, *near) + 1
    height_near = window_sums(sound.pitch * sound.voiced, *near) / voiced_near
    level_near = window_sums(sound.loudness * sound.voiced, *near) / voiced_near
    spread = sound.spread[onset]
    return [
        pitch[:, [1, 4, 7, 10, 13]],
        loudness[:, [1, 4, 7, 10, 13]],
        pitch.max(axis=1),
        pitch.min(axis=1),
        np.ptp(pitch, axis=1) / spread,
        2 * _ACROSS[pitch.argmax(axis=1)] - 1,
        2 * _ACROSS[pitch.argmin(axis=1)] - 1,
        2 * _ACROSS[loudness.argmax(axis=1)] - 1,
        height,
        (height - height_near) / spread,
        (pitch.max(axis=1) - height_near) / spread,
        4 * (weight * (pitch - height[:, None]) * _ACROSS).sum(axis=1),
        2 * loudness.max(axis=1) - 1,
        2 * (level - level_near),
        2 * (loudness.max(axis=1) - level_near),
        np.log(window_sums(np.exp(sound.loudness) * sound.voiced, onset, offset) / 20 + 0.1),
        2 * (weight * sound.tilt[at]).sum(axis=1),
        (weight * sound.periodicity[at]).sum(axis=1),
        2 * sound.voiced[at].mean(axis=1) - 1,
        spread - 1,
        sound.effort[onset],
        *_peak(sound, at[np.arange(len(at)), (weight * np.exp(0.5 * pitch)).argmax(axis=1)]),
    ]


def _peak(sound: Contours, frame: Indices) -> list[Floats]:
    """How far the word's strongest vowel rises above the quarter second before it and after it."""
    sides = [
        sound.pitch[sound.inside(frame[:, None] + side * np.arange(4, 30, 4))].min(axis=1) for side in (-1, 1)
    ]
    top = sound.pitch[sound.inside(frame[:, None] + np.arange(-4, 13, 4))].max(axis=1)
    later = sound.pitch[sound.inside(frame[:, None] + np.arange(25, 110, 7))].max(axis=1)
    return [top - sides[0], top - sides[1], top - later]


def _ending(
    sound: Contours, hypotheses: Hypotheses, onset: Indices, offset: Indices, last: Indices
) -> list[Floats]:
    """The contour that leads up to the word's end, and how the voice takes up again after it."""
    final = hypotheses.after == NO_WORD
    # A last rise can outlast the word's given end, but must not be taken from the next word.
    reach = np.where(final, last + 10, np.clip(onset[hypotheses.after] - 2, offset, last + 10))
    voice = sound.last_voice[sound.inside(reach)]
    lead = sound.inside(voice[:, None] - _BEFORE_LAST_VOICE)
    pitch = sound.pitch[lead]
    closing = sound.pitch[sound.inside(voice[:, None] - np.arange(1, 40, 2))]
    again = sound.inside(sound.next_voice[sound.inside(reach + 1)][:, None] + np.array([3, 12]))
    resumed = np.where(final[:, None], pitch[:, :1], sound.pitch[again])
    around = sound.loudness[sound.inside(offset[:, None] + _AROUND_END)]
    return [
        pitch,
        2 * (pitch[:, :1] - pitch[:, [1, 3, 4, 6]]),
        pitch[:, 0] - closing.min(axis=1),
        pitch[:, 0] - closing.max(axis=1),
        (pitch[:, 0] - closing.min(axis=1)) / sound.spread[voice],
        sound.voiced[lead[:, [1, 2, 3, 4, 5]]] * 1.0,
        sound.loudness[lead[:, [0, 2, 4]]],
        sound.periodicity[lead[:, [0, 2]]],
        np.clip(offset - voice, -10, 50) / 15,
        resumed - pitch[:, :1],
        np.where(final[:, None] & (_AROUND_END > 0), -2, around),
        np.where(final, 0, sound.loudness[again[:, 0]] - sound.loudness[lead[:, 2]]),
        window_sums(sound.leap, sound.inside(voice - 15), sound.inside(voice + 1)),
        window_sums(sound.leap, sound.inside(voice - 40), sound.inside(voice + 1)),
        sound.pitch[sound.inside(voice[:, None] - np.array([70, 95, 130]))],
        np.minimum(voice - onset, 0).clip(-20) / 10,
    ]

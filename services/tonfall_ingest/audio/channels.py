"""A call: stereo sound with a voice on each channel, and mostly some of the other voice as cross-talk."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tonfall._sound.decoding import decode
from tonfall.stage import RATE, Samples, read_audio
from tonfall.turn import Word
from tonfall_ingest.audio.levels import FRAMES_A_SECOND, decibels, in_frames

Frames = NDArray[np.bool_]

SPEAKERS = ("A", "B")
"""Of the left channel and the right."""
_VOWEL_RATE = 2_000
# In dB.
_ABOVE_NOISE, _RANGE = 10.0, 30.0  # speech lies above a channel's quiet frames, and near its loud ones
_QUIETEST = -65.0  # against full scale
_APART = 16.0  # by which the balance of the channels differs between the two voices
_ABOVE_CROSS_TALK = 6.0
# In frames.
_ECHO = round(0.3 * FRAMES_A_SECOND)  # by which cross-talk may come late
_SHORTEST_SPEECH = round(0.1 * FRAMES_A_SECOND)
_SHORTEST_PAUSE = round(0.3 * FRAMES_A_SECOND)  # that ends a stretch, if the other speaks in it
_MARGIN = round(0.3 * FRAMES_A_SECOND)  # for the weak sounds at a stretch's ends
_LEAST_SHARE = 0.02  # of a channel's speech that must be its own; and of words that may be the other's


class Stretch(NamedTuple):
    """What one speaker says in one go, in seconds."""

    channel: int
    start: float
    end: float


@dataclass(frozen=True)
class Call:
    tracks: tuple[Samples, Samples]
    speaking: tuple[Frames, Frames]
    """For each channel and frame: whether its own voice is heard."""

    def stretches(self) -> list[Stretch]:
        """In order of their starts."""
        found = [
            Stretch(channel, first / FRAMES_A_SECOND, last / FRAMES_A_SECOND)
            for channel in (0, 1)
            for first, last in _stretches(self.speaking[channel], self.speaking[1 - channel])
        ]
        return sorted(found, key=lambda stretch: stretch.start)

    def channel_of(self, words: Sequence[Word]) -> int | None:
        """The channel on which all these words are spoken, if there is one."""
        spans = [
            slice(round(word.start * FRAMES_A_SECOND), round(word.end * FRAMES_A_SECOND))
            for word in words
            if word.start is not None and word.end is not None
        ]
        heard = np.array([[own[span].any() for own in self.speaking] for span in spans], bool).reshape(-1, 2)
        alone = (heard & ~heard[:, ::-1]).sum(axis=0)
        return int(alone.argmax()) if alone.min() < _LEAST_SHARE * alone.max() else None


def find_call(audio: bytes, name: str) -> Call | None:
    """None for mono, and for the same voices on both channels, whatever their gain, delay or tone."""
    if not decode(audio, name).channels_differ:
        return None
    tracks = read_audio(audio, name, channel=0), read_audio(audio, name, channel=1)
    levels = [decibels(in_frames(track)) for track in tracks]
    if len(levels[0]) < FRAMES_A_SECOND:
        return None
    loud = [_loud(level) for level in levels]
    if min(map(np.count_nonzero, loud)) < _ECHO:
        return None
    leads, most = _leads(levels, loud)
    # One voice through a dull and a bright microphone shifts the balance too, but not among vowels.
    if sum(most) < _APART or sum(_leads([_vowel_levels(track) for track in tracks], loud)[1]) < _APART:
        return None

    def speaking(own: int, other: int) -> Frames:
        # The other voice is alone where the balance is on its side of the middle.
        alone = loud[other] & (leads[other] > (most[other] - most[own]) / 2)
        cross_talk = _around(levels[other], _ECHO, 2).max(axis=1) - np.median(leads[other][alone])
        above = loud[own] & (levels[own] > cross_talk + _ABOVE_CROSS_TALK)
        near = _around(above, _SHORTEST_SPEECH, _SHORTEST_SPEECH).sum(axis=1)
        lasting: Frames = above & (near >= _SHORTEST_SPEECH)
        return lasting

    call = Call(tracks, (speaking(0, 1), speaking(1, 0)))
    return call if all(own.any() for own in call.speaking) else None


def _leads(levels: list[Samples], loud: list[Frames]) -> tuple[list[Samples], list[float]]:
    """By how many dB each channel exceeds the other: round each frame, and at most in its speech."""
    peaks = [_around(level[: len(loud[0])], _ECHO, _ECHO).max(axis=1) for level in levels]
    leads = [peaks[0] - peaks[1], peaks[1] - peaks[0]]
    return leads, [float(np.quantile(leads[side][loud[side]], 1 - _LEAST_SHARE)) for side in (0, 1)]


def _vowel_levels(track: Samples) -> Samples:
    """Each frame's dB below 1 kHz."""
    low = soxr.resample(track, RATE, _VOWEL_RATE)
    size = _VOWEL_RATE // FRAMES_A_SECOND
    return decibels(np.pad(low, (0, size - len(low) % size)).reshape(-1, size))


def _loud(levels: Samples) -> Frames:
    """A speaker may say only a word or two, so the loud frames are counted, and are no share."""
    loudest = np.sort(levels)[-max(_SHORTEST_SPEECH, len(levels) // 200)]
    loud: Frames = levels > max(np.percentile(levels, 5) + _ABOVE_NOISE, loudest - _RANGE, _QUIETEST)
    return loud


def _around(values: NDArray[Any], before: int, after: int) -> NDArray[Any]:
    """A row for each frame, with its neighbours."""
    return sliding_window_view(np.pad(values, (before, after), mode="edge"), before + after + 1)


def _stretches(own: Frames, other: Frames) -> list[tuple[int, int]]:
    """In frames. A margin ends where the other speaks, so that it holds no cross-talk."""
    runs: list[list[int]] = []
    for first, last in np.flatnonzero(np.diff(own, prepend=False, append=False)).reshape(-1, 2).tolist():
        if runs and (first - runs[-1][1] < _SHORTEST_PAUSE or not other[runs[-1][1] : first].any()):
            runs[-1][1] = last
        else:
            runs.append([first, last])

    def free(frames: Frames) -> int:
        return int(np.append(frames[:_MARGIN], True).argmax())

    return [(first - free(other[:first][::-1]), last + free(other[last:])) for first, last in runs]

"""What is measured in the sound, every 10 ms. Only the band up to 4 kHz is used, so telephone speech fits."""

import math
from dataclasses import dataclass, replace

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from tonfall._numeric.arrays import Floats
from tonfall.stage import RATE, Samples
from tonfall.turn import Sound
from tonfall_prosody.features import pitch

FRAMES_A_SECOND = 100
_HOP = pitch.RATE // FRAMES_A_SECOND
_BLOCK = 500  # frames at a time, so that the spectra stay in the cache
_BINS = {"low": slice(4, 64), "high": slice(64, 218)}  # 60 to 1000 Hz, and on to 3400 Hz
_MEMORY = 3000  # frames over which a speaker's level and register are judged
# The voiced frames at which a turn's own pitch or level counts as much as the speaker's usual one.
_PITCH_FRAMES, _LEVEL_FRAMES = 50, 100
# Semitones and dB. A turn that lies further from the usual has another voice or microphone.
_FURTHEST_PITCH, _FURTHEST_LEVEL = 4.0, 6.0


@dataclass(frozen=True)
class Track:
    """Frame i is centred on i / `FRAMES_A_SECOND` seconds."""

    pitch: Floats
    """Semitones above 1 Hz; NaN where unvoiced."""
    periodicity: Floats
    """0 to 1."""
    loudness: Floats
    """dB, relative to the loud frames around."""
    tilt: Floats
    """dB by which the band above 1 kHz exceeds the band below. Vocal effort raises it.

    The live detector keeps a column for each of its bands here, which splicing carries along.
    """
    usual_pitch: float | None = None
    """The speaker's over the whole recording, in semitones, if this is one of several turns."""


def measure(samples: Samples) -> Track:
    narrow = soxr.resample(samples, RATE, pitch.RATE, quality="MQ")
    narrow /= max(narrow.max(initial=0), -narrow.min(initial=0), 1e-20)
    blocks = [_analyse(_frames(narrow, first)) for first in range(0, len(narrow) + 1, _BLOCK * _HOP)]
    del narrow  # an hour of it is 115 MB
    pitches, strengths, low, high = (np.concatenate(column) for column in zip(*blocks, strict=True))
    # Pitch is heard in the low band, so that band's level says whether a periodicity matters.
    contour, periodicity = pitch.choose(pitches, strengths, _relative(_decibels(low)))
    return Track(contour, periodicity, _relative(_decibels(low + 2 * high)), _decibels(high) - _decibels(low))


def in_voice(track: Track, sound: Sound | None) -> Track:
    """The track of one turn, set against its speaker's `voice` in the whole recording."""
    if sound is None or sound.voice is None or sound.level is None:
        return track
    louder = np.clip(sound.level - sound.voice.level, -_FURTHEST_LEVEL, _FURTHEST_LEVEL)
    loudness = track.loudness + np.float32(_voice_share(track, _LEVEL_FRAMES) * louder)
    return replace(track, loudness=loudness, usual_pitch=12 * math.log2(sound.voice.pitch))


def register(track: Track) -> Floats:
    """For each frame, the pitch that counts as neither high nor low."""
    own = running_quantile(track.pitch, 0.5)
    if track.usual_pitch is None:
        return own
    higher = np.clip(own - track.usual_pitch, -_FURTHEST_PITCH, _FURTHEST_PITCH)
    return (own - _voice_share(track, _PITCH_FRAMES) * higher).astype(np.float32)


def _voice_share(track: Track, frames: int) -> float:
    """The more of the voice a turn holds, the more it is its own measure."""
    return frames / (frames + int(np.count_nonzero(~np.isnan(track.pitch))) + 1e-9)


def _frames(samples: Samples, centre: int) -> Floats:
    """A block of frames, the first of them centred on this sample. Beyond the sound's ends is silence."""
    first, end = (
        centre - pitch.WINDOW // 2,
        min(centre + (_BLOCK - 1) * _HOP, len(samples)) + pitch.WINDOW // 2,
    )
    padded = np.pad(samples[max(first, 0) : end], (max(-first, 0), max(end - len(samples), 0)))
    return sliding_window_view(padded, pitch.WINDOW)[::_HOP]


def _analyse(frames: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    spectrum = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * pitch.TAPER, pitch.FFT)
    power = spectrum.real**2 + spectrum.imag**2
    return (*pitch.candidates(power), power[:, _BINS["low"]].sum(axis=1), power[:, _BINS["high"]].sum(axis=1))


def _decibels(power: Floats) -> Floats:
    return (10 * np.log10(power + 1e-7)).astype(np.float32)


def _relative(level: Floats) -> Floats:
    # In a long silence the loud frames are noise; the cap keeps it from passing for speech.
    return level - np.maximum(running_quantile(level, 0.95), level.max() - 25)


def running_quantile(values: Floats, share: float) -> Floats:
    """For each frame, over the half minute around it; over everything in a shorter sound. NaN is skipped."""
    steps = range(0, max(1, len(values) - _MEMORY * 2 // 3), _MEMORY // 3)
    centres, quantiles = [], []
    for first in steps:
        window = values[first : first + _MEMORY]
        if len(known := window[~np.isnan(window)]):
            centres.append(first + len(window) / 2)
            rank = round(share * (len(known) - 1))
            quantiles.append(np.partition(known, rank)[rank])
    if not centres:
        return np.zeros_like(values)
    return np.interp(np.arange(len(values)), centres, quantiles).astype(np.float32)

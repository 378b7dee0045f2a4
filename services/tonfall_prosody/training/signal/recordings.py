"""The recordings as the live detector measures them, each with an accent label on every word."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tonfall._numeric.odds import sigmoid
from tonfall.stage import RATE, Samples
from tonfall_prosody.features.track import Track
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.models.sound import SoundModel
from tonfall_prosody.signal.frames import BLOCK, HOP, WINDOW, FrameAnalyser, span
from tonfall_prosody.training.data.corpora import SoundCorpora
from tonfall_prosody.training.data.recordings import Recording
from tonfall_prosody.training.data.turns import Recordings, TurnSampler

_AT_ONCE = 32 * BLOCK  # frames


def measure_live(samples: Samples) -> Track:
    """With loudness relative to the loud frames, as splicing needs it."""
    padded, analyser = np.pad(samples, (WINDOW // 2, WINDOW // 2), mode="edge"), FrameAnalyser()
    padded = np.pad(padded, (0, -(len(padded) - span(BLOCK)) % (BLOCK * HOP)), mode="edge")
    starts = range(0, len(padded) - span(BLOCK) + 1, _AT_ONCE * HOP)
    tracks = [analyser(padded[first : first + span(_AT_ONCE)]) for first in starts]
    parts = [(track.pitch, track.periodicity, track.loudness, track.tilt) for track in tracks]
    pitch, periodicity, loudness, bands = (
        np.concatenate(column, dtype=np.float32)[: len(samples) // HOP + 1]
        for column in zip(*parts, strict=True)
    )
    return Track(pitch, periodicity, loudness - np.quantile(loudness, 0.95), bands)


def live_recordings(
    corpora: SoundCorpora, sounds: Mapping[str, Recordings], model: SoundModel, sampler: TurnSampler
) -> dict[str, list[Recording]]:
    """By corpus. Few have accent labels, so the models that know the words label the others in `sounds`."""

    def labelled(live: Recording, batch: Recording) -> Recording:
        turn = sampler.turn(batch, batch.example, batch.start, batch.end, batch.tracks[0])
        example = live.example[:]
        accents = example.targets[:, Odds.ACCENT]
        accents[:] = np.where(np.isnan(accents), sigmoid(model.odds(turn)[:, Odds.ACCENT]), accents)
        return replace(live, example=example)

    return {
        name: [
            labelled(*pair)
            for pair in zip(live.recordings, sounds[name].recordings, strict=True)
            if pair[0].tracks
        ]
        for name, live in corpora.recordings(measure_live).items()
    }


def noise(rng: np.random.Generator) -> Track:
    """Some seconds of synthetic sound that is not speech: hiss or rumble, with hum, beeps or knocks."""
    seconds = np.arange(4096 * rng.choice((4, 8, 12, 16, 24))) / RATE
    hertz = np.fft.rfftfreq(len(seconds), 1 / RATE)
    spectrum = np.fft.rfft(rng.standard_normal(len(seconds))) / (hertz + 20) ** rng.uniform(0, 1.5)
    hiss = np.fft.irfft(spectrum, len(seconds))
    base = rng.choice((50, 60, 100, 120, rng.uniform(70, 400), rng.uniform(300, 1500)))
    partials = np.arange(1, min(rng.choice((2, 4, 12, 40)), 7000 // base))
    sizes = rng.uniform(0.3, 1, len(partials)) / partials ** rng.uniform(0, 2)
    tone = sizes @ np.sin(np.outer(partials, 2 * np.pi * (base * seconds % 1)).astype(np.float32))
    sound = hiss / hiss.std() * 10 ** rng.uniform(-3, 0.5) + tone / tone.std() * (rng.random() < 0.75)
    if rng.random() < 0.5:
        on = (seconds / rng.uniform(0.2, 3) + rng.random()) % 1 < rng.uniform(0.1, 0.8)
        sound = sound * on + hiss / hiss.std() * 10 ** rng.uniform(-5, -1)
    return measure_live(sound.astype(np.float32))

"""The recordings as the live detector measures them, each with an accent label on every word."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tonfall._numeric.odds import sigmoid
from tonfall.stage import RATE, Samples
from tonfall_prosody.features.syllables import Syllabifier
from tonfall_prosody.features.track import Track
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.models.sound import SoundInput, SoundModel
from tonfall_prosody.models.words import WordModel
from tonfall_prosody.signal.frames import BLOCK, HOP, WINDOW, FrameAnalyser, span
from tonfall_prosody.training.data.corpora import Corpora
from tonfall_prosody.training.data.recordings import Recording
from tonfall_prosody.training.data.turns import Recordings

_AT_ONCE = 32 * BLOCK  # frames


def measure_live(samples: Samples) -> Track:
    """With loudness relative to the loud frames, as splicing needs it."""
    padded, analyser = np.pad(samples, (WINDOW // 2, WINDOW // 2), mode="edge"), FrameAnalyser()
    padded = np.pad(padded, (0, -(len(padded) - span(BLOCK)) % (BLOCK * HOP)), mode="edge")
    starts = range(0, len(padded) - span(BLOCK) + 1, _AT_ONCE * HOP)
    parts = [vars(analyser(padded[first : first + span(_AT_ONCE)])).values() for first in starts]
    pitch, periodicity, loudness, bands = (
        np.concatenate(column, dtype=np.float32)[: len(samples) // HOP + 1]
        for column in zip(*parts, strict=True)
    )
    return Track(pitch, periodicity, loudness - np.quantile(loudness, 0.95), bands)


def live_recordings(
    corpora: Corpora,
    sounds: Sequence[Recordings],
    model: SoundModel,
    words: Mapping[str, WordModel],
    syllabifiers: Mapping[str, Syllabifier],
) -> dict[str, list[Recording]]:
    """By corpus. Few have accent labels, so the models that know the words label the others in `sounds`."""

    def labelled(live: Recording, batch: Recording) -> Recording:
        hypotheses, example = Hypotheses.on_one_path(batch.example.words), live.example[:]
        prior = words[batch.language].odds(hypotheses)[:, :PROSODIC]
        sound_input = SoundInput(
            hypotheses, batch.start, batch.end, batch.tracks[0], syllabifiers[batch.language], prior
        )
        accents = example.targets[:, Odds.ACCENT]
        accents[:] = np.where(np.isnan(accents), sigmoid(model.odds(sound_input)[:, Odds.ACCENT]), accents)
        return replace(live, example=example)

    return {
        name: [
            labelled(*pair) for pair in zip(live.recordings, batch.recordings, strict=True) if pair[0].tracks
        ]
        for name, live, batch in zip(
            corpora.sound_names(), corpora.sounds(analyser=measure_live), sounds, strict=True
        )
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

"""Synthetic turns as waveforms: one speaker's recordings joined, some with a second voice, noise or music."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tonfall._formats.corpus import Record
from tonfall._numeric.arrays import Floats, Times
from tonfall.stage import RATE, Samples, to_samples
from tonfall_prosody.examples import Example, from_record
from tonfall_prosody.features.track import Track, measure
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.training.data.corpora import SoundCorpora
from tonfall_prosody.training.data.recordings import decoded, speaker_of, through_poor_channel
from tonfall_prosody.training.data.splicing import blur_times

_CONDITIONS = {"clean": 0.52, "channel": 0.16, "voice": 0.14, "music": 0.09, "noise": 0.09}
_FADE = np.linspace(0, 1, 120, dtype=np.float32)
_MOST_PASSES = 3


@dataclass(frozen=True)
class Clip:
    corpus: str
    language: str
    speaker: str
    places: list[int]
    """Of its recordings in that corpus; none if it is a resynthesised part of one."""
    sizes: list[int]
    """How many words each of its parts has."""
    example: Example
    start: Times
    end: Times
    track: Track
    condition: str

    @property
    def hypotheses(self) -> Hypotheses:
        return Hypotheses.on_one_path(self.example.words, self.start, self.end)


def make_clips(corpora: SoundCorpora) -> Iterator[tuple[Clip, Samples]]:
    rng, numbers = random.Random(0), np.random.default_rng(0)
    voices = [
        corpora.folder / name / r["audio"]
        for name, records in corpora.records.items()
        for r in records
        if "audio" in r
    ]
    for name, records in corpora.records.items():
        for places in _groups(records, min(corpora.shares[name], _MOST_PASSES), rng):
            example, start, end, samples = _joined([records[n] for n in places], corpora.folder / name, rng)
            [condition] = rng.choices(list(_CONDITIONS), list(_CONDITIONS.values()))
            samples = _disturbed(samples, condition, rng.choices(voices, k=3), numbers)
            source = name, records[places[0]]["language"], speaker_of(records[places[0]], name)
            sizes, times = [len(records[place]["words"]) for place in places], blur_times(start, end, rng)
            yield Clip(*source, places, sizes, example, *times, measure(samples), condition), samples


def _groups(records: Sequence[Record], passes: float, rng: random.Random) -> Iterator[list[int]]:
    by_speaker = defaultdict(list)
    for place, record in enumerate(records):
        if "audio" in record:
            by_speaker[record.get("speaker")].append(place)
    for rest in np.arange(passes, 0, -1):
        for own in by_speaker.values():
            left = rng.sample(own, len(own))
            while left:
                group, wanted = [left.pop()], rng.choice((0, 10, 20, 30))
                while left and sum(len(records[place]["words"]) for place in group) < wanted:
                    group.append(left.pop())
                if rng.random() < rest:
                    yield group


def _joined(
    records: Sequence[Record], folder: Path, rng: random.Random
) -> tuple[Example, Times, Times, Samples]:
    """With long, short or no pauses between the recordings, and now and then a pause inside a clause."""
    examples = [from_record(record) for record in records]
    hurried, hesitant = rng.random() < 0.4, rng.random() < 0.5
    parts: list[Samples] = []
    starts, ends = [], []
    for record, example in zip(records, examples, strict=True):
        samples, start, end = (
            decoded(folder / record["audio"]),
            np.array(record["start"]),
            np.array(record["end"]),
        )
        pauses = [
            n
            for n in np.flatnonzero(example.targets[:-1, Odds.BOUNDARY] == 0)
            if hesitant and rng.random() < 0.04
        ]
        gap = rng.uniform(0.02, 0.15) if hurried else rng.lognormvariate(-1.1, 0.7)
        parts.append(_room(samples, gap))
        for words in np.split(np.arange(len(start)), np.array(pauses, int) + 1):
            opens = max(start[words[0]] - 0.02 * (words[0] == 0), 0)
            if words[0]:
                parts.append(_room(samples, rng.lognormvariate(-1.3, 0.6)))
            shift = sum(map(len, parts)) / RATE - opens
            parts.append(_faded(samples[to_samples(opens) : to_samples(end[words[-1]])]))
            starts.append(start[words] + shift)
            ends.append(end[words] + shift)
    parts.append(_room(samples, rng.uniform(0.05, 0.5)))
    return sum(examples[1:], examples[0]), np.concatenate(starts), np.concatenate(ends), np.concatenate(parts)


def _room(samples: Samples, seconds: float) -> Samples:
    """The recording's quietest moment, drawn out."""
    size = min(len(samples), RATE // 12)
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    quietest = blocks[np.square(blocks).sum(axis=1).argmin()]
    return np.resize(np.concatenate([quietest, quietest[::-1]]), to_samples(min(seconds, 2)))


def _faded(samples: Samples) -> Samples:
    samples = samples.copy()
    if len(samples) > 2 * len(_FADE):
        samples[: len(_FADE)] *= _FADE
        samples[-len(_FADE) :] *= _FADE[::-1]
    return samples


def _disturbed(samples: Samples, condition: str, voices: Sequence[Path], rng: np.random.Generator) -> Samples:
    if condition == "clean":
        return samples
    if condition == "channel":
        return through_poor_channel(samples, rng)
    if condition == "voice":
        other = np.resize(np.concatenate([decoded(path) for path in voices]), len(samples))
    else:
        other = _music(len(samples), rng) if condition == "music" else _noise(len(samples), rng)
    gain = samples.std() / max(other.std(), 1e-6) * 10 ** (-rng.uniform(0, 15) / 20)
    return (samples + gain * other).astype(np.float32)


def _noise(size: int, rng: np.random.Generator) -> Floats:
    whole = 1 << size.bit_length()
    spectrum = np.fft.rfft(rng.standard_normal(whole)) / (
        np.fft.rfftfreq(whole, 1 / RATE) + 100
    ) ** rng.uniform(0, 1)
    return np.fft.irfft(spectrum)[:size]


def _music(size: int, rng: np.random.Generator) -> Floats:
    """Chords of plucked or held notes."""
    seconds = np.arange(to_samples(rng.uniform(0.2, 1)), dtype=np.float32) / RATE
    envelope, partials = np.exp(-seconds * rng.uniform(0, 6)), np.arange(1, 6)
    chords = []
    for _ in range(5):
        notes = 110 * 2 ** ((rng.integers(0, 20) + np.array([0, 4, 7, 12])[: rng.integers(1, 5)]) / 12)
        waves = np.sin(2 * np.pi * np.outer(notes, partials).astype(np.float32)[..., None] * seconds)
        chords.append(envelope * (waves / partials[:, None]).sum(axis=(0, 1)))
    return np.concatenate([chords[n] for n in rng.integers(5, size=size // len(seconds) + 1)])[:size]

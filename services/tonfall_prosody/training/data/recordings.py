"""Corpus turns with their times and their measured sound."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from tonfall._formats.corpus import Record
from tonfall._formats.files import read_file
from tonfall._numeric.arrays import Times
from tonfall.stage import RATE, Samples, read_audio, to_samples
from tonfall.turn import TonfallError
from tonfall_prosody.examples import Example, from_record
from tonfall_prosody.features.track import Track, measure

_MARGIN = 1.0  # seconds of sound kept around the words


@dataclass(frozen=True)
class Recording:
    language: str
    speaker: str
    example: Example
    start: Times
    end: Times
    tracks: tuple[Track, ...]
    """As recorded, and through a poor channel; none if the corpus has times only."""


def speaker_of(record: Record, corpus: str) -> str:
    return f"{corpus} {record.get('speaker')}"


def load_recording(
    record: Record, folder: Path, rng: np.random.Generator, analyser: Callable[[Samples], Track] = measure
) -> Recording:
    tracks: tuple[Track, ...] = ()
    start, end = np.array(record["start"], float), np.array(record["end"], float)
    if "audio" in record:
        samples = decoded(folder / record["audio"])
        if end.max() > len(samples) / RATE + 0.25:
            raise TonfallError(
                "bad_corpus", f"the words of {folder / record['audio']} run past the end of its sound"
            )
        origin = max(0.0, round(start[0] - _MARGIN, 2))
        samples = samples[to_samples(origin) : to_samples(end.max() + _MARGIN)]
        start, end = start - origin, end - origin
        tracks = (analyser(samples), analyser(through_poor_channel(samples, rng)))
    speaker = speaker_of(record, folder.name)
    return Recording(record["language"], speaker, from_record(record), start, end, tracks)


@lru_cache(maxsize=1)
def decoded(path: Path) -> Samples:
    """A long recording holds many turns in a row."""
    return read_audio(read_file(path), str(path))


def through_poor_channel(samples: Samples, rng: np.random.Generator) -> Samples:
    """With noise, and often a room's echo or a telephone's band."""
    size = 1 << (len(samples) + RATE // 2).bit_length()
    hertz, spectrum = np.fft.rfftfreq(size, 1 / RATE), np.fft.rfft(samples, size)
    if rng.random() < 0.4:
        seconds = np.arange(RATE // 2) / RATE
        echo = rng.standard_normal(len(seconds)) * np.exp(-7 * seconds / rng.uniform(0.15, 0.6))
        echo *= rng.uniform(0.2, 0.7) / np.linalg.norm(echo)
        echo[0] = 1
        spectrum = spectrum * np.fft.rfft(echo, size)
    if rng.random() < 0.4:
        spectrum = spectrum / (1 + (rng.uniform(150, 320) / (hertz + 1)) ** 6) / (1 + (hertz / 3400) ** 12)
    noise = np.fft.rfft(rng.standard_normal(size)) / (hertz + 100) ** rng.uniform(0, 1)
    noise *= np.linalg.norm(spectrum) / np.linalg.norm(noise) * np.sqrt(size / len(samples))
    mixed = np.fft.irfft(spectrum + noise * 10 ** (-rng.uniform(14, 38) / 20), size)
    return mixed[: len(samples)].astype(np.float32)

"""What the live detector trains on: synthetic turns, with labels for each window that it would judge."""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from tonfall._numeric.arrays import Floats, Indices
from tonfall_prosody.examples import unlabelled
from tonfall_prosody.features.track import FRAMES_A_SECOND, Track
from tonfall_prosody.language import languages
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.signal import windows
from tonfall_prosody.signal.detector import CLOSING
from tonfall_prosody.signal.features import Features
from tonfall_prosody.signal.filters import LONGEST_BLOCK
from tonfall_prosody.signal.frames import BLOCK, MELS
from tonfall_prosody.signal.model import Output, steps
from tonfall_prosody.signal.nuclei import sonority
from tonfall_prosody.training.data.plan import load_plan
from tonfall_prosody.training.data.recordings import Recording
from tonfall_prosody.training.data.splicing import Splice, ends_high, mistrack_end, redraw_end, splice
from tonfall_prosody.training.signal.recordings import noise

_UNSPLICED = 0.25  # of the turns
_FLUENT = 0.4  # of the spliced turns
_NOISES = 0.06  # for each recording
_QUESTION_SHARE = 0.22  # of the statements
_REDRAWN = 0.3  # of the falls
_BANDS = slice(3, None)


@dataclass(frozen=True)
class SignalSample:
    frames: Floats
    """The frame features. The other arrays, but for `accents`, have a row for each window."""
    windows: Floats
    steps: Indices
    nuclei: Indices
    ends: Indices
    targets: Floats
    """A column for each `Output`; NaN where unknown, and for the accent."""
    word_ends: Floats
    """1 for a word's last syllable. Learning these too helps with the rarer boundaries."""
    words: Indices
    """The word whose accent this window may carry, or -1."""
    accents: Floats
    """For each word. It is accented if any of its syllables is."""
    dense_accents: bool
    """The language's labels mark about half of all words, and not only the clear accents."""


def corpus_shares() -> dict[str, float]:
    """How many times an epoch sees each corpus."""
    return {name: share for language in languages() for name, share in load_plan(language).signal.items()}


def draw_samples(corpora: Mapping[str, Sequence[Recording]], rng: random.Random) -> Iterator[SignalSample]:
    """One epoch."""
    numbers, total = np.random.default_rng(rng.getrandbits(32)), 0.0
    for name, share in corpus_shares().items():
        recordings, by_speaker = corpora.get(name, ()), defaultdict(list)
        for recording in recordings:
            by_speaker[recording.speaker].append(recording)
        # Boundaries inside a sentence are the hard ones, and few recordings have any.
        weights = list(accumulate(map(_sampling_weight, recordings)))
        total += (wanted := share * len(recordings))
        while wanted > 0:
            chosen = rng.choices(recordings, cum_weights=weights)
            if rng.random() < _UNSPLICED:
                turn = as_recorded(chosen[0], int(rng.random() < 0.4))
            else:
                own = by_speaker[chosen[0].speaker]
                chosen += rng.choices(own, k=rng.choice((0, 0, 1, 1, 2, 3)))
                turn = splice(chosen, rng)
                if rng.random() < _FLUENT:
                    _remove_pauses(turn, rng)
            _make_questions(turn, rng)
            _vary_spectrum(turn, numbers)
            wanted -= len(chosen)
            yield make_sample(turn, dense_accents=load_plan(chosen[0].language).dense_accents)
    for _ in range(round(_NOISES * total)):
        yield make_sample(
            Splice(unlabelled([]), np.zeros(0), np.zeros(0), _rows(noise(numbers))), dense_accents=False
        )


def as_recorded(recording: Recording, version: int = 0) -> Splice:
    start, end = recording.start * FRAMES_A_SECOND, recording.end * FRAMES_A_SECOND
    return Splice(recording.example[:], start, end, _rows(recording.tracks[version]))


def make_sample(turn: Splice, *, dense_accents: bool) -> SignalSample:
    silence = np.zeros((CLOSING + -(len(turn.frames) + CLOSING) % BLOCK, turn.frames.shape[1]))
    silence[:, [0, 2]] = np.nan, -200
    rows, features, windower = np.vstack([turn.frames, silence]), Features(), windows.Windows()
    parts = np.split(rows, range(LONGEST_BLOCK, len(rows), LONGEST_BLOCK))
    frames = np.vstack(
        [features(Track(part[:, 0], part[:, 1], part[:, 2], part[:, _BANDS])) for part in parts]
    )
    heard = sonority(frames)
    due = [
        window for first in range(0, len(heard), BLOCK) for window in windower(heard[first : first + BLOCK])
    ]
    nuclei = np.array([window.syllable.nucleus for window in due], np.intp)
    targets, words = _labels(turn, nuclei)
    targets[[not window.boundary for window in due], : Output.ACCENT] = np.nan
    word_ends = [at == nuclei[words == word].max() for at, word in zip(nuclei, words, strict=True)]
    return SignalSample(
        frames,
        np.array([window.features for window in due], np.float32).reshape(-1, windows.COUNT),
        np.array([steps(window) for window in due], np.intp).reshape(-1, 3),
        nuclei,
        np.array([window.end for window in due], np.intp),
        targets,
        np.where(words < 0, np.nan, word_ends).astype(np.float32),
        np.where([window.accent for window in due], words, -1),
        turn.example.targets[:, Odds.ACCENT],
        dense_accents,
    )


def _labels(turn: Splice, nuclei: Indices) -> tuple[Floats, Indices]:
    """A word's boundary and mood go to the last nucleus before its end."""
    targets = np.full((len(nuclei), len(Output)), np.nan, np.float32)
    if not len(turn.start) or not len(nuclei):
        targets[:, Output.SPEECH] = 0
        return targets, np.full(len(nuclei), -1)
    outside = np.maximum(turn.start - nuclei[:, None], nuclei[:, None] + 0.5 - turn.end)
    spoken = outside.min(axis=1) < 3
    targets[spoken, Output.BOUNDARY], targets[spoken, Output.SPEECH] = 0, 1
    targets[outside.min(axis=1) > 10, Output.SPEECH] = 0
    for place in np.flatnonzero(turn.example.targets[:, Odds.BOUNDARY] != 0):
        if len(before := nuclei[spoken & (nuclei < turn.end[place] + 1)]):
            targets[nuclei == before.max(), :PROSODIC] = turn.example.targets[place, :PROSODIC]
    targets[:, Output.ACCENT] = np.nan
    if np.isnan(turn.example.targets[:-1, Odds.BOUNDARY]).any():
        targets[:, Output.BOUNDARY] = np.nan
    return targets, np.where(spoken, outside.argmin(axis=1), -1)


def _sampling_weight(recording: Recording) -> float:
    return 1 + 2 * float((recording.example.targets[:-1, Odds.BOUNDARY] == 1).any())


def _remove_pauses(turn: Splice, rng: random.Random) -> None:
    """Fluent speech: at a boundary the voice neither stops nor fades, and slows down less."""
    for place in np.flatnonzero(turn.example.targets[:-1, Odds.BOUNDARY] == 1):
        first, following = int(turn.start[place]), int(turn.start[place + 1])
        loudness = turn.frames[first : int(turn.end[place]), 2]
        if len(loudness) < 12 or rng.random() < 0.25:
            continue
        last = first + np.flatnonzero(loudness > loudness.max() - rng.uniform(10, 25))[-1] + 1
        if last < following:
            turn.retime(last, following, min(following - last, rng.randint(1, 5)))
        turn.retime(first, last, max(1, round((last - first) * rng.uniform(0.75, 1))))


def _rows(track: Track) -> Floats:
    return np.column_stack([track.pitch, track.periodicity, track.loudness, track.tilt])


def _make_questions(turn: Splice, rng: random.Random) -> None:
    """Turn some statements into questions by a rise."""
    labels = turn.example.targets[:, Odds.QUESTION]
    for place in np.flatnonzero(labels == 0).tolist():
        if rng.random() < _QUESTION_SHARE:
            labels[place] = redraw_end(turn, place, rng, rising=True)
            continue
        if rng.random() < (0.75 if ends_high(turn, place) else _REDRAWN):
            redraw_end(turn, place, rng, rising=False)
        if rng.random() < 0.04:
            mistrack_end(turn, place, rng)


def _vary_spectrum(turn: Splice, rng: np.random.Generator) -> None:
    """As through another microphone, and from a longer or shorter vocal tract."""
    bands = turn.frames[:, _BANDS]
    bands[:, :3] += rng.normal(0, (3, 1, 4))
    mels = np.arange(MELS)
    moved = np.clip(mels * rng.uniform(0.88, 1.12), 0, MELS - 1)
    bands[:, 3:] = bands[:, 3:] @ np.maximum(0, 1 - np.abs(mels[:, None] - moved))
    bands[:, 3:] += np.interp(mels, np.linspace(0, MELS - 1, 5), rng.normal(0, 4, 5))

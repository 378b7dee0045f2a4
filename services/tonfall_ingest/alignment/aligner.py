"""Aligning words with a stretch of sound, and judging whether they are what was said."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall.stage import Samples
from tonfall.turn import Phone
from tonfall_ingest.alignment.features import FRAMES_A_SECOND, features
from tonfall_ingest.alignment.model import STATES, acoustic_model
from tonfall_ingest.alignment.network import PAUSE, UNKNOWN_PHONE, Network
from tonfall_ingest.alignment.pronouncing import Pronunciation, pronounce
from tonfall_ingest.alignment.search import UNTRANSCRIBED, Path, best_path

_PASSAGE = 25  # words that are judged together, at most
_GOOD = -3.2  # mean fit of a frame; clean speech has about -1.5 with its own words, and -5 with others
_MARGIN = 0.7  # of a poorer fit over that of the same phones backwards, which noise lowers just as much


class AlignmentError(Exception):
    """Its text is the reason."""


@dataclass(frozen=True)
class Timing:
    start: float
    end: float
    phones: list[Phone] | None
    doubtful: bool
    """The word's passage does not fit the sound."""


def align(
    words: Sequence[str],
    language: str,
    samples: Samples,
    start: float,
    reached: Callable[[float], None] = lambda time: None,
) -> list[Timing]:
    """One for each word. The sound begins at `start`, and `reached` hears each time that has been passed."""
    frames, spoken, least = features(samples), [], 0
    for word in words:
        spoken.append(pronounce(word, language))
        least += STATES * max(1, len(spoken[-1]))
        if least > len(frames):
            raise AlignmentError("the sound is too short for so many words")
    network = Network(spoken, acoustic_model())
    path = best_path(
        frames, network, acoustic_model(), lambda frame: reached(start + frame / FRAMES_A_SECOND)
    )
    if path is None:
        raise AlignmentError("the words were not all found before the end of the sound")
    owners, places = network.words[path.states], network.phones[path.states]
    changes = np.flatnonzero((np.diff(owners) != 0) | (np.diff(places) != 0)) + 1
    cuts: list[list[int]] = [[] for _ in words]
    for first, last in itertools.pairwise([0, *changes.tolist(), len(frames)]):
        if (owner := owners[first]) != PAUSE:
            cuts[owner][-1:] = [first, last]
    doubts = _doubtful_words(spoken, [own[0] for own in cuts], frames, network, path)
    timings = []
    for sounds, own, doubtful in zip(spoken, cuts, doubts, strict=True):
        times = [round(start + cut / FRAMES_A_SECOND, 4) for cut in own]
        phones = [Phone(phone=s.ipa, start=times[at], end=times[at + 1]) for at, s in enumerate(sounds)]
        timings.append(Timing(times[0], times[-1], phones or None, doubtful))
    return timings


def _doubtful_words(
    spoken: list[Pronunciation], starts: list[int], frames: Floats, network: Network, path: Path
) -> list[bool]:
    doubts: list[bool] = []
    cuts = [0, *starts[1:], len(frames)]
    for passage in np.array_split(np.arange(len(spoken)), -(-len(spoken) // _PASSAGE)):
        first, last = passage[0], passage[-1] + 1
        within = slice(cuts[first], cuts[last])
        fit = _fit(Path(path.states[within], path.fits[within]), network)
        doubts += [fit < _GOOD and fit < _baseline_fit(spoken[first:last], frames[within]) + _MARGIN] * len(
            passage
        )
    return doubts


def _baseline_fit(spoken: list[Pronunciation], frames: Floats) -> float:
    """How well words fit that nobody said."""
    network = Network([word[::-1] for word in reversed(spoken)], acoustic_model())
    path = best_path(frames, network, acoustic_model())
    return UNTRANSCRIBED if path is None else _fit(path, network)


def _fit(path: Path, network: Network) -> float:
    """The mean over the frames of known words, and of sound in pauses that is not silence."""
    pauses = network.words[path.states] == PAUSE
    known = ~pauses & (network.phones[path.states] != UNKNOWN_PHONE)
    untranscribed = np.count_nonzero(pauses & (path.fits < UNTRANSCRIBED))
    return float(path.fits[known].sum() + untranscribed * UNTRANSCRIBED) / max(
        1, int(known.sum() + untranscribed)
    )

"""The sound model: corrects the word model's odds by the times and the sound."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats, Times
from tonfall._numeric.layers import linear
from tonfall.stage import load_model
from tonfall_prosody.features import acoustics, timing
from tonfall_prosody.features.syllables import Syllabifier
from tonfall_prosody.features.track import Track
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.files import FORMAT, model_path
from tonfall_prosody.models.network import in_double_precision, run_network
from tonfall_prosody.models.odds import PROSODIC

SOUND_KIND, SOUND_FILE = "prosody sound", "prosody-sound.npz"
_PRIOR_LIMIT = np.array([8, 6, 4.5, 6])  # log odds; in particular, any words at all can be asked


@dataclass(frozen=True)
class SoundInput:
    """All that the sound model is given."""

    hypotheses: Hypotheses
    start: Times
    end: Times
    track: Track | None
    syllabifier: Syllabifier
    prior: Floats
    """The word model's odds."""


SOUND_INPUTS = PROSODIC + timing.COUNT + 4 + acoustics.COUNT


def sound_inputs(sound_input: SoundInput) -> Floats:
    """The word model's odds come first."""
    words, times, track = sound_input.hypotheses, (sound_input.start, sound_input.end), sound_input.track
    syllables = sound_input.syllabifier.divide(words)
    stress = np.array([word.cuts[word.stressed : word.stressed + 2] for word in syllables])
    columns: list[Floats] = [
        np.clip(sound_input.prior, -_PRIOR_LIMIT, _PRIOR_LIMIT) / 3,
        timing.timing_features(words, *times),
        stress,
        np.log([min(len(word.cuts) - 1, 8) for word in syllables]),
        np.full(len(stress), track is None),
        acoustics.sound_features(words, *times, stress, track)
        if track
        else np.zeros((len(stress), acoustics.COUNT)),
    ]
    return np.column_stack(columns).astype(np.float32)


class SoundModel:
    """One for all languages. Its odds have the first `PROSODIC` columns of `Odds`."""

    def __init__(self, path: Path) -> None:
        file = load_model(path, kind=SOUND_KIND, version=FORMAT)
        self.header = file.header
        # The labelled sound is scarce, so single networks differ by chance, and their mean does better.
        self.members = [
            in_double_precision(dict(zip(file.arrays, arrays, strict=True)))
            for arrays in zip(*file.arrays.values(), strict=True)
        ]

    def odds(self, sound_input: SoundInput) -> Floats:
        inputs = sound_inputs(sound_input)
        corrections = [
            run_network(weights, np.maximum(linear(weights, "entry", inputs), 0), sound_input.hypotheses)
            for weights in self.members
        ]
        return 3 * inputs[:, :PROSODIC] + np.mean(corrections, axis=0)


@cache
def sound_model() -> SoundModel:
    return SoundModel(model_path(SOUND_FILE))

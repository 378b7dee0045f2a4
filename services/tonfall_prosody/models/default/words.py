"""The default models. Those of words and of sound give log odds, one column for each decision in `Odds`."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats, Indices, Times
from tonfall._numeric.layers import linear
from tonfall.stage import find_model, load_model
from tonfall_prosody.features import acoustics, timing
from tonfall_prosody.features.lexical import MOST_FEATURES, word_features
from tonfall_prosody.features.syllables import Syllabifier
from tonfall_prosody.features.track import Track
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.network import in_double_precision, run_network

FORMAT = 1
"""Covers the features too: a change to them needs a new format, and the old ones kept for the old files."""
WORD_KIND, STRESS_KIND, SOUND_KIND = "prosody word", "lexical stress", "prosody sound"
SOUND_FILE = "prosody-sound.npz"
_SHIPPED = Path(__file__).parents[2]


class Odds(IntEnum):
    BOUNDARY = 0
    CONTINUATION = 1
    """Against the sentence's end, given a boundary."""
    QUESTION = 2
    """Against a statement, given the sentence's end."""
    ACCENT = 3
    CAPITAL = 4
    """Word model only: written with a capital inside a sentence."""
    UNIT = 5
    """Word model only: the boundary ends a dialogue act. It lets corpora that mark only those teach too."""


PROSODIC = Odds.ACCENT + 1
_PRIOR_LIMIT = np.array([8, 6, 4.5, 6])  # log odds; in particular, any words at all can be asked


def model_path(name: str) -> Path:
    return find_model(_SHIPPED / (f"lang/{name[-6:-4]}" if name.count("-") == 2 else "data") / name)


def word_file(language: str) -> str:
    return f"prosody-words-{language}.npz"


def stress_file(language: str) -> str:
    return f"prosody-stress-{language}.npz"


def encode_words(words: list[str], language: str, vocabulary: dict[str, int]) -> tuple[Indices, Floats]:
    """Each word's features, as rows of the embedding and their weights. An unknown feature has no weight."""
    kinds = {word: place for place, word in enumerate(dict.fromkeys(words))}
    rows, shares = (
        np.zeros((len(kinds), MOST_FEATURES), np.intp),
        np.zeros((len(kinds), MOST_FEATURES), np.float32),
    )
    for word, place in kinds.items():
        for column, (feature, share) in enumerate(word_features(word, language)):
            if feature in vocabulary:
                rows[place, column], shares[place, column] = vocabulary[feature], share
    places = [kinds[word] for word in words]
    return rows[places], shares[places]


class WordModel:
    """What the words alone say, in one language."""

    def __init__(self, path: Path) -> None:
        file = load_model(path, kind=WORD_KIND, version=FORMAT)
        self._weights, self._language = in_double_precision(file.arrays), file.header["language"]
        self._vocabulary = {feature: row for row, feature in enumerate(file.header["cues"])}

    def odds(self, hypotheses: Hypotheses) -> Floats:
        rows, shares = encode_words(hypotheses.words, self._language, self._vocabulary)
        inputs = np.einsum("wc,wcd->wd", shares, self._weights["embedding.weight"][rows])
        return run_network(self._weights, inputs, hypotheses)


def read_syllabifier(path: Path) -> Syllabifier:
    file = load_model(path, kind=STRESS_KIND, version=FORMAT)
    return Syllabifier(file.header["language"], file.arrays["weights"])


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
    """Corrects the word model's odds by the times, and by the sound if any. One for all languages."""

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
def word_model(language: str) -> WordModel:
    return WordModel(model_path(word_file(language)))


@cache
def sound_model() -> SoundModel:
    return SoundModel(model_path(SOUND_FILE))


@cache
def syllabifier(language: str) -> Syllabifier:
    return read_syllabifier(model_path(stress_file(language)))

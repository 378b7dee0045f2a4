"""The two kinds of trained model. Both give log odds, one column for each decision in `Odds`."""

from enum import IntEnum
from functools import cache
from pathlib import Path

import numpy as np

from tonfall._model_files import find_model, load_model
from tonfall_prosody import acoustics
from tonfall_prosody.context import Hypotheses, Places, Times
from tonfall_prosody.lexical import MOST_CUES, cues
from tonfall_prosody.network import linear, run_network
from tonfall_prosody.pitch import Floats
from tonfall_prosody.timing import timing_features
from tonfall_prosody.track import Track

FORMAT = 1
"""Covers the features too: a change to them needs a new format, and the old ones kept for the old files."""
WORD_KIND, SOUND_KIND = "prosody word", "prosody sound"
SOUND_FILE = "prosody-sound.npz"
_SHIPPED = Path(__file__).parent / "models"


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


def word_file(language: str) -> str:
    return f"prosody-words-{language}.npz"


def encode_words(words: list[str], language: str, vocabulary: dict[str, int]) -> tuple[Places, Floats]:
    """Each word's cues, as rows of the embedding and their weights. An unknown cue has no weight."""
    kinds = {word: place for place, word in enumerate(dict.fromkeys(words))}
    rows, shares = np.zeros((len(kinds), MOST_CUES), np.intp), np.zeros((len(kinds), MOST_CUES), np.float32)
    for word, place in kinds.items():
        for column, (cue, share) in enumerate(cues(word, language)):
            if cue in vocabulary:
                rows[place, column], shares[place, column] = vocabulary[cue], share
    places = [kinds[word] for word in words]
    return rows[places], shares[places]


class WordModel:
    """What the words alone say, in one language."""

    def __init__(self, path: Path) -> None:
        file = load_model(path, kind=WORD_KIND, version=FORMAT)
        self._weights, self._language = file.arrays, file.header["language"]
        self._vocabulary = {cue: row for row, cue in enumerate(file.header["cues"])}

    def odds(self, hypotheses: Hypotheses) -> Floats:
        rows, shares = encode_words(hypotheses.words, self._language, self._vocabulary)
        inputs = np.einsum("wc,wcd->wd", shares, self._weights["embedding.weight"][rows])
        return run_network(self._weights, inputs, hypotheses)


def sound_inputs(
    hypotheses: Hypotheses, start: Times, end: Times, track: Track | None, prior: Floats
) -> Floats:
    """The word model's odds come first."""
    size = len(hypotheses.words)
    heard = (
        np.zeros((size, acoustics.COUNT))
        if track is None
        else acoustics.sound_features(hypotheses, start, end, track)
    )
    columns: list[Floats] = [
        np.clip(prior, -8, 8) / 3,
        timing_features(hypotheses, start, end),
        np.full(size, track is None),
        heard,
    ]
    return np.column_stack(columns).astype(np.float32)


class SoundModel:
    """Corrects the word model's odds by the times, and by the sound if any. One for all languages."""

    def __init__(self, path: Path) -> None:
        self._weights = load_model(path, kind=SOUND_KIND, version=FORMAT).arrays

    def odds(
        self, hypotheses: Hypotheses, start: Times, end: Times, track: Track | None, prior: Floats
    ) -> Floats:
        inputs = sound_inputs(hypotheses, start, end, track, prior)
        entered = np.maximum(linear(self._weights, "entry", inputs), 0)
        return 3 * inputs[:, :PROSODIC] + run_network(self._weights, entered, hypotheses)


@cache
def word_model(language: str) -> WordModel:
    return WordModel(find_model(_SHIPPED / word_file(language)))


@cache
def sound_model() -> SoundModel:
    return SoundModel(find_model(_SHIPPED / SOUND_FILE))

"""The word model: boundaries, accents, marks and capitals from words, times and a recogniser's marks."""

from functools import cache
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall.stage import ModelFile, load_model
from tonfall_prosody.features.lexical import plain_form, word_features
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.files import model_path
from tonfall_prosody.models.network import in_windows, run_tagger
from tonfall_prosody.models.words.format_1 import FirstWordModel
from tonfall_prosody.models.words.inputs import TIMED, weighing_marks
from tonfall_prosody.models.words.outputs import ACCENT

WORD_KIND, WORD_FORMAT = "prosody word", 2


def word_file(language: str) -> str:
    return f"prosody-words-{language}.npz"


class JointWordModel:
    """The embedding has a row for each frequent word, and then one for each feature of the other words."""

    reads_marks = True

    def __init__(self, file: ModelFile) -> None:
        self._weights, self._language = file.arrays, file.header["language"]
        words, features = file.header["words"], file.header["features"]
        self._words = dict(zip(words, range(len(words)), strict=True))
        self._features = {name: row for row, name in enumerate(features, len(words))}
        self._accent_shift = file.header.get("accent_shift", 0)
        self.knows_pauses: bool = file.header["real_times"]
        self.spellings = {spelling.lower(): spelling for spelling in file.header["spellings"]}
        """Of words with inner capitals, by their lower case."""

    def outputs(self, hypotheses: Hypotheses, inputs: Floats) -> Floats:
        """One row a word, with the columns of `outputs.py`. `inputs` are the words' `side_inputs`."""
        places = {word: place for place, word in enumerate(dict.fromkeys(hypotheses.words))}
        rows = np.array([self._words.get(plain_form(word), -1) for word in places])
        vectors = self._embedded(rows)
        for word, place in places.items():
            if rows[place] < 0:
                vectors[place] = self._rare(word)

        def run(part: slice, words: Hypotheses) -> Floats:
            own = vectors[[places[word] for word in words.words]]
            return weighing_marks(lambda given: run_tagger(self._weights, own, given, words), inputs[part])

        outputs = in_windows(run, hypotheses)
        # Corpora differ in how strong a stress must be to count. With times, the sound model sets the level.
        outputs[:, ACCENT] += self._accent_shift * (1 - inputs[:, TIMED])
        return outputs

    def _rare(self, word: str) -> Floats:
        known = [each for each in word_features(word, self._language) if each[0] in self._features]
        rows = np.array([self._features[name] for name, _ in known], np.intp)
        vector: Floats = np.array([share for _, share in known], np.float32) @ self._embedded(rows)
        return vector

    def _embedded(self, rows: Floats) -> Floats:
        vectors: Floats = self._weights["embedding"][rows] * self._weights["embedding_scales"][rows]
        return vectors


WordModel = JointWordModel | FirstWordModel


def read_word_model(path: Path) -> WordModel:
    file = load_model(path, kind=WORD_KIND, version=WORD_FORMAT)
    return FirstWordModel(file) if file.header["format"] == 1 else JointWordModel(file)


@cache
def word_model(language: str) -> WordModel:
    return read_word_model(model_path(word_file(language), language))

"""The word models of format 1, which users may have trained. They read the words alone."""

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall.stage import ModelFile
from tonfall_prosody.features.lexical import word_features
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.language import load_language
from tonfall_prosody.models.network import run_network
from tonfall_prosody.models.odds import PROSODIC
from tonfall_prosody.models.words.outputs import CASE, CLAUSE, MARK, OUTPUTS, Case

_CAPITAL = 4  # the network's column for a capital inside a sentence


class FirstWordModel:
    reads_marks = knows_pauses = False

    def __init__(self, file: ModelFile) -> None:
        self._weights, self._language = file.arrays, file.header["language"]
        self._rows = {feature: row for row, feature in enumerate(file.header["cues"])}
        self.spellings: dict[str, str] = {}

    def outputs(self, hypotheses: Hypotheses, inputs: Floats) -> Floats:
        vectors = {word: self._vector(word) for word in set(hypotheses.words)}
        odds = run_network(self._weights, np.array([vectors[word] for word in hypotheses.words]), hypotheses)
        outputs = np.zeros((len(odds), OUTPUTS))
        outputs[:, :PROSODIC], outputs[:, MARK], outputs[:, CASE] = odds[:, :PROSODIC], odds[:, CLAUSE], -20
        margin = load_language(self._language).capital_margin
        margins = [-margin if word[0].isupper() else margin for word in hypotheses.words]
        outputs[:, CASE.start + Case.LOWER], outputs[:, CASE.start + Case.CAPITAL] = (
            margins,
            odds[:, _CAPITAL],
        )
        return outputs

    def _vector(self, word: str) -> Floats:
        known = [
            (self._rows[name], share)
            for name, share in word_features(word, self._language)
            if name in self._rows
        ]
        shares = np.array([share for _, share in known], np.float32)
        vector: Floats = shares @ self._weights["embedding.weight"][[row for row, _ in known]]
        return vector

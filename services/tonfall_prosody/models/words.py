"""The word model: log odds from the words alone, with a column for each of `Odds`."""

from functools import cache
from pathlib import Path

import numpy as np

from tonfall._lang.punctuation import capitalise
from tonfall._numeric.arrays import Floats, Indices
from tonfall.stage import load_model
from tonfall_prosody.features.lexical import MOST_FEATURES, word_features
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.language import load_language
from tonfall_prosody.models.files import FORMAT, model_path
from tonfall_prosody.models.network import in_double_precision, run_network
from tonfall_prosody.models.odds import Odds

WORD_KIND = "prosody word"


def word_file(language: str) -> str:
    return f"prosody-words-{language}.npz"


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


@cache
def word_model(language: str) -> WordModel:
    return WordModel(model_path(word_file(language), language))


def spell_in_context(word: str, by_words: Floats, language: str) -> str:
    """The standard spelling inside a sentence, from ingest's and the word model's row of odds."""
    rules = load_language(language)
    if not word[1:].islower() or "-" in word or word.startswith(rules.keep_case):  # acronyms, compounds
        return word
    margin = rules.capital_margin * (-1 if word[0].isupper() else 1)
    return capitalise(word) if by_words[Odds.CAPITAL] > margin else word.lower()

"""What the default word model knows of words: their features, and the spellings that no rule gives."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from tonfall._numeric.arrays import Indices
from tonfall_prosody.features.lexical import MOST_FEATURES, word_features
from tonfall_prosody.models.words.outputs import Case, case_of
from tonfall_prosody.training.words.transcripts import ANY, Transcript

_FEWEST_FORMS, _FEWEST_PARTS = 4, 12  # times that a word's form, or another feature, must have been seen
_HIDING, _RARE = 0.04, 2.0  # a form is hidden with the probability _HIDING + _RARE / (_RARE + its count)


class Vocabulary:
    def __init__(self, lines: Sequence[Transcript], phrases: Sequence[str], language: str) -> None:
        """`phrases` are the words that training adds to the lines."""
        counts = Counter(word for line in lines for word in line["word"])
        counts.update(
            {word.lower(): 100 for phrase in [*phrases, "<hesitation>"] for word in phrase.split("_")}
        )
        found = {word: _own(word_features(word, language)) for word in counts}
        seen: Counter[str] = Counter()
        for word, count in counts.items():
            seen.update({feature: count for feature, _ in found[word]})
        self.features = sorted(
            name
            for name, count in seen.items()
            if count >= (_FEWEST_FORMS if is_form(name) else _FEWEST_PARTS)
        )
        self.frequent = sorted(word for word in counts if seen[found[word][0][0]] >= _FEWEST_FORMS)
        """In alphabetical order, which says nothing of any sentence."""
        self._places = {word: place for place, word in enumerate(counts)}
        numbers = {name: row for row, name in enumerate(self.features)}
        self.rows = np.zeros((len(counts), MOST_FEATURES), np.int64)
        self.shares = np.zeros((len(counts), MOST_FEATURES), np.float32)
        for place, features in enumerate(found.values()):
            for column, (name, share) in enumerate(features):
                if name in numbers:
                    self.rows[place, column], self.shares[place, column] = numbers[name], share
        self.hiding = np.array(
            [_HIDING + _RARE / (_RARE + seen[each[0][0]]) for each in found.values()], np.float32
        )
        """For each word: how often training hides its form, so that the model learns unknown words."""

    def places(self, words: Sequence[str]) -> Indices:
        return np.array([self._places[word] for word in words], np.intp)


def is_form(feature: str) -> bool:
    return feature.startswith("form ")


def _own(features: Sequence[tuple[str, float]]) -> list[tuple[str, float]]:
    """Without other words' forms, since a stored model has each frequent word's features already summed."""
    return [features[0], *(feature for feature in features[1:] if not is_form(feature[0]))]


def special_spellings(lines: Sequence[Transcript]) -> list[str]:
    """Of the words that are mostly written with inner capitals: McDonald, iPhone, IBM."""
    spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for line in lines:
        for written in line["written"][line["case"] != ANY]:
            spellings[written.lower()][written] += 1
    found = (counts.most_common(1)[0][0] for counts in spellings.values())
    return sorted(spelling for spelling in found if case_of(spelling) > Case.CAPITAL)

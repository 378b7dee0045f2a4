"""Syllables and lexical stress for any word: nuclei by spelling rules, stress by a trained model."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from tonfall._numeric.arrays import Floats
from tonfall.turn import Phone
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.language import load_language, shared_lists

STRESS_FEATURES = 1 << 17
Nuclei = list[tuple[int, int]]


@dataclass(frozen=True)
class Syllables:
    cuts: tuple[float, ...]
    """Where each starts and the last ends, as shares of the word, from 0 to 1."""
    stressed: int
    timed: bool = False
    """The cuts come from phone times, not from the spelling."""


def find_nuclei(word: str, language: str) -> Nuclei:
    """Their places in a lower-case word. A word without a vowel is one nucleus."""
    rules = load_language(language)
    found = [match.span() for match in rules.nuclei.finditer(word)]
    unspoken = {match.span() for match in rules.silent.finditer(word)}
    return [span for span in found if span not in unspoken] or found[:1] or [(0, len(word))]


def stress_features(word: str, nuclei: Nuclei) -> list[list[int]]:
    """For each syllable: what speaks for or against its being stressed, as rows of the model."""
    padded, size, rows = f"^{word}$", len(nuclei), []
    for place, (first, last) in enumerate(nuclei):
        before, vowel, after = padded[: first + 1], word[first:last], padded[last + 1 :]
        features = [
            f"{place}/{min(size, 6)}",
            f"{before[-8:]}<",
            f">{after[:8]}",
            f"{before[-7:]}<{vowel}>{after[:1]}",
        ]
        features += [
            f"{before[-left:]}<{vowel}>{after[:right]}"
            for left, right in ((1, 1), (1, 3), (2, 2), (3, 3), (2, 5))
        ]
        features += [f"{size - place} {word[-length:]}$" for length in (2, 3, 5)]
        features += [f"{place} ^{word[:length]}" for length in (2, 3, 5)]
        rows.append([zlib.crc32(feature.encode()) % STRESS_FEATURES for feature in features])
    return rows


class Syllabifier:
    """Divides words into syllables. A language with fixed stress needs no weights."""

    def __init__(self, language: str, stress_weights: Floats | None = None) -> None:
        self._language, self._weights = language, stress_weights
        self._spelt = lru_cache(maxsize=100_000)(self._by_spelling)

    def __call__(self, word: str, phones: Sequence[Phone] | None = None) -> Syllables:
        spelt = self._spelt(word.lower())
        if not phones or not (cuts := _cuts_between_phones(phones)):
            return spelt
        return Syllables(cuts, min(spelt.stressed, len(cuts) - 2), timed=True)

    def divide(self, hypotheses: Hypotheses) -> list[Syllables]:
        phones = hypotheses.phones or [None] * len(hypotheses.words)
        return [self(word, timed) for word, timed in zip(hypotheses.words, phones, strict=True)]

    def _by_spelling(self, word: str) -> Syllables:
        if digits := sum(letter.isdigit() for letter in word):
            size = min(round(1.7 * digits), 12)
            return Syllables(tuple(place / size for place in range(size + 1)), 0)
        word = word.strip("<>") or word
        nuclei = find_nuclei(word, self._language)
        # One consonant starts the next syllable. Each gets a share for its vowel besides its letters.
        starts = [0, *(max(one[1], other[0] - 1) for one, other in pairwise(nuclei)), len(word)]
        cuts = tuple((start + place) / (len(word) + len(nuclei)) for place, start in enumerate(starts))
        return Syllables(cuts, self._stressed(word, nuclei))

    def _stressed(self, word: str, nuclei: Nuclei) -> int:
        if self._weights is not None:
            return int(self._weights[stress_features(word, nuclei)].sum(axis=1).argmax())
        fixed = load_language(self._language).fixed_stress
        return min(fixed, len(nuclei)) - 1 if fixed > 0 else max(len(nuclei) + fixed, 0)


def _cuts_between_phones(phones: Sequence[Phone]) -> tuple[float, ...]:
    lists = shared_lists("sounds")
    # A triphone names its neighbours too: j-a+sil.
    names = [re.sub(r"^.+-|\+.*|_[BIES]$|[ˈˌ'\"%]", "", phone.phone) for phone in phones]
    vowels = [place for place, name in enumerate(names) if name.lower().rstrip("012") in lists["arpabet"]]
    if not vowels:
        found = [place for place, name in enumerate(names) if name[:1] in lists["vowels"]]
        # An r spoken as a vowel belongs to the nucleus before it.
        vowels = [place for place in found if place - 1 not in found or names[place][0] not in "6ɐ"]
    start, length = phones[0].start, phones[-1].end - phones[0].start
    if not vowels or length <= 0:
        return ()
    inner = sorted(
        (phones[max(one + 1, other - 1)].start - start) / length for one, other in pairwise(vowels)
    )
    return (0.0, *(min(max(cut, 0.0), 1.0) for cut in inner), 1.0)

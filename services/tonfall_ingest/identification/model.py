"""Which language some words are in: by their frequencies, and for rare words by their letter trigrams."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from tonfall.stage import load_model

FILE = Path(__file__).parent / "ingest-languages.npz"
KIND, FORMAT = "language identification", 1
STEP = 0.25
"""The file's tables hold -log P in units of this."""
_WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)?")
_NO_WORD = re.compile(r"[<\[$]|.*(?:@|://|\.\w\w)")  # <unk>, a spelled letter, an address
_MOST_WORDS = 80  # of a longer turn, as many are taken at even steps
_LONGEST = 24  # letters of a word that count
_LOAN = 0.01  # P(a word is from any language); it bounds what one word can prove
_TRIGRAM_WEIGHT = 0.3  # trigrams overlap, and names are spelled as in any language
_COMMON = 8.5  # -log P, up to which a word is common
_RARE_WEIGHT = 0.6  # between German and English, which borrow names and terms from one another
_UNLISTED = 15.5  # -log P of a listed word in a language that lacks it
# Log odds, set on the training corpora.
_LIKELY = 2.5
_CLEAR = 10.0
_MIXED_LEAST = 8.0  # of either language's common words
_THIRD_PRIOR = 5.0  # against any one third language
_CLEAR_WORDS = 4
_KNOWN = 0.35  # with a smaller share of listed words, it may be a language that the model lacks
_MIXED = 0.3  # the lesser language's share of the evidence


@dataclass(frozen=True)
class Finding:
    """What the words show. With no field set, they show nothing."""

    language: str | None = None
    """German or English, where one is likely."""
    clear: bool = False
    """There are enough of them to outweigh their dialogue."""
    mixed: bool = False
    third: str | None = None
    """For people: the other language, or the other script, that they seem to be in."""


@dataclass(frozen=True)
class _Model:
    own: list[str]
    """The codes of the first two columns."""
    others: list[str]
    """The names of the rest."""
    keys: NDArray[np.uint32]
    words: NDArray[np.uint8]
    """A row for each of the sorted `keys`; 0 where the language lacks the word."""
    trigrams: NDArray[np.uint8]


@cache
def language_model() -> _Model:
    file = load_model(FILE, kind=KIND, version=FORMAT)
    return _Model(file.header["own"], file.header["others"], **file.arrays)


def folded_words(text: str) -> list[str]:
    """As the model lists them."""
    return _WORD.findall(unicodedata.normalize("NFC", text).casefold().replace("’", "'").replace('"', ""))


def key(text: str) -> int:
    return crc32(text.encode())


def trigram_rows(word: str, rows: int) -> list[int]:
    padded = f" {word[:_LONGEST]} "
    return [key(padded[place : place + 3]) % rows for place in range(len(padded) - 2)]


def identify(labels: Sequence[str]) -> Finding:
    """The labels are a turn's words, with or without their marks."""
    sample = labels[:: 1 + len(labels) // _MOST_WORDS]
    words = folded_words(" ".join(label[:100] for label in sample if not _NO_WORD.match(label[:100])))
    latin = [word for word in words if word[0] < "\u0250" or "\u1e00" <= word[0] < "\u1f00"]
    if 2 * sum(map(len, latin)) < sum(map(len, words)):
        return Finding(clear=True, third="a script other than Latin")
    if not latin:
        return Finding()
    model = language_model()
    # A word that is said again proves nothing new.
    scores, listed = _scores(list(dict.fromkeys(latin))[: 2 * _MOST_WORDS], model)
    totals = scores.sum(axis=0)
    third = float(totals[2:].max() - totals[:2].max()) - _THIRD_PRIOR
    known = listed[:, :2] > 0
    common = (known & (listed[:, :2] * STEP < _COMMON)).any(axis=1)
    leads = (scores[:, 0] - scores[:, 1]) * np.where(common, 1.0, _RARE_WEIGHT)
    lead = float(leads.sum())
    sides = float(leads[common & (leads > 1)].sum()), float(-leads[common & (leads < -1)].sum())
    if min(sides) > max(_MIXED_LEAST, _MIXED * sum(sides)) and third < _CLEAR:
        return Finding(mixed=True)
    enough = len(latin) >= _CLEAR_WORDS
    if third > 0:
        return Finding(clear=enough and third > _LIKELY, third=model.others[int(totals[2:].argmax())])
    if abs(lead) < _LIKELY or (enough and known[:, int(lead < 0)].mean() < _KNOWN):
        return Finding()
    return Finding(model.own[lead < 0], clear=enough and abs(lead) > _CLEAR)


def _scores(words: list[str], model: _Model) -> tuple[NDArray[np.float64], NDArray[np.uint8]]:
    """For each word and language: log P(word), but for a constant of the word; and its table entry."""
    keys = np.array([key(word) for word in words], np.uint32)
    rows = np.minimum(model.keys.searchsorted(keys), len(model.keys) - 1)
    listed, found = model.words[rows], model.keys[rows] == keys
    costs = np.where(listed > 0, listed * STEP, _UNLISTED)
    if len(rare := np.flatnonzero(~found)):
        trigrams = [trigram_rows(words[place], len(model.trigrams)) for place in rare]
        starts = np.cumsum([0, *map(len, trigrams[:-1])])
        table = model.trigrams[[row for own in trigrams for row in own]]
        costs[rare] = np.add.reduceat(table, starts, dtype=np.float64) * (STEP * _TRIGRAM_WEIGHT)
    odds = np.exp(costs.min(axis=1, keepdims=True) - costs)
    return np.log(odds + _LOAN), listed * found[:, None]

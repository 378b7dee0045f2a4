"""A word trigram with back-off, for graphs whose edges have no language-model score."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from math import exp, log
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tonfall.stage import find_model, load_model, save_model
from tonfall_syntax.grammar.lexicon import fold
from tonfall_syntax.lang import language_file

_KIND, _FORMAT = "syntax-ngram", 1
_ORDER = 3
_EDGE, _RARE = "<s>", "<rare>"
"""Beyond either end of a turn; and any word outside the vocabulary."""
_DISCOUNT = 0.75
_LEAST_COUNT = {1: 2, 2: 2, 3: 3}
"""By an n-gram's length. What was said only once is not kept, so no sentence can be read back."""

Gram = tuple[str, ...]
Context = int
"""The last words, as far as they matter. A run of words is one number, with a word for each digit."""


class Ngram:
    def __init__(self, path: Path) -> None:
        model = load_model(path, kind=_KIND, version=_FORMAT)
        self._numbers = {word: number for number, word in enumerate(model.header["words"], 1)}
        self._base = len(self._numbers) + 1
        keys, backoffs = model.arrays["keys"], model.arrays["backoffs"]
        self._logs: dict[int, float] = dict(zip(keys.tolist(), model.arrays["logs"].tolist(), strict=True))
        contexts = ~np.isnan(backoffs)
        self._backoffs = dict(zip(keys[contexts].tolist(), backoffs[contexts].tolist(), strict=True))
        self._keys, self._values = keys, model.arrays["logs"].astype(np.float64)
        self._words: list[str] = ["", *model.header["words"]]
        self.spellings: dict[str, str] = model.header.get("spellings", {})
        """Of the folded words that are mostly written with ß."""
        self.start: Context = self._known(self._numbers[_EDGE])

    def step(self, context: Context, word: str) -> tuple[float, Context]:
        """log P(word | context), and the context after it. The empty context is 0."""
        number, total = self._numbers.get(fold(word)) or self._numbers[_RARE], 0.0
        while (key := context * self._base + number) not in self._logs:
            total += self._backoffs.get(context, 0.0)
            context = self._shorter(context)
        return total + self._logs[key], self._known(key % self._base ** (_ORDER - 1))

    def pmi(self, context: Context, word: str = _EDGE) -> tuple[float, Context]:
        """Pointwise mutual information: as `step`, less log P(word). So a word is no worse for being rare
        in the training text, nor a path for having more words. Without a word, that of the turn's end."""
        score, after = self.step(context, word)
        return score - self.step(0, word)[0], after

    def likeliest(self, context: Context, most: int) -> list[tuple[str, float]]:
        """Folded words with log P(word | context), the likeliest first."""
        logs = self._all_logs(context)
        logs[[0, self._numbers[_EDGE], self._numbers[_RARE]]] = -np.inf
        least = np.partition(logs, -most)[-most] if most < self._base else -np.inf
        numbers = np.flatnonzero((logs >= least) & np.isfinite(logs))
        numbers = numbers[np.argsort(-logs[numbers], kind="stable")[:most]]
        words = [self._words[number] for number in numbers.tolist()]
        return list(zip(words, logs[numbers].tolist(), strict=True))

    def _all_logs(self, context: Context) -> NDArray[np.float64]:
        """By a word's number. The keys are sorted, so those of one context lie together."""
        logs = np.zeros(self._base)
        if context:
            logs = self._all_logs(self._shorter(context)) + self._backoffs.get(context, 0.0)
        own = slice(*np.searchsorted(self._keys, [context * self._base, (context + 1) * self._base]))
        logs[self._keys[own] - context * self._base] = self._values[own]
        return logs

    def _shorter(self, context: Context) -> Context:
        return context % self._base if context >= self._base else 0

    def _known(self, context: Context) -> Context:
        while context and context not in self._backoffs:
            context = self._shorter(context)
        return context


def ngram_name(language: str) -> str:
    return f"syntax-ngram-{language}.npz"


@cache
def load_ngram(language: str) -> Ngram:
    return Ngram(find_model(language_file(language, ngram_name(language))))


def train_ngram(turns: Iterable[Sequence[str]], path: Path, sources: Sequence[str]) -> None:
    """Interpolated Kneser-Ney. The mass of the n-grams that are not kept goes to the next lower order."""
    turns = list(turns)
    folded = [[fold(word) for word in turn] for turn in turns]
    said = Counter(word for turn in folded for word in turn)
    rare = {word for word, count in said.items() if count < _LEAST_COUNT[1]}
    counts = Counter[Gram]()
    for turn in folded:
        words = [_EDGE, *(_RARE if word in rare else word for word in turn), _EDGE]
        counts.update(
            tuple(words[first:last])
            for last in range(2, len(words) + 1)
            for first in range(max(last - _ORDER, 0), last)
        )
    vocabulary = sorted({*said, _EDGE, _RARE} - rare)
    logs, backoffs = _estimate(counts, vocabulary)
    numbers, base = {word: number for number, word in enumerate(vocabulary, 1)}, len(vocabulary) + 1
    keys = {sum(numbers[word] * base**place for place, word in enumerate(gram[::-1])): gram for gram in logs}
    order = sorted(keys)
    arrays: dict[str, NDArray[Any]] = {
        "keys": np.array(order, np.int64),
        "logs": np.array([logs[keys[key]] for key in order], np.float16),
        "backoffs": np.array([backoffs.get(keys[key], np.nan) for key in order], np.float16),
    }
    sharp = Counter(word.lower() for turn in turns for word in turn if "ß" in word)
    usual = (word for word, count in sorted(sharp.items()) if count > max(1, said[fold(word)] / 2))
    header = {"words": vocabulary, "sources": list(sources), "spellings": {fold(w): w for w in usual}}
    save_model(path, kind=_KIND, version=_FORMAT, header=header, arrays=arrays)


def _estimate(counts: Counter[Gram], vocabulary: list[str]) -> tuple[dict[Gram, float], dict[Gram, float]]:
    """The log probabilities of the kept n-grams, and the log back-off weights of their contexts."""
    # Below the top order, an n-gram counts once for each word that it follows.
    weights = Counter(gram[1:] for gram in counts if len(gram) > 1)
    weights = Counter({gram: weights[gram] or count for gram, count in counts.items()})
    totals, kept = Counter[Gram](), dict[Gram, dict[str, float]]()
    for gram, weight in weights.items():
        totals[gram[:-1]] += weight
        if counts[gram] >= _LEAST_COUNT[len(gram)]:
            kept.setdefault(gram[:-1], {})[gram[-1]] = weight - _DISCOUNT
    kept[()] = dict.fromkeys(vocabulary, 0.0) | kept.get((), {})
    logs, backoffs = dict[Gram, float](), dict[Gram, float]()
    for context in sorted(kept, key=len):
        total = totals[context] or 1
        rest = 1 - sum(kept[context].values()) / total
        backoffs[context] = log(rest)
        for word, weight_left in kept[context].items():
            lower = exp(logs[(*context[1:], word)]) if context else 1 / len(vocabulary)
            logs[(*context, word)] = log(weight_left / total + rest * lower)
    return logs, backoffs

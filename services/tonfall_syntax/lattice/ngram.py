"""A word trigram with back-off, for graphs whose edges have no language-model score."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tonfall.stage import find_model, load_model
from tonfall_syntax.grammar.lexicon import fold
from tonfall_syntax.lang import language_file

KIND, FORMAT = "syntax-ngram", 1
ORDER = 3
TURN_EDGE, RARE = "<s>", "<rare>"
"""Beyond either end of a turn; and any word outside the vocabulary."""

Context = int
"""The last words, as far as they matter. A run of words is one number, with a word for each digit."""


class Ngram:
    def __init__(self, path: Path) -> None:
        model = load_model(path, kind=KIND, version=FORMAT)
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
        self.start: Context = self._known(self._numbers[TURN_EDGE])

    def step(self, context: Context, word: str) -> tuple[float, Context]:
        """log P(word | context), and the context after it. The empty context is 0."""
        number, total = self._numbers.get(fold(word)) or self._numbers[RARE], 0.0
        while (key := context * self._base + number) not in self._logs:
            total += self._backoffs.get(context, 0.0)
            context = self._shorter(context)
        return total + self._logs[key], self._known(key % self._base ** (ORDER - 1))

    def pmi(self, context: Context, word: str = TURN_EDGE) -> tuple[float, Context]:
        """Pointwise mutual information: as `step`, less log P(word). So a word is no worse for being rare
        in the training text, nor a path for having more words. Without a word, that of the turn's end."""
        score, after = self.step(context, word)
        return score - self.step(0, word)[0], after

    def likeliest(self, context: Context, most: int) -> list[tuple[str, float]]:
        """Folded words with log P(word | context), the likeliest first."""
        logs = self._all_logs(context)
        logs[[0, self._numbers[TURN_EDGE], self._numbers[RARE]]] = -np.inf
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

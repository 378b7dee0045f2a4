"""Estimates the word trigram."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import exp, log
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tonfall.stage import save_model
from tonfall_syntax.grammar.lexicon import fold
from tonfall_syntax.lattice.ngram import FORMAT, KIND, ORDER, RARE, TURN_EDGE

_DISCOUNT = 0.75
_LEAST_COUNT = {1: 2, 2: 2, 3: 3}
"""By an n-gram's length. What was said only once is not kept, so no sentence can be read back."""

Gram = tuple[str, ...]


def train_ngram(turns: Iterable[Sequence[str]], path: Path, sources: Sequence[str]) -> None:
    """Interpolated Kneser-Ney. The mass of the n-grams that are not kept goes to the next lower order."""
    turns = list(turns)
    folded = [[fold(word) for word in turn] for turn in turns]
    said = Counter(word for turn in folded for word in turn)
    rare = {word for word, count in said.items() if count < _LEAST_COUNT[1]}
    counts = Counter[Gram]()
    for turn in folded:
        words = [TURN_EDGE, *(RARE if word in rare else word for word in turn), TURN_EDGE]
        counts.update(
            tuple(words[first:last])
            for last in range(2, len(words) + 1)
            for first in range(max(last - ORDER, 0), last)
        )
    vocabulary = sorted({*said, TURN_EDGE, RARE} - rare)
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
    save_model(path, kind=KIND, version=FORMAT, header=header, arrays=arrays)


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

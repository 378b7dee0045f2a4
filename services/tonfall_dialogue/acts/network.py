"""The forward pass of the recurrent networks, in numpy. All members of the ensemble run at once."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from tonfall._numeric.arrays import Floats
from tonfall._numeric.layers import Lstm
from tonfall_dialogue.acts.features import Spans


def read_turn(weights: Mapping[str, Floats], rows: NDArray[np.int64]) -> Floats:
    """From the feature rows of each word to a bidirectional LSTM's states: (member, word, state)."""
    words = weights["embedding"][:, rows[:, 0]]
    for column in rows.T[1:]:
        words += weights["embedding"][:, column]
    both_ways = np.stack([words, words[:, ::-1]], axis=1)
    lstm = Lstm(weights["input"], weights["recurrent"], (weights["bias"][:, :, None],))
    states, _ = lstm.run(both_ways)
    return np.concatenate([states[:, 0], states[:, 1, ::-1]], axis=-1)


def end_logits(weights: Mapping[str, Floats], states: Floats) -> Floats:
    """The log odds that a unit ends after each word but the last."""
    gaps = [np.hstack([own[:-1], own[1:]]) @ gap for own, gap in zip(states, weights["gap"], strict=True)]
    hidden = np.maximum(np.stack(gaps) + weights["gap_bias"][:, None], 0)
    logits: Floats = (hidden @ weights["end"] + weights["end_bias"][:, None]).mean(axis=0)[:, 0]
    return logits


def act_logits(weights: Mapping[str, Floats], states: Floats, spans: Spans) -> Floats:
    """(unit, label). The spans cover the words in order."""
    firsts, ends = np.array(spans).T
    means = np.add.reduceat(states, firsts, axis=1) / (ends - firsts)[:, None]
    units = np.concatenate([np.maximum.reduceat(states, firsts, axis=1), means], axis=-1)
    logits: Floats = (units @ weights["act"] + weights["act_bias"][:, None]).mean(axis=0)
    return logits

"""A transformer's layers in NumPy, on the weights that `pretrained` names."""

from collections.abc import Callable
from functools import partial

import numpy as np

from tonfall._numeric.arrays import Floats, Weights
from tonfall._numeric.layers import linear
from tonfall_prosody.models.accurate.quantised import QuantisedMap

HEAD_SIZE = 64


class Layer:
    """With `quantised`, it keeps its matrices as integers only."""

    def __init__(self, weights: Weights, *, quantised: bool = False) -> None:
        self._norms = {name: array for name, array in weights.items() if "norm" in name}
        self._maps: dict[str, Callable[[Floats], Floats]] = {
            name: QuantisedMap(weights[f"{name}.weight"], weights[f"{name}.bias"])
            if quantised
            else partial(linear, weights, name)
            for name in {name.partition(".")[0] for name in weights if "norm" not in name}
        }

    def encode_text(self, states: Floats) -> Floats:
        """As in BERT, which normalises after each step."""
        states = self._norm("first", states + self._self_attention(states))
        return self._norm("second", states + self._feed_forward(states))

    def encode_speech(self, states: Floats) -> Floats:
        """As in Whisper's encoder, which normalises before each step."""
        states = states + self._self_attention(self._norm("first", states))
        return states + self._feed_forward(self._norm("second", states))

    def decode(self, states: Floats, heard: Floats) -> Floats:
        """As in Whisper's decoder: each token attends to those before it, and then to the sound."""
        later = np.triu(np.full((len(states), len(states)), -np.inf, np.float32), 1)
        states = states + self._self_attention(self._norm("first", states), later)
        keys, values = np.hsplit(self._maps["sound"](heard), 2)
        queries = self._maps["ask"](self._norm("sound", states))
        states = states + self._maps["sound_mix"](_attention(queries, keys, values))
        return states + self._feed_forward(self._norm("second", states))

    def _norm(self, name: str, states: Floats) -> Floats:
        return normalised(self._norms, f"{name}_norm", states)

    def _self_attention(self, states: Floats, mask: Floats | None = None) -> Floats:
        queries, keys, values = np.hsplit(self._maps["attend"](states), 3)
        return self._maps["mix"](_attention(queries, keys, values, mask))

    def _feed_forward(self, states: Floats) -> Floats:
        return self._maps["narrow"](gelu(self._maps["widen"](states)))


def standardised(states: Floats) -> Floats:
    centred = states - states.mean(axis=1, keepdims=True)
    return centred / np.sqrt(np.square(centred).mean(axis=1, keepdims=True) + 1e-5)


def normalised(weights: Weights, name: str, states: Floats) -> Floats:
    return standardised(states) * weights[f"{name}.weight"] + weights[f"{name}.bias"]


def gelu(values: Floats) -> Floats:
    """By tanh, within 0.001 of the exact function. Mostly in place, since the arrays are large."""
    inner = values * values
    inner *= 0.0356774
    inner += 0.7978846
    inner *= values
    np.tanh(inner, out=inner)
    inner += 1
    inner *= values
    inner *= 0.5
    return inner


def _attention(queries: Floats, keys: Floats, values: Floats, mask: Floats | None = None) -> Floats:
    mixed = np.empty(queries.shape, np.float32)
    for first in range(0, queries.shape[1], HEAD_SIZE):
        head = slice(first, first + HEAD_SIZE)
        shares = queries[:, head] * HEAD_SIZE**-0.5 @ keys[:, head].T
        if mask is not None:
            shares += mask
        shares -= shares.max(axis=1, keepdims=True)
        # The floor keeps the results from being subnormal numbers, which are very slow to multiply.
        np.exp(np.maximum(shares, -40, out=shares), out=shares)
        mixed[:, head] = shares @ values[:, head] / shares.sum(axis=1, keepdims=True)
    return mixed

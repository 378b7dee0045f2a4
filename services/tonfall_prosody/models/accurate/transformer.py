"""A transformer's layers in NumPy, on the weights that `pretrained` names."""

import numpy as np

from tonfall._numeric.arrays import Floats, Weights
from tonfall._numeric.layers import linear

HEAD_SIZE = 64


def text_layer(weights: Weights, layer: int, states: Floats) -> Floats:
    """As in BERT, which normalises after each step."""
    states = normalised(weights, f"{layer}.first_norm", states + _attention(weights, layer, states))
    return normalised(weights, f"{layer}.second_norm", states + _feed_forward(weights, layer, states))


def speech_layer(weights: Weights, layer: int, states: Floats) -> Floats:
    """As in Whisper, which normalises before each step."""
    states = states + _attention(weights, layer, normalised(weights, f"{layer}.first_norm", states))
    return states + _feed_forward(weights, layer, normalised(weights, f"{layer}.second_norm", states))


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


def _attention(weights: Weights, layer: int, states: Floats) -> Floats:
    three = linear(weights, f"{layer}.attend", states).reshape(len(states), 3, -1, HEAD_SIZE)
    mixed = np.empty_like(three[:, 0])
    for head, (query, key, value) in enumerate(three.transpose(2, 1, 0, 3)):
        shares = query * HEAD_SIZE**-0.5 @ key.T
        shares -= shares.max(axis=1, keepdims=True)
        # The floor keeps the results from being subnormal numbers, which are very slow to multiply.
        np.exp(np.maximum(shares, -40, out=shares), out=shares)
        mixed[:, head] = shares @ value / shares.sum(axis=1, keepdims=True)
    return linear(weights, f"{layer}.mix", mixed.reshape(states.shape))


def _feed_forward(weights: Weights, layer: int, states: Floats) -> Floats:
    return linear(weights, f"{layer}.narrow", gelu(linear(weights, f"{layer}.widen", states)))

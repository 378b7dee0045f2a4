"""The one network shape, run in NumPy: an LSTM in each direction, and a small classifier on both.

A hypothesis takes its state from its neighbour on the best path through it. So a graph costs one step for
each edge, and an edge gets the very output that it would get if that path were the only one.
"""

from collections.abc import Mapping

import numpy as np

from tonfall_prosody.features.pitch import Floats
from tonfall_prosody.hypotheses import Hypotheses, Places

Weights = Mapping[str, Floats]


def run_network(weights: Weights, inputs: Floats, hypotheses: Hypotheses) -> Floats:
    """One row of outputs for each row of inputs. `training.network.Network` is the same in torch."""
    forward = _lstm(weights, "ahead", inputs, hypotheses.before, hypotheses.forwards)
    backward = _lstm(weights, "behind", inputs, hypotheses.after, hypotheses.backwards)
    joined = np.hstack([inputs, forward[:-1], backward[:-1], backward[hypotheses.after]])
    return linear(weights, "output", np.maximum(linear(weights, "hidden", joined), 0))


def precise(weights: Weights) -> dict[str, Floats]:
    """In single precision, a score's last digits would depend on how many threads multiply the matrices."""
    return {name: array.astype(float) for name, array in weights.items()}


def linear(weights: Weights, name: str, inputs: Floats) -> Floats:
    return inputs @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]


def sigmoid(values: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(0.5 * values)


def _lstm(weights: Weights, name: str, inputs: Floats, parents: Places, levels: list[Places]) -> Floats:
    """The states, and after them a row of zeros, which is what the place `NOBODY` finds."""
    bias = weights[f"{name}.bias_ih_l0"] + weights[f"{name}.bias_hh_l0"]
    entering, recurrent = weights[f"{name}.weight_ih_l0"].T, weights[f"{name}.weight_hh_l0"].T
    size = len(recurrent)
    driven = inputs @ entering + bias
    states, cells = np.zeros((2, len(inputs) + 1, size))
    for level in levels:
        above = parents[level]
        gates = driven[level] + states[above] @ recurrent
        opened = sigmoid(gates)
        cell = opened[:, size : 2 * size] * cells[above] + opened[:, :size] * np.tanh(
            gates[:, 2 * size : 3 * size]
        )
        cells[level], states[level] = cell, opened[:, 3 * size :] * np.tanh(cell)
    return states

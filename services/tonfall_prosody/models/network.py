"""The one network shape, run in NumPy: an LSTM in each direction, and a small classifier on both.

A hypothesis takes its state from its neighbour on the best path through it. So a graph costs one step for
each edge, and an edge gets the very output that it would get if that path were the only one.
"""

import numpy as np

from tonfall._numeric.arrays import Floats, Weights
from tonfall._numeric.layers import Lstm, linear
from tonfall_prosody.hypotheses import Hypotheses


def run_network(weights: Weights, inputs: Floats, hypotheses: Hypotheses) -> Floats:
    """One row of outputs for each row of inputs. `training.network.Network` is the same in torch."""
    forward = Lstm.from_torch(weights, "ahead").run_graph(inputs, hypotheses.before, hypotheses.forwards)
    backward = Lstm.from_torch(weights, "behind").run_graph(inputs, hypotheses.after, hypotheses.backwards)
    joined = np.hstack([inputs, forward[:-1], backward[:-1], backward[hypotheses.after]])
    return linear(weights, "output", np.maximum(linear(weights, "hidden", joined), 0))


def in_double_precision(weights: Weights) -> dict[str, Floats]:
    """In single precision, a score's last digits would depend on how many threads multiply the matrices."""
    return {name: array.astype(float) for name, array in weights.items()}

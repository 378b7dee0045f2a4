"""The networks' shapes, run in NumPy: LSTMs in both directions, and a small classifier on their states.

A hypothesis takes its state from its neighbour on the best path through it, so a graph costs one step for
each edge. The words of the best path get the very outputs that they would get without their rivals.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from tonfall._numeric.arrays import Floats, Weights
from tonfall._numeric.layers import Lstm, linear
from tonfall._numeric.windows import CONTEXT, WINDOW, windows, with_context
from tonfall_prosody.hypotheses import Hypotheses


@cache
def _threads() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    """In single precision, a score's last digits depend on how many threads multiply the matrices."""
    limit: AbstractContextManager[object] = _threads().limit(limits=1, user_api="blas")
    return limit


def in_windows(run: Callable[[slice, Hypotheses], Floats], hypotheses: Hypotheses) -> Floats:
    """`run` gives the outputs (..., word, column) for some rows and their hypotheses."""
    length, parts = len(hypotheses.words), []
    if length <= WINDOW:
        return run(slice(None), hypotheses)
    context = CONTEXT * length // max(1, len(hypotheses.path))  # a graph has several rows for a word
    for window in windows(length):
        read, wanted = with_context(window, length, context)
        parts.append(run(read, hypotheses.within(read))[..., wanted, :])
    return np.concatenate(parts, axis=-2)


def run_network(weights: Weights, inputs: Floats, hypotheses: Hypotheses) -> Floats:
    """One layer; the weights may stack several. `training.sound.network.Network` is the same in torch."""
    with one_thread():
        return _classify(
            weights, "", inputs, *_both_ways(weights, "ahead", "behind", inputs, hypotheses), hypotheses
        )


def run_tagger(weights: Weights, words: Floats, inputs: Floats, hypotheses: Hypotheses) -> Floats:
    """Any number of layers; `inputs` may stack several. `training.words.networks.Tagger` is this in torch."""
    with one_thread():
        side = np.maximum(linear(weights, "tagger.side", inputs), 0)
        first = states = np.concatenate(
            [np.broadcast_to(words, side.shape[:-2] + words.shape), side], axis=-1
        )
        for layer in range(sum(name.startswith("tagger.ahead.") and "weight_ih" in name for name in weights)):
            forward, backward = _both_ways(
                weights, f"tagger.ahead.{layer}", f"tagger.behind.{layer}", states, hypotheses
            )
            states = np.concatenate([forward[..., :-1, :], backward[..., :-1, :]], axis=-1)
        return _classify(weights, "tagger.", first, forward, backward, hypotheses)


def _both_ways(
    weights: Weights, ahead: str, behind: str, inputs: Floats, hypotheses: Hypotheses
) -> tuple[Floats, Floats]:
    return (
        Lstm.from_torch(weights, ahead).run_graph(inputs, hypotheses.before, hypotheses.forwards),
        Lstm.from_torch(weights, behind).run_graph(inputs, hypotheses.after, hypotheses.backwards),
    )


def _classify(
    weights: Weights, prefix: str, inputs: Floats, forward: Floats, backward: Floats, hypotheses: Hypotheses
) -> Floats:
    joined = np.concatenate(
        [inputs, forward[..., :-1, :], backward[..., :-1, :], backward[..., hypotheses.after, :]], axis=-1
    )
    return linear(weights, f"{prefix}output", np.maximum(linear(weights, f"{prefix}hidden", joined), 0))


def in_double_precision(weights: Weights) -> dict[str, Floats]:
    """For models that are small enough to do without `one_thread`."""
    return {name: array.astype(float) for name, array in weights.items()}

"""The classifier: a causal recurrent network over the frames, and a perceptron over each window."""

from collections import deque
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Protocol

import numpy as np

from tonfall.stage import load_model
from tonfall_prosody.features.pitch import Floats
from tonfall_prosody.models.default.words import model_path
from tonfall_prosody.models.network import Weights, linear, sigmoid
from tonfall_prosody.signal.windows import Window

FORMAT = 1
"""Covers the features and the windows too."""
KIND, FILE = "prosody signal", "prosody-signal.npz"
STRIDE = 4  # frames to a step of the network
_MEMORY = 64  # steps; a window reaches back less far


class Verdict(IntEnum):
    """The first four are those of `Odds`."""

    BOUNDARY = 0
    CONTINUATION = 1
    QUESTION = 2
    ACCENT = 3
    SPEECH = 4
    """Against a noise that passed for a syllable."""


class Classifier(Protocol):
    def hear(self, features: Floats) -> None:
        """The next block of frames."""

    def judge(self, window: Window) -> Floats:
        """A probability for each `Verdict`."""


def steps(window: Window) -> tuple[int, int, int]:
    """Those whose states the perceptron reads: just after the nucleus, just after the end, and the newest."""
    newest = window.now // STRIDE - 1
    return (
        min((window.syllable.nucleus + 6) // STRIDE, newest),
        min((window.end + 4) // STRIDE, newest),
        newest,
    )


@cache
def read_weights(path: Path) -> Weights:
    return load_model(path, kind=KIND, version=FORMAT).arrays


class Network:
    """One stream's state. `training.signal_network.SignalNetwork` is the same in torch."""

    def __init__(self, weights: Weights | None = None) -> None:
        self._weights = weights or read_weights(model_path(FILE))
        self._cell = np.zeros(self._weights["memory.weight_hh_l0"].shape[1], np.float32)
        self._states = deque([self._cell], maxlen=_MEMORY)

    def hear(self, features: Floats) -> None:
        weights, size = self._weights, len(self._cell)
        entered = np.maximum(linear(weights, "entry", features.reshape(len(features) // STRIDE, -1)), 0)
        driven = entered @ weights["memory.weight_ih_l0"].T + weights["memory.bias_ih_l0"]
        for gates in driven + weights["memory.bias_hh_l0"]:
            gates += weights["memory.weight_hh_l0"] @ self._states[-1]
            opened, news = sigmoid(gates), np.tanh(gates[2 * size : 3 * size])
            self._cell = opened[size : 2 * size] * self._cell + opened[:size] * news
            self._states.append(opened[3 * size :] * np.tanh(self._cell))

    def judge(self, window: Window) -> Floats:
        read = steps(window)
        states = [self._states[step - read[-1] - 1] for step in read]
        inputs = np.concatenate([*states, window.features], dtype=np.float32)
        hidden = np.maximum(linear(self._weights, "hidden", inputs), 0)
        return sigmoid(linear(self._weights, "output", hidden))

"""The classifier: a causal recurrent network over the frames, and a perceptron over each window."""

from collections import deque
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Protocol

import numpy as np

from tonfall._numeric.arrays import Floats, Weights
from tonfall._numeric.layers import Lstm, LstmState, linear
from tonfall._numeric.odds import sigmoid
from tonfall.stage import load_model
from tonfall_prosody.models.files import model_path
from tonfall_prosody.signal.windows import Window

FORMAT = 1
"""Covers the features and the windows too."""
KIND, FILE = "prosody signal", "prosody-signal.npz"
STRIDE = 4  # frames to a step of the network
_MEMORY = 64  # steps; a window reaches back less far


class Output(IntEnum):
    """The first four are those of `Odds`."""

    BOUNDARY = 0
    CONTINUATION = 1
    QUESTION = 2
    ACCENT = 3
    SPEECH = 4
    """Against a noise that passed for a syllable."""


class Classifier(Protocol):
    def feed(self, features: Floats) -> None:
        """The next block of frames."""

    def classify(self, window: Window) -> Floats:
        """A probability for each `Output`."""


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
    """One stream's state. `training.signal.network.SignalNetwork` is the same in torch."""

    def __init__(self, weights: Weights | None = None) -> None:
        self._weights = weights or read_weights(model_path(FILE))
        self._lstm = Lstm.from_torch(self._weights, "memory")
        self._state: LstmState | None = None
        self._states = deque([np.zeros(len(self._lstm.recurrent_weights), np.float32)], maxlen=_MEMORY)

    def feed(self, features: Floats) -> None:
        entered = np.maximum(linear(self._weights, "entry", features.reshape(len(features) // STRIDE, -1)), 0)
        outputs, self._state = self._lstm.run(entered, self._state)
        self._states.extend(outputs)

    def classify(self, window: Window) -> Floats:
        read = steps(window)
        states = [self._states[step - read[-1] - 1] for step in read]
        inputs = np.concatenate([*states, window.features], dtype=np.float32)
        hidden = np.maximum(linear(self._weights, "hidden", inputs), 0)
        return sigmoid(linear(self._weights, "output", hidden))

"""One language's trained model: where units end, and which acts they are, from the words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall._numeric.windows import WINDOW, windows, with_context
from tonfall.stage import ModelFile, find_model, load_model
from tonfall_dialogue.acts import network
from tonfall_dialogue.acts.features import (
    Spans,
    Timing,
    Token,
    Tokeniser,
    Vocabulary,
    answer_features,
    history_features,
    surrounding_features,
    time_features,
    unit_features,
    word_features,
)
from tonfall_dialogue.acts.history import History
from tonfall_dialogue.lang import language_file

KIND = "dialogue"
FORMAT = 1
CONTEXT_SCALE = 0.15
_CLASS_ARRAYS = {"act": "class", "act_bias": "class_bias", "linear": "class_linear"}


@dataclass(frozen=True)
class Encoding:
    """A turn's words, and the networks' states at each."""

    tokens: list[Token]
    states: Callable[[int, int], Floats]
    """From the first word to one past the last. Only the latest answer is kept."""
    history: list[str]
    """The features of the acts before the turn."""


class Model:
    def __init__(self, file: ModelFile) -> None:
        self.acts: list[str] = file.header["acts"]
        self.tokeniser = Tokeniser(file.header["language"], file.header["groups"])
        self.has_classes = "class" in file.arrays
        """Whether it has learnt act classes apart from the acts."""
        self.unit_weights: dict[str, float] | None = file.header.get("unit_weights")
        """How to weigh its log odds of a unit end against prosody's, if training has tuned that."""
        self._weights = dict(file.arrays)
        for acts, classes in _CLASS_ARRAYS.items() if self.has_classes else ():
            self._weights[acts] = np.concatenate([self._weights[acts], self._weights.pop(classes)], axis=-1)
        self._word_features = Vocabulary(file.arrays["word_features"])
        self._unit_features = Vocabulary(file.arrays["unit_features"])

    @classmethod
    def load(cls, path: Path) -> "Model":
        return cls(load_model(path, kind=KIND, version=FORMAT))

    @property
    def transitions(self) -> Floats:
        """(previous act, act): what to add to a unit's act scores."""
        return self._weights["transitions"]

    @property
    def class_transitions(self) -> Floats:
        """The same for the classes, if it has them."""
        return self._weights["class_transitions"]

    def encode(self, words: Sequence[str], timing: Timing | None = None, history: History = ()) -> Encoding:
        tokens = [self.tokeniser.token(word) for word in words]
        before = history_features(history)
        timed = time_features(tokens, timing) if timing else [[]] * len(tokens)
        features = (word_features(token) + own for token, own in zip(tokens, timed, strict=True))
        shared = self._word_features.rows(before)
        rows = np.array([self._word_features.rows(word) + shared for word in features])

        @lru_cache(maxsize=1)
        def states(first: int, end: int) -> Floats:
            read, wanted = with_context(slice(first, end), len(rows))
            return network.read_turn(self._weights, rows[read])[:, wanted]

        return Encoding(tokens, states, before)

    def end_logits(self, encoding: Encoding) -> Floats:
        """The log odds that a unit ends after each word but the last."""
        length = len(encoding.tokens)
        states = (encoding.states(part.start, min(part.stop + 1, length)) for part in windows(length))
        return np.concatenate([network.end_logits(self._weights, part) for part in states])

    def act_scores(self, encoding: Encoding, spans: Spans) -> Floats:
        """(unit, label): unnormalised log probabilities, from the networks and the log-linear model.

        The labels are the acts, and then the classes if it has them.
        """
        linear = []
        for span in spans:
            own = self._unit_features.rows(unit_features(encoding.tokens, span))
            context = self._unit_features.rows(
                answer_features(encoding.history, span) + surrounding_features(encoding.tokens, span)
            )
            table = self._weights["linear"]
            linear.append(
                table[own].sum(axis=0) / np.sqrt(len(own)) + CONTEXT_SCALE * table[context].sum(axis=0)
            )
        groups = groupby(spans, key=lambda span: span[0] // WINDOW)
        logits = np.concatenate([self._act_logits(encoding, list(group)) for _, group in groups])
        scores: Floats = logits + np.array(linear)
        return scores

    def _act_logits(self, encoding: Encoding, spans: Spans) -> Floats:
        start = spans[0][0]
        within = [(first - start, end - start) for first, end in spans]
        return network.act_logits(self._weights, encoding.states(start, spans[-1][1]), within)


def file_name(language: str) -> str:
    return f"dialogue-{language}.npz"


@cache
def load_dialogue_model(language: str) -> Model:
    return Model.load(find_model(language_file(language, file_name(language))))

"""The text side of `accurate`: a pretrained encoder with our adapters, and our tagger on its states."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall._numeric.layers import linear
from tonfall.stage import load_model
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.accurate.pretrained import encoder_weights, token_table
from tonfall_prosody.models.accurate.subwords import Subwords
from tonfall_prosody.models.accurate.transformer import normalised, text_layer
from tonfall_prosody.models.files import FORMAT, model_path
from tonfall_prosody.models.network import one_thread, run_tagger

TEXT_KIND = "prosody text encoder"
_WINDOW, _MARGIN = 100, 10  # words


def text_file(language: str) -> str:
    return f"prosody-text-{language}.npz"


def windows(size: int) -> Iterator[tuple[slice, slice]]:
    """Each part that the encoder reads at once, and within it the words whose states count."""
    count = max(1, -(-(size - 2 * _MARGIN) // (_WINDOW - 2 * _MARGIN)))
    cuts = [0, *(_MARGIN + (size - 2 * _MARGIN) * number // count for number in range(1, count)), size]
    for first, end in pairwise(cuts):
        before = min(first, _MARGIN)
        yield slice(first - before, end + _MARGIN), slice(before, before + end - first)


class TextModel:
    def __init__(self, path: Path) -> None:
        file = load_model(path, kind=TEXT_KIND, version=FORMAT)
        encoder, self._layers = file.header["encoder"], file.header["layers"]
        self._encoder = encoder_weights(encoder, self._layers, file.header["fingerprint"])
        self._subwords, self._tokens = Subwords(encoder), token_table(encoder)
        self._own = {
            name: array for name, array in file.arrays.items() if not name.startswith(("up.", "down."))
        }
        with one_thread():
            for name in (name.removeprefix("up.") for name in file.arrays if name.startswith("up.")):
                change = file.arrays[f"up.{name}"] @ file.arrays[f"down.{name}"]
                self._encoder[f"{name.replace('_', '.')}.weight"] += change

    def outputs(self, words: list[str], inputs: Floats) -> Floats:
        """For one path, as the word model's `outputs`."""
        with one_thread():
            states = np.vstack([self._word_states(words[read])[kept] for read, kept in windows(len(words))])
        return run_tagger(self._own, states, inputs, Hypotheses.on_one_path(words))

    def _word_states(self, words: Sequence[str]) -> Floats:
        tokens, spans = self._subwords.encode(words)
        positions = self._encoder["positions"]
        states = np.vstack([self._tokens[token : token + 1] for token in tokens.tolist()])
        states += positions[np.minimum(np.arange(len(tokens)), len(positions) - 1)]
        states = normalised(self._encoder, "norm", states)
        for layer in range(self._layers):
            states = text_layer(self._encoder, layer, states)
        return linear(self._own, "entry", states[spans].reshape(len(words), -1))


@cache
def text_model(language: str) -> TextModel:
    return TextModel(model_path(text_file(language), language))

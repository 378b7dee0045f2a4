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
from tonfall_prosody.models.accurate.pretrained import (
    PARTS,
    fingerprint,
    layer_weights,
    text_entry,
    token_rows,
)
from tonfall_prosody.models.accurate.subwords import Subwords
from tonfall_prosody.models.accurate.transformer import Layer, normalised
from tonfall_prosody.models.files import FORMAT, model_path
from tonfall_prosody.models.network import one_thread, run_tagger
from tonfall_prosody.models.words.inputs import weighing_marks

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
        encoder = file.header["encoder"]
        fingerprint(encoder, file.header["fingerprint"])
        self._encoder, self._entry, self._subwords = encoder, text_entry(encoder), Subwords(encoder)
        self._own = {
            name: array for name, array in file.arrays.items() if not name.startswith(("up.", "down."))
        }
        self._layers = []
        for layer in range(file.header["layers"]):
            weights = layer_weights(encoder, layer)
            with one_thread():
                for part in (part for part in PARTS if f"up.{layer}_{part}" in file.arrays):
                    up, down = (file.arrays[f"{half}.{layer}_{part}"] for half in ("up", "down"))
                    weights[f"{part}.weight"] += up @ down
            self._layers.append(Layer(weights, quantised=True))

    def outputs(self, words: list[str], inputs: Floats) -> Floats:
        """For one path, as the word model's `outputs`."""
        with one_thread():
            states = np.vstack([self._word_states(words[read])[kept] for read, kept in windows(len(words))])
        path = Hypotheses.on_one_path(words)
        return weighing_marks(lambda given: run_tagger(self._own, states, given, path), inputs)

    def _word_states(self, words: Sequence[str]) -> Floats:
        tokens, spans = self._subwords.encode(words)
        positions = self._entry["positions"]
        states = token_rows(self._encoder, tokens.tolist())
        states += positions[np.minimum(np.arange(len(tokens)), len(positions) - 1)]
        states = normalised(self._entry, "norm", states)
        for layer in self._layers:
            states = layer.encode_text(states)
        return linear(self._own, "entry", states[spans].reshape(len(words), -1))


@cache
def text_model(language: str) -> TextModel:
    return TextModel(model_path(text_file(language), language))

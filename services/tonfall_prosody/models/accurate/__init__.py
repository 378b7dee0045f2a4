"""The accurate model: the default model, joined with a pretrained text encoder and with Whisper."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from tonfall._numeric.arrays import Floats, Indices
from tonfall.turn import TonfallError
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses
from tonfall_prosody.models.default import corrected_by_sound
from tonfall_prosody.models.protocol import FullEvidence
from tonfall_prosody.models.sound import sound_model
from tonfall_prosody.models.words.outputs import ACCENT

if TYPE_CHECKING:
    from tonfall_prosody.models.accurate.text import TextModel

_ENCODER_SHARE = 0.6  # of the log odds; the rest is the default word model's. Chosen on held-out lines.
_SAME_END = 0.03  # seconds


def require_extra() -> None:
    for module in ("huggingface_hub", "onnx", "onnxruntime", "safetensors", "tokenizers"):
        if find_spec(module) is None:
            message = (
                f"the accurate model needs {module}; in Tonfall's folder, run: pip install '.[accurate]'"
            )
            raise TonfallError("bad_setup", message)


def accurate(evidence: FullEvidence) -> Floats:
    require_extra()
    from tonfall_prosody.models.accurate.probe import believed, probe, sources
    from tonfall_prosody.models.accurate.text import text_model

    by_words = with_encoder(
        text_model(evidence.language), evidence.hypotheses, evidence.side_inputs, evidence.by_words
    )
    odds = corrected_by_sound(evidence, by_words)
    if evidence.times is None or evidence.samples is None or evidence.interference is None:
        return odds
    hypotheses, clarity = evidence.hypotheses, sound_model().clarity(evidence.interference)
    probed, marks = probe().listen(evidence.samples, evidence.times, hypotheses, by_words, evidence.language)
    decoded = _for_all(believed(marks, hypotheses.path)[hypotheses.path], hypotheses)
    summed: Floats = (probe().combination[:, None] * sources(odds, decoded, probed, clarity)).sum(axis=0)
    return summed


def with_encoder(model: "TextModel", hypotheses: Hypotheses, inputs: Floats, by_words: Floats) -> Floats:
    """The word model's outputs, moved towards the text encoder's, which reads the best path only."""
    path = hypotheses.path
    if not len(path):
        return by_words
    change = _ENCODER_SHARE * (
        model.outputs([hypotheses.words[n] for n in path], inputs[path]) - by_words[path]
    )
    change[:, ACCENT] = 0  # the encoder has seen few accents, or none
    return by_words + _for_all(change, hypotheses)


def _for_all(rows: Floats, hypotheses: Hypotheses) -> Floats:
    """From a row for each step of the best path to one for each word: its twin's, or zeros."""
    if not len(rows):
        return np.zeros((len(hypotheses.words), rows.shape[1]))
    twins = _twins(hypotheses)
    return np.where(twins[:, None] == NO_WORD, 0, rows[twins])


def _twins(hypotheses: Hypotheses) -> Indices:
    """For each word, the step of the best path that is the same word at the same time, or `NO_WORD`."""
    path, words = hypotheses.path, [word.lower() for word in hypotheses.words]
    twins = np.full(len(words), NO_WORD)
    if (end := hypotheses.end) is not None:
        order = np.argsort(end[path], kind="stable")
        nearest = order[np.minimum(np.searchsorted(end[path][order], end - _SAME_END), len(path) - 1)]
        same = np.array([word == words[place] for word, place in zip(words, path[nearest], strict=True)])
        twins = np.where(same & (np.abs(end[path][nearest] - end) <= _SAME_END), nearest, NO_WORD)
    twins[path] = np.arange(len(path))
    return twins

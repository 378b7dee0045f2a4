"""VERBMOBIL's own method (Nöth et al. 2000, Kompe et al. 1995): perceptrons times a polygram."""

from functools import cache
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats, Times, Weights
from tonfall._numeric.layers import linear
from tonfall._numeric.odds import sigmoid
from tonfall.stage import load_model
from tonfall.turn import Graph
from tonfall_prosody.features.track import Track
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.files import FORMAT, model_path
from tonfall_prosody.models.network import in_double_precision
from tonfall_prosody.models.paper.features import feature_groups
from tonfall_prosody.models.paper.polygram import Polygram
from tonfall_prosody.models.protocol import FullEvidence
from tonfall_prosody.models.stress import syllabifier

POLYGRAM_KIND, PERCEPTRON_KIND = "prosody polygram", "prosody perceptrons"
PERCEPTRON_FILE = "prosody-perceptrons.npz"
TASKS = ("boundary", "mood", "accent")
"""One perceptron each. Side by side, their outputs are the columns of `Odds`."""


def polygram_file(language: str) -> str:
    return f"prosody-polygram-{language}.npz"


def run_perceptrons(weights: Weights, features: Floats) -> Floats:
    """Log likelihood ratios, since each was trained on equally weighted classes."""
    inputs, outputs = (features - weights["mean"]) / weights["deviation"], []
    for task in TASKS:
        hidden = sigmoid(linear(weights, f"{task}.2", sigmoid(linear(weights, f"{task}.0", inputs))))
        outputs.append(linear(weights, f"{task}.4", hidden))
    return np.hstack(outputs)


def read_polygram(path: Path) -> Polygram:
    file = load_model(path, kind=POLYGRAM_KIND, version=FORMAT)
    return Polygram(file.header["language"], file.header["categories"], file.arrays)


class PaperModel:
    def __init__(self, language: str) -> None:
        self.polygram, self._syllabifier = (
            read_polygram(model_path(polygram_file(language), language)),
            syllabifier(language),
        )
        perceptrons = model_path(PERCEPTRON_FILE)
        self._weights = in_double_precision(
            load_model(perceptrons, kind=PERCEPTRON_KIND, version=FORMAT).arrays
        )

    def by_words(self, hypotheses: Hypotheses, graph: Graph | None = None) -> Floats:
        """Given the graph, the sum over all of an edge's contexts; else its context on the best path."""
        polygram = self.polygram
        return polygram.odds(hypotheses) if graph is None else polygram.exact_odds(graph)

    def by_sound(self, hypotheses: Hypotheses, start: Times, end: Times, track: Track | None) -> Floats:
        groups = feature_groups(hypotheses, start, end, track, self._syllabifier)
        return run_perceptrons(self._weights, np.hstack(list(groups.values())))

    def combine(self, by_sound: Floats, by_words: Floats) -> Floats:
        """The paper's product with the exponent ξ, in logarithms, scaled and shifted to be calibrated."""
        sound, words, shift = self._weights["combination"]
        return sound * by_sound + words * by_words + shift


@cache
def paper_model(language: str) -> PaperModel:
    return PaperModel(language)


def paper(evidence: FullEvidence, *, exact: bool = False) -> Floats:
    model = paper_model(evidence.language)
    by_words = model.by_words(evidence.hypotheses, evidence.graph if exact else None)
    if evidence.times is None:
        return by_words
    return model.combine(model.by_sound(evidence.hypotheses, *evidence.times, evidence.track), by_words)


def paper_exact(evidence: FullEvidence) -> Floats:
    return paper(evidence, exact=True)

"""Weighs the evidence for a unit end, on held-out turns as the earlier stages score and parse them."""

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from tonfall._formats.corpus import Record
from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import logit, sigmoid
from tonfall.stage import Attachments, installed_stage
from tonfall.turn import TonfallError, Turn
from tonfall_dialogue.acts.features import timing_of
from tonfall_dialogue.acts.model import Model
from tonfall_dialogue.segmentation.units import Weights, evidence_for_ends, usual_weights
from tonfall_dialogue.training.examples import Example

_PULL = 2.0  # towards the usual weights, which so stand where there are few turns
_NEWTON_STEPS = 12
_LEAST_GAIN = 0.1
"""New weights must save this share of the errors: they are judged where they were fitted, on one corpus."""
_THRESHOLD = 0.37
"""F1 is highest if a unit ends wherever its probability is above half of that F1."""


def tune_units(model: Model, examples: Sequence[Example]) -> Weights:
    """By logistic regression. Neither `model` nor prosody may have learnt from the `examples`."""
    language = model.tokeniser.language
    evidence, ends = [], []
    for example in examples:
        turn = _parsed(example.held_out, language) if example.held_out else None
        if turn is None or len(turn.words) != len(example.words):
            continue
        encoding = model.encode([word.normal for word in turn.words], timing_of(turn.words), example.history)
        true_ends = {end for _, end in example.spans}
        for end, found in evidence_for_ends(turn, model.end_logits(encoding)).items():
            evidence.append(found)
            ends.append(end in true_ends)
    shift = np.array(astuple(Weights(words=0, prosody=0, split_point=0, bias=-logit(_THRESHOLD))))
    usual = np.array(astuple(usual_weights(language)))
    table, true = np.reshape(evidence, (-1, len(usual))), np.array(ends)
    fitted = _regression(table, true, usual - shift) + shift
    better = _cost(table @ fitted > 0, true) < (1 - _LEAST_GAIN) * _cost(table @ usual > 0, true)
    return Weights(*(fitted if better else usual).round(3).tolist())


def _cost(found: Floats, true: Floats) -> float:
    """Of the false and the missed ends, each as it bears on F1."""
    return float(_THRESHOLD * np.sum(found > true) + (1 - _THRESHOLD) * np.sum(found < true))


def _regression(evidence: Floats, ends: Floats, usual: Floats) -> Floats:
    weights = usual
    for _ in range(_NEWTON_STEPS):
        found = sigmoid(evidence @ weights)
        slope = evidence.T @ (found - ends) + _PULL * (weights - usual)
        curvature = evidence.T * (found * (1 - found)) @ evidence + _PULL * np.eye(len(usual))
        step = np.linalg.solve(curvature, slope)
        weights = weights - step / max(1.0, 2 * np.abs(step).max())  # a full step can overshoot
    return weights


def _parsed(record: Record, language: str) -> Turn | None:
    """From the bare words, and their times. None if a stage refuses them."""
    turn, attachments = Turn(language=language, text=" ".join(record["words"])), Attachments()
    if "start" in record:
        rows = zip(record["start"], record["end"], record["words"], strict=True)
        ctm = "".join(f"turn 1 {start:.3f} {end - start:.3f} {word}\n" for start, end, word in rows)
        turn, attachments = Turn(language=language), Attachments(lattice=ctm.encode())
    try:
        for name in ("ingest", "prosody", "syntax"):
            turn = installed_stage(name).process(turn, attachments)
    except TonfallError:
        return None
    return turn

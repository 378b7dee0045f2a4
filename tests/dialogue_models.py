"""Tiny dialogue models, as trained on services/dialogue/training/turns.txt."""

import numpy as np
import pytest

from builders import scored_turn
from tonfall_dialogue.acts.classes import CLASSES
from tonfall_dialogue.acts.probabilities import act_probabilities

TINY = {"members": 2, "embedding": 8, "state": 8, "epochs": 30, "dropout": 0.0, "learning_rate": 0.05}


def assert_knows_the_fixture(model):
    words = scored_turn("guten Tag geht es am Sonntag").words
    encoding = model.encode([word.normal for word in words])
    assert list(model.end_logits(encoding) > 0) == [False, True, False, False, False]
    probabilities = act_probabilities(model, encoding, words, [(0, 2), (2, 6)])
    assert [model.acts[unit.argmax()] for unit in probabilities.acts] == ["greet", "suggest"]
    assert [CLASSES[unit.argmax()] for unit in probabilities.classes] == ["other", "suggest"]
    assert np.sum(probabilities.acts, axis=1) == pytest.approx([1, 1], abs=1e-5)

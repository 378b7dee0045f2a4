"""What a word model is given beside the words: their times, and the input's own marks and capitals."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall_prosody.features import timing
from tonfall_prosody.hypotheses import NO_WORD, Hypotheses
from tonfall_prosody.models.words.outputs import CASE, Case, Mark

TIMED = 2
"""The column that is 1 where the words have times."""
_MARKS = 3 + timing.COUNT
_CASES = _MARKS + len(Mark)
COUNT = _CASES + len(Case)


def side_inputs(
    hypotheses: Hypotheses, marks: Sequence[int] | None = None, cases: Sequence[int] | None = None
) -> Floats:
    """One row a word. What the input lacks is all zeros."""
    rows = np.arange(len(hypotheses.words))
    inputs = np.zeros((len(rows), COUNT), np.float32)
    inputs[:, 0], inputs[:, 1] = hypotheses.before == NO_WORD, hypotheses.after == NO_WORD
    if hypotheses.start is not None and hypotheses.end is not None:
        lower = replace(hypotheses, words=[word.lower() for word in hypotheses.words])
        inputs[:, TIMED] = 1
        inputs[:, 3:_MARKS] = timing.timing_features(lower, hypotheses.start, hypotheses.end)
    if marks is not None:
        inputs[rows, _MARKS + np.asarray(marks, np.intp)] = 1
    if cases is not None:
        inputs[rows, _CASES + np.asarray(cases, np.intp)] = 1
    return inputs


def weighing_marks(tagger: Callable[[Floats], Floats], inputs: Floats) -> Floats:
    """The tagger's outputs. Where the inputs hold a recogniser's marks, they are halfway to those without.

    A tagger that is given marks leans on them too much. On held-out calls the mean beats both answers.
    """
    if not inputs[:, _MARKS:_CASES].any():
        return tagger(inputs)
    both = np.stack([inputs, inputs])
    both[1, :, _MARKS:] = 0
    answers = tagger(both)
    outputs: Floats = answers.mean(axis=0)
    outputs[:, CASE] = answers[0, :, CASE]
    return outputs

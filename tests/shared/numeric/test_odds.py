import math

import numpy as np
import pytest

from tonfall._numeric.odds import logit, sigmoid


def test_three_to_one_is_three_quarters():
    assert (logit(0.75), sigmoid(math.log(3))) == pytest.approx((math.log(3), 0.75))


def test_smoothing_keeps_certainty_finite():
    assert logit(1, smoothing=0.01) == pytest.approx(math.log(101))


def test_extreme_odds_do_not_overflow_and_an_array_keeps_its_precision():
    found = sigmoid(np.array([-1e4, 0, 1e4], np.float32))
    assert (found.tolist(), found.dtype, sigmoid(-1e4)) == ([0, 0.5, 1], np.float32, 0)

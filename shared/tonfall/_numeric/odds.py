"""Between probabilities and log odds. NumPy is slow to import, so only an array brings it in."""

import math
from typing import TYPE_CHECKING, Any, overload

if TYPE_CHECKING:
    from tonfall._numeric.arrays import Floats


def logit(probability: float, *, smoothing: float = 0.0) -> float:
    """The log odds. `smoothing` is added to both sides, which keeps those of 0 and 1 finite."""
    return math.log((probability + smoothing) / (1 - probability + smoothing))


@overload
def sigmoid(log_odds: float) -> float: ...
@overload
def sigmoid(log_odds: "Floats") -> "Floats": ...
def sigmoid(log_odds: Any) -> Any:
    """The probability, by a formula that cannot overflow. An array keeps its precision."""
    if isinstance(log_odds, int | float):
        return 0.5 + 0.5 * math.tanh(0.5 * log_odds)
    import numpy as np

    return 0.5 + 0.5 * np.tanh(0.5 * log_odds)

"""Names for the kinds of NumPy array."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
"""Of either precision, which NumPy's types cannot follow through arithmetic."""
Indices = NDArray[np.intp]
Times = NDArray[np.float64]
Weights = Mapping[str, Floats]
"""A network's arrays, by name."""

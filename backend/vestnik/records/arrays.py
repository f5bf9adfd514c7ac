"""Names for the NumPy array types used in signatures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
ComplexArray = NDArray[np.complexfloating[Any, Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
Samples = NDArray[Any]
"""A digitiser's output as it was recorded: int32, float32 or float64."""

"""The Web Mercator projection, on which the world is the unit square with north at y = 0."""

import numpy as np

from vestnik.records.arrays import FloatArray

# Just past the square's edge, so that outlines which reach a pole are cut off out of sight.
_LIMIT_DEG = 87.0


def project(latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    """Rows of x and y."""
    north = np.arcsinh(np.tan(np.radians(np.clip(latitude, -_LIMIT_DEG, _LIMIT_DEG))))
    return np.column_stack([longitude / 360 + 0.5, 0.5 - north / (2 * np.pi)])

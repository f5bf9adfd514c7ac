"""The direction of ground motion at one three-component station (Flinn, 1965)."""

import math
from dataclasses import dataclass

import numpy as np

from vestnik.records.arrays import FloatArray

_SITE_ERROR_DEG = 5.0
"""What local structure and a sensor's setting add, however clear the signal."""


@dataclass(frozen=True)
class Polarisation:
    back_azimuth_deg: float
    """True only of a P wave, which moves the ground up and away from its source, or down and towards it."""
    back_azimuth_error_deg: float
    incidence_deg: float
    """Of the motion, from the vertical. The free surface makes it differ from the ray's."""
    rectilinearity: float
    """1 for motion along a line, 0 for a circle."""


def east_north_up(records: FloatArray, azimuth_deg: FloatArray, dip_deg: FloatArray) -> FloatArray | None:
    """Three records turned from their sensors' axes. None if those do not span space."""
    heading, tilt = np.radians(azimuth_deg), np.radians(dip_deg)
    axes = np.column_stack([np.cos(tilt) * np.sin(heading), np.cos(tilt) * np.cos(heading), -np.sin(tilt)])
    return np.linalg.solve(axes, records) if abs(np.linalg.det(axes)) > 0.5 else None


def polarisation(motion: FloatArray, *, independent_samples: float) -> Polarisation:
    """`motion` has rows of east, north and up, over the first cycle or two."""
    power, axes = np.linalg.eigh(motion @ motion.T)
    east, north, up = axes[:, -1] * (1 if axes[2, -1] >= 0 else -1)
    across = max(power[1] / power[2], 0)
    axis_error_rad = math.sqrt(across / independent_samples) / max(1 - across, 1e-3)
    turn_deg = math.degrees(axis_error_rad / max(math.hypot(east, north), 1e-3))
    return Polarisation(
        back_azimuth_deg=math.degrees(math.atan2(-east, -north)) % 360,
        back_azimuth_error_deg=min(math.hypot(turn_deg, _SITE_ERROR_DEG), 180),
        incidence_deg=math.degrees(math.acos(min(up, 1))),
        rectilinearity=1 - across,
    )

"""An instrument's response as a table, whatever format described it."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from vestnik.records.arrays import ComplexArray, FloatArray


class Quantity(StrEnum):
    """What a sensor takes in, in m, m/s, m/s² or Pa."""

    DISPLACEMENT = "displacement"
    VELOCITY = "velocity"
    ACCELERATION = "acceleration"
    PRESSURE = "pressure"


_DERIVATIVE = {Quantity.DISPLACEMENT: 0, Quantity.VELOCITY: 1, Quantity.ACCELERATION: 2}


@dataclass(frozen=True, eq=False, slots=True)
class ResponseCurve:
    """Counts for each SI unit of `quantity`, at rising frequencies, with the phase unwrapped."""

    quantity: Quantity
    frequency_hz: FloatArray
    amplitude: FloatArray
    phase_rad: FloatArray

    @property
    def is_seismic(self) -> bool:
        return self.quantity in _DERIVATIVE

    def at(self, frequency_hz: FloatArray, quantity: Quantity) -> ComplexArray:
        """Counts for each SI unit of `quantity` at positive frequencies; NaN outside the table."""
        log_f, known_log_f = np.log(frequency_hz), np.log(self.frequency_hz)
        log_amplitude = np.log(np.maximum(self.amplitude, np.finfo(float).tiny))
        gain = np.exp(np.interp(log_f, known_log_f, log_amplitude, left=np.nan, right=np.nan))
        response = gain * np.exp(1j * np.interp(frequency_hz, self.frequency_hz, self.phase_rad))
        if quantity == self.quantity:
            return response
        return response * (2j * np.pi * frequency_hz) ** (_DERIVATIVE[self.quantity] - _DERIVATIVE[quantity])

"""A response's stages multiplied together, from the ground or the air to counts."""

import math
from dataclasses import dataclass

import numpy as np

from vestnik.errors import BadInput
from vestnik.formats.metadata.elements import child, number, text
from vestnik.formats.metadata.stages import Listed, PolesZeros, Stage, magnitude, read_stages
from vestnik.formats.metadata.units import Unit, parse_unit
from vestnik.formats.xml import Element
from vestnik.records.arrays import ComplexArray, FloatArray
from vestnik.records.response import ResponseCurve

LOWEST_HZ = 1e-5
HIGHEST_HZ = 1000.0
"""Where the table ends if the sample rate is not known."""
_POINTS_A_DECADE = 50
_LINEAR_POINTS = 250
_MOST_HALVINGS = 5
_INTERPOLATION_ERROR = 0.003
_STOP_BAND = 1e-3


@dataclass(frozen=True, slots=True)
class Sensitivity:
    """The gain of the whole chain, as the file states it."""

    value: float
    frequency_hz: float
    input_unit: str | None
    output_unit: str | None
    flat_band_hz: tuple[float, float] | None


@dataclass(frozen=True, slots=True)
class Chain:
    stages: tuple[Stage, ...]
    sensitivity: Sensitivity | None
    trust_factors: bool = True
    """Use a normalisation factor as written where evalresp would, rather than work it out again."""

    @classmethod
    def read(cls, response: Element) -> "Chain":
        return cls(read_stages(response), read_sensitivity(response))

    @property
    def unit(self) -> Unit:
        names = [stage.input_unit for stage in self.stages[:1]]
        names += [self.sensitivity.input_unit] if self.sensitivity else []
        name = next((name for name in names if name), None)
        if name is None:
            raise BadInput("it does not name its input unit")
        if (unit := parse_unit(name)) is None:
            raise BadInput(f"its input unit, {name[:40]!r}, is neither ground motion nor pressure")
        return unit

    @property
    def output_unit(self) -> str:
        names = [self.sensitivity.output_unit] if self.sensitivity else []
        names += [stage.output_unit for stage in self.stages]
        return next((name for name in reversed(names) if name), "")

    @property
    def gains(self) -> list[float]:
        """Each stage's. A lone stage may leave its gain to the sensitivity."""
        if len(self.stages) == 1 and self.stages[0].gain is None and self.sensitivity:
            return [self.sensitivity.value]
        for stage in self.stages:
            if not stage.gain:
                raise BadInput(f"stage {stage.number} has no gain")
        return [stage.gain for stage in self.stages if stage.gain]

    def at(self, frequency_hz: FloatArray) -> ComplexArray:
        """Counts for each SI unit of the input."""
        response = np.full(len(frequency_hz), math.prod(self.gains) / self.unit.size_si, dtype=complex)
        for stage in self.stages:
            if stage.filter:
                response *= stage.filter(frequency_hz) / self._level(stage)
        return response

    def curve(self, rate_hz: float | None) -> ResponseCurve:
        frequency_hz, response = self._refined(self._frequencies(rate_hz))
        # An undamped pole may fall on one point of the table.
        finite = np.isfinite(response)
        if finite.sum() < max(2, len(finite) - 2) or not response[finite].any():
            raise BadInput("its stages do not give a finite gain")
        frequency_hz, response = frequency_hz[finite], response[finite]
        return ResponseCurve(self.unit.quantity, frequency_hz, abs(response), np.unwrap(np.angle(response)))

    def _refined(self, frequency_hz: FloatArray) -> tuple[FloatArray, ComplexArray]:
        """Halve the steps across which interpolation would err, as at a mains notch or a resonance."""
        response = self.at(frequency_hz)
        for _ in range(_MOST_HALVINGS):
            middle_hz = np.sqrt(frequency_hz[:-1] * frequency_hz[1:])
            middle = self.at(middle_hz)
            guess = response[:-1] * np.sqrt(response[1:] / response[:-1])
            matters = abs(middle) > _STOP_BAND * np.nanmax(abs(response), initial=0.0)
            coarse = np.flatnonzero(matters & (abs(guess / middle - 1) > _INTERPOLATION_ERROR))
            if not len(coarse):
                break
            frequency_hz = np.insert(frequency_hz, coarse + 1, middle_hz[coarse])
            response = np.insert(response, coarse + 1, middle[coarse])
        return frequency_hz, response

    def _level(self, stage: Stage) -> float:
        """What to divide a filter by, so that the stage has its stated gain at its stated frequency."""
        if stage.filter is None or isinstance(stage.filter, Listed):
            return 1.0
        at_hz = self._reference_hz if stage.gain_at_hz is None else stage.gain_at_hz
        normalised_at_hz = stage.filter.normalised_at_hz if isinstance(stage.filter, PolesZeros) else at_hz
        if self.trust_factors and at_hz == normalised_at_hz == self._reference_hz:
            return 1.0
        for frequency_hz in (at_hz, normalised_at_hz):
            if frequency_hz is not None and 0 < (level := magnitude(stage.filter, frequency_hz)) < math.inf:
                return level
        raise BadInput(f"stage {stage.number} states its gain at {at_hz:g} Hz, where it passes nothing")

    @property
    def _reference_hz(self) -> float:
        if self.sensitivity:
            return self.sensitivity.frequency_hz
        return next((stage.gain_at_hz for stage in reversed(self.stages) if stage.gain_at_hz), 0.0)

    def _frequencies(self, rate_hz: float | None) -> FloatArray:
        """Logarithmic steps for the sensor's corners, and linear ones for the anti-alias filter's."""
        high_hz = rate_hz / 2 if rate_hz else HIGHEST_HZ
        low_hz = min(LOWEST_HZ, high_hz / 10)
        lists = [stage.filter.frequency_hz for stage in self.stages if isinstance(stage.filter, Listed)]
        low_hz, high_hz = max([low_hz, *map(min, lists)]), min([high_hz, *map(max, lists)])
        if low_hz >= high_hz:
            raise BadInput("its table lies wholly above the channel's Nyquist frequency")
        count = math.ceil(_POINTS_A_DECADE * (math.log10(high_hz) - math.log10(low_hz))) + 1
        grids = [np.geomspace(low_hz, high_hz, count), np.linspace(0, high_hz, _LINEAR_POINTS + 1)]
        grids += map(np.array, lists)
        return np.unique(np.clip(np.concatenate(grids), low_hz, high_hz))


def read_sensitivity(response: Element) -> Sensitivity | None:
    element = child(response, "InstrumentSensitivity")
    if element is None or not (value := number(element, "Value")):
        return None
    low_hz, high_hz = number(element, "FrequencyStart"), number(element, "FrequencyEnd")
    is_flat = abs(number(element, "FrequencyDBVariation") or 0) <= 3
    return Sensitivity(
        value,
        number(element, "Frequency") or 0.0,
        text(element, "InputUnits/Name"),
        text(element, "OutputUnits/Name"),
        (low_hz, high_hz) if is_flat and low_hz is not None and high_hz and 0 <= low_hz < high_hz else None,
    )

"""A response's stages, and the transfer function of each (SEED manual 2.4, appendix C).

The conventions are evalresp's, and the tests compare the two. It is not called because it writes to
standard error, and some real files crash the process that runs it.
"""

from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.polynomial.polynomial import polyval

from vestnik.errors import BadInput
from vestnik.formats.metadata.elements import child, children, number, numbers, text
from vestnik.formats.xml import Element, local_name
from vestnik.records.arrays import ComplexArray, FloatArray

_FIR_SUM_TOLERANCE = 0.02


@dataclass(frozen=True, slots=True)
class Variable:
    """What a filter is a function of: s in rad/s, s in Hz, or z at a sample rate."""

    in_hz: bool = False
    rate_hz: float | None = None

    def __call__(self, frequency_hz: FloatArray) -> ComplexArray:
        if self.rate_hz:
            return np.exp(2j * np.pi * frequency_hz / self.rate_hz)
        return 1j * frequency_hz * (1 if self.in_hz else 2 * np.pi)


@dataclass(frozen=True, slots=True)
class PolesZeros:
    variable: Variable
    zeros: tuple[complex, ...]
    poles: tuple[complex, ...]
    factor: float
    normalised_at_hz: float | None

    def __call__(self, frequency_hz: FloatArray) -> ComplexArray:
        s = self.variable(frequency_hz)[:, np.newaxis]
        return self.factor * np.prod(s - self.zeros, axis=1) / np.prod(s - self.poles, axis=1)


@dataclass(frozen=True, slots=True)
class Rational:
    variable: Variable
    numerator: tuple[float, ...]
    denominator: tuple[float, ...]

    def __call__(self, frequency_hz: FloatArray) -> ComplexArray:
        x = self.variable(frequency_hz) ** (-1 if self.variable.rate_hz else 1)
        return polyval(x, self.numerator or (1.0,)) / polyval(x, self.denominator or (1.0,))


@dataclass(frozen=True, slots=True)
class Fir:
    rate_hz: float
    taps: tuple[float, ...]
    correction_s: float

    def __call__(self, frequency_hz: FloatArray) -> ComplexArray:
        # A digitiser's clock allows for the whole delay of a symmetric filter.
        symmetric = self.taps == self.taps[::-1]
        advance_s = (len(self.taps) - 1) / 2 / self.rate_hz if symmetric else self.correction_s
        delayed = polyval(np.exp(-2j * np.pi * frequency_hz / self.rate_hz), self.taps)
        total = sum(self.taps)
        scale = total if total and abs(total - 1) > _FIR_SUM_TOLERANCE else 1.0
        return cast(ComplexArray, delayed * np.exp(2j * np.pi * frequency_hz * advance_s) / scale)


@dataclass(frozen=True, slots=True)
class Listed:
    frequency_hz: tuple[float, ...]
    amplitude: tuple[float, ...]
    phase_deg: tuple[float, ...]

    def __call__(self, frequency_hz: FloatArray) -> ComplexArray:
        log_amplitude = np.log(np.maximum(self.amplitude, np.finfo(float).tiny))
        log_gain = np.interp(np.log(frequency_hz), np.log(self.frequency_hz), log_amplitude, np.nan, np.nan)
        phase_rad = np.interp(frequency_hz, self.frequency_hz, np.unwrap(np.radians(self.phase_deg)))
        return np.exp(log_gain + 1j * phase_rad)


Filter = PolesZeros | Rational | Fir | Listed


@dataclass(frozen=True, slots=True)
class Stage:
    number: int
    gain: float | None
    gain_at_hz: float | None
    filter: Filter | None
    input_unit: str | None
    output_unit: str | None


def magnitude(filter: Filter, frequency_hz: float) -> float:
    return float(abs(filter(np.array([frequency_hz]))[0]))


def read_stages(response: Element) -> tuple[Stage, ...]:
    """The stages in order. Raises `BadInput` for one that cannot be evaluated."""
    stages: dict[int, Stage] = {}
    rate_hz = None
    for element in sorted(filter(len, children(response, "Stage")), key=_number_of):
        rate_hz = number(element, "Decimation/InputSampleRate") or rate_hz
        try:
            stage = _stage(element, rate_hz)
        except BadInput as error:
            raise BadInput(f"in stage {_number_of(element)}, {error}") from None
        if stages.setdefault(stage.number, stage) != stage:
            raise BadInput(f"stage {stage.number} is given twice")
        rate_hz = rate_hz and rate_hz / (number(element, "Decimation/Factor") or 1)
    return tuple(stages.values())


def _number_of(stage: Element) -> int:
    try:
        return int(stage.get("number", ""))
    except ValueError:
        return stage.getparent().index(stage)


def _stage(element: Element, rate_hz: float | None) -> Stage:
    gain, gain_at_hz = number(element, "StageGain/Value"), number(element, "StageGain/Frequency")
    if (polynomial := child(element, "Polynomial")) is not None:
        gain = _linear_gain(polynomial)
    units = text(element, "*/InputUnits/Name"), text(element, "*/OutputUnits/Name")
    return Stage(_number_of(element), gain, gain_at_hz, _filter(element, rate_hz), *units)


def _linear_gain(polynomial: Element) -> float:
    """A polynomial gives the input from the output, so the gain is the inverse of its slope."""
    _, slope, *higher = (*numbers(polynomial, "Coefficient"), 0.0, 0.0)
    if not slope or any(higher):
        raise BadInput("the sensor is not linear")
    return 1 / slope


def _filter(stage: Element, rate_hz: float | None) -> Filter | None:
    for element in stage:
        match local_name(element.tag):
            case "PolesZeros":
                return _poles_zeros(element, rate_hz)
            case "Coefficients":
                return _coefficients(element, rate_hz)
            case "FIR":
                return _fir(element, _mirrored(element), rate_hz)
            case "ResponseList":
                return _listed(element)
    return None


def _variable(kind: str | None, rate_hz: float | None) -> Variable:
    words = (kind or "").upper()
    if "DIGITAL" in words:
        return Variable(rate_hz=_required(rate_hz))
    if "HERTZ" not in words and "RADIANS" not in words:
        raise BadInput(f"the kind of transfer function, {words[:40]!r}, is not known")
    return Variable(in_hz="HERTZ" in words)


def _required(rate_hz: float | None) -> float:
    if not rate_hz:
        raise BadInput("a digital filter has no sample rate")
    return rate_hz


def _poles_zeros(element: Element, rate_hz: float | None) -> PolesZeros:
    zeros, poles = (
        tuple(complex(number(e, "Real") or 0, number(e, "Imaginary") or 0) for e in children(element, name))
        for name in ("Zero", "Pole")
    )
    variable = _variable(text(element, "PzTransferFunctionType"), rate_hz) if zeros or poles else Variable()
    factor = number(element, "NormalizationFactor") or 1.0
    return PolesZeros(variable, zeros, poles, factor, number(element, "NormalizationFrequency"))


def _coefficients(element: Element, rate_hz: float | None) -> Filter | None:
    numerator, denominator = numbers(element, "Numerator"), numbers(element, "Denominator")
    kind = text(element, "CfTransferFunctionType") or "DIGITAL"
    if not denominator and (len(numerator) < 2 or kind.upper() == "DIGITAL"):
        return _fir(element, numerator, rate_hz)
    return Rational(_variable(kind, rate_hz), numerator, denominator)


def _mirrored(fir: Element) -> tuple[float, ...]:
    half = numbers(fir, "NumeratorCoefficient")
    return half + {"EVEN": half[::-1], "ODD": half[-2::-1]}.get((text(fir, "Symmetry") or "").upper(), ())


def _fir(element: Element, taps: tuple[float, ...], rate_hz: float | None) -> Fir | None:
    if len(taps) < 2:
        return None
    return Fir(_required(rate_hz), taps, number(element.getparent(), "Decimation/Correction") or 0.0)


def _listed(element: Element) -> Listed:
    rows = {
        frequency_hz: (frequency_hz, number(row, "Amplitude") or 0.0, number(row, "Phase") or 0.0)
        for row in children(element, "ResponseListElement")
        if (frequency_hz := number(row, "Frequency") or 0.0) > 0
    }
    if len(rows) < 2:
        raise BadInput("the table lists fewer than two frequencies")
    return Listed(*zip(*sorted(rows.values()), strict=True))

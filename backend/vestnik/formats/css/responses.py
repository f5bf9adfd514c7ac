"""From CSS's calibration and response file to a response.

In CSS a response file gives only a shape. Its level comes from `calib`, the ground motion or pressure
that one count stands for at the period `calper`.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vestnik.errors import BadInput
from vestnik.formats.css.response_file import Digital, Group
from vestnik.formats.metadata.response import describe
from vestnik.formats.metadata.stages import Listed, PolesZeros, magnitude
from vestnik.records.arrays import FloatArray
from vestnik.records.inventory import ResponseRecord

# Antelope says in `segtype` and `rsptype` what is calibrated. Elsewhere those columns mean other things.
_ANTELOPE_UNITS = {"D": ("M", 1e-9), "V": ("M/S", 1e-9), "A": ("M/S**2", 1e-9), "I": ("PA", 1.0)}
_ANTELOPE_UNITS |= {"H": ("PA", 1.0), "P": ("PA", 100.0), "K": ("PA", 1000.0)}
_ANTELOPE_OTHERS = frozenset("BJMRSTW")
"""Strain, rainfall, a drum's millimetres and the like."""
_SEISMIC_CODES = "HLNGP"
_ABSURD_GAIN = 1e20


@dataclass(frozen=True, slots=True)
class Calibration:
    per_count: float
    """In `unit`; negative where the polarity is reversed."""
    unit: str
    period_s: float | None


def calibration(calib: float, calper: float, kind: str, channel: str) -> Calibration | None:
    """None where the value is null, or the channel records neither ground motion nor pressure."""
    instrument = channel[1].upper() if len(channel) == 3 else "D" if channel[1:] == "d" else "H"
    if kind in _ANTELOPE_OTHERS:
        return None
    if kind in _ANTELOPE_UNITS:
        unit, size = _ANTELOPE_UNITS[kind]
    elif instrument == "D":
        # Hydrophones are calibrated in µPa; one with a whole pascal to the count would hear nothing.
        unit, size = "PA", 1e-6 if channel[2:].upper() == "H" and abs(calib) > 1 else 1.0
    elif instrument in _SEISMIC_CODES:
        unit, size = _ANTELOPE_UNITS["D"]
    else:
        return None
    if not 1e-30 < abs(calib) < 1e30:
        return None
    return Calibration(calib * size, unit, calper if 1e-6 < calper < 1e6 else None)


def bare_response(level: Calibration, rate_hz: float | None) -> ResponseRecord:
    """What a calibration says without a response file: the gain at one period."""
    frequency_hz = 1 / level.period_s if level.period_s else 0.0
    return describe(_obspy_response(level.unit, 1 / level.per_count, frequency_hz, []), rate_hz)


def full_response(groups: list[Group], level: Calibration, rate_hz: float | None) -> ResponseRecord:
    shapes = [group for group in groups if not isinstance(group, Digital)]
    if not shapes:
        raise BadInput("it has only digital filters, and nothing for the sensor")
    with np.errstate(all="ignore"):
        frequency_hz = 1 / level.period_s if level.period_s else _passband_hz(shapes, rate_hz)
        gains = [magnitude(shape, frequency_hz) for shape in shapes]
    if not all(1e-300 < gain < 1e300 for gain in gains):
        raise BadInput(f"it gives no gain at the calibration period, {1 / frequency_hz:g} s")
    own_gain = math.prod(gains)
    gain = (1.0 if level.period_s else own_gain) / level.per_count
    stages = [_normalised(shape, frequency_hz) for shape in shapes]
    stages += [group for group in groups if isinstance(group, Digital)]
    record = describe(_obspy_response(level.unit, gain, frequency_hz, stages), rate_hz)
    return with_warnings(record, *_warnings(shapes, own_gain))


def with_warnings(record: ResponseRecord, *clauses: str) -> ResponseRecord:
    sentences = (f"The response is doubtful: {clause}." for clause in clauses)
    return replace(record, warnings=(*record.warnings, *sentences))


def _warnings(shapes: list[PolesZeros | Listed], own_gain: float) -> list[str]:
    warnings = []
    if own_gain > _ABSURD_GAIN:
        warnings.append(
            f"its file gives a gain of {own_gain:.3g}, which no instrument has, "
            "so only its shape is used and the level is taken from calib"
        )
    if any(isinstance(shape, Listed) and _is_in_radians(shape) for shape in shapes):
        warnings.append("its file's phases should be in degrees but look like radians, and are read so")
    return warnings


def _is_in_radians(table: Listed) -> bool:
    """No sensor's phase stays within a few degrees of zero and yet strays by more than one."""
    return 1.5 < max(map(abs, table.phase_deg)) <= 2 * math.pi


def _passband_hz(shapes: list[PolesZeros | Listed], rate_hz: float | None) -> float:
    """With no calibration period, Antelope's files are normalised to 1 in their passband."""
    frequency_hz: FloatArray = np.geomspace(1e-4, 0.25, 100) * (rate_hz or 40.0)
    gain = np.nan_to_num(np.prod([abs(shape(frequency_hz)) for shape in shapes], axis=0))
    best = int(np.argmin(abs(gain - 1)))
    if abs(gain[best] - 1) > 0.3 or gain.max() > 2:
        raise BadInput("there is no calibration period, and the file is not normalised in a passband")
    return float(frequency_hz[best])


def _normalised(shape: PolesZeros | Listed, frequency_hz: float) -> Group:
    gain = magnitude(shape, frequency_hz)
    if isinstance(shape, PolesZeros):
        return replace(shape, factor=shape.factor / gain)
    phase_deg = tuple(map(math.degrees, shape.phase_deg)) if _is_in_radians(shape) else shape.phase_deg
    return Listed(shape.frequency_hz, tuple(value / gain for value in shape.amplitude), phase_deg)


def _obspy_response(unit: str, gain: float, frequency_hz: float, groups: list[Group]) -> Any:
    """CSS does not say how the gain is shared among the stages, so the first has all of it."""
    from obspy.core.inventory.response import InstrumentSensitivity, Response

    stages = [
        _obspy_stage(group, number, *((gain, unit) if number == 1 else (1.0, "COUNTS")), frequency_hz)
        for number, group in enumerate(groups, 1)
    ]
    sensitivity = InstrumentSensitivity(gain, frequency_hz, unit, "COUNTS")
    return Response(instrument_sensitivity=sensitivity, response_stages=stages)


def _obspy_stage(group: Group, number: int, gain: float, unit: str, frequency_hz: float) -> Any:
    from obspy.core.inventory import response as obspy

    common = (number, gain, frequency_hz, unit, "COUNTS")
    if isinstance(group, PolesZeros):
        roots = list(group.zeros), list(group.poles)
        return obspy.PolesZerosResponseStage(
            *common, "LAPLACE (RADIANS/SECOND)", frequency_hz, *roots, normalization_factor=group.factor
        )
    if isinstance(group, Listed):
        wrapped_deg = ((phase + 180) % 360 - 180 for phase in group.phase_deg)
        rows = map(obspy.ResponseListElement, group.frequency_hz, group.amplitude, wrapped_deg)
        return obspy.ResponseListResponseStage(*common, response_list_elements=list(rows))
    delay_s = _delay_s(group)
    return obspy.CoefficientsTypeResponseStage(
        *common,
        "DIGITAL",
        numerator=list(group.numerator),
        denominator=list(group.denominator),
        decimation_input_sample_rate=group.rate_hz,
        decimation_factor=group.decimation,
        decimation_offset=0,
        decimation_delay=delay_s,
        decimation_correction=delay_s,
    )


def _delay_s(digital: Digital) -> float:
    """A FIR filter's delay at low frequencies, which a digitiser's clock is taken to allow for."""
    if digital.rate_hz <= 0:
        raise BadInput("a fir group has no sample rate")
    total = sum(digital.numerator)
    centre = sum(place * tap for place, tap in enumerate(digital.numerator)) / total if total else 0.0
    return 0.0 if digital.denominator else centre / digital.rate_hz

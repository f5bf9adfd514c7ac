"""ML, by the IASPEI standard procedures (2013): horizontals, to 1000 km."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vestnik.records.response import ResponseCurve
from vestnik.records.time import Span
from vestnik.records.waveform import Trace
from vestnik.science.defects import is_clipped, is_glitch
from vestnik.science.filters import bandpass
from vestnik.science.magnitude.instruments import EDGE_S, wood_anderson_nm

FARTHEST_KM = 1000.0
LEAD_S = 30.0
"""How much record to supply on each side of the signal, where there is that much."""
_LOWEST_RATE_HZ = 10.0
_MIN_SNR = 3.0
_ABOVE_MICROSEISMS_HZ = 1.0


@dataclass(frozen=True)
class Scale:
    spreading: float = 1.11
    attenuation_per_km: float = 0.00189
    constant: float = -2.09

    def magnitude(self, amplitude_nm: float, hypocentral_km: float) -> float:
        path = self.spreading * math.log10(hypocentral_km) + self.attenuation_per_km * hypocentral_km
        return math.log10(amplitude_nm) + path + self.constant


def signal_window_s(p_travel_s: float, sg_travel_s: float) -> tuple[float, float]:
    """From just before P until the crustal shear waves have passed, in seconds after the origin."""
    return 0.95 * p_travel_s - 1, 1.25 * sg_travel_s + 5


def amplitude_nm(traces: Sequence[Trace], response: ResponseCurve, window: Span) -> float | str:
    """The largest Wood-Anderson deflection in the window, or why there is none to trust."""
    needed = window.widened(EDGE_S + 2, EDGE_S)
    trace = next((t for t in traces if t.span.start <= needed.start and needed.end <= t.span.end), None)
    if trace is None:
        return "the record has a gap in the signal"
    if trace.rate_hz < _LOWEST_RATE_HZ:
        return f"the sample rate is under {_LOWEST_RATE_HZ:g} Hz"
    if is_clipped(raw := trace.within(window).samples):
        return "the record is clipped"
    if is_glitch(raw):
        return "a spike or step outweighs the signal"

    deflection_nm = wood_anderson_nm(trace, response)
    first = round((window.start - trace.span.start).total_seconds() * trace.rate_hz)
    before = slice(max(first - len(raw), round(EDGE_S * trace.rate_hz)), first)
    # A microearthquake drowns in the microseisms, but has next to nothing of its own at their periods.
    for record_nm in (deflection_nm, bandpass(deflection_nm, trace.rate_hz, _ABOVE_MICROSEISMS_HZ, math.inf)):
        peak_nm = float(np.abs(record_nm[first : first + len(raw)]).max())
        if peak_nm > _MIN_SNR * np.abs(record_nm[before]).max():
            return peak_nm
    return f"the signal is under {_MIN_SNR:g} times the noise"


def network_magnitude(values: Sequence[float]) -> tuple[float, float | None]:
    """The median of the readings, and their standard deviation if there are several."""
    return float(np.median(values)), float(np.std(values, ddof=1)) if len(values) > 1 else None

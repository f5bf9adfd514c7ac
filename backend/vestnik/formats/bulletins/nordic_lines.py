"""The fixed columns of Nordic lines, as in the appendix "The Nordic format" of the SEISAN manual."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from vestnik.formats.bulletins import reading
from vestnik.formats.bulletins.reading import divided, number, required, whole_number
from vestnik.records.bulletin import ArrivalRecord, Ellipse, MagnitudeRecord, OriginRecord, PickRecord
from vestnik.science.geodesy import KM_PER_DEG

Refinement = Callable[[OriginRecord, str], OriginRecord]

_MAGNITUDE_TYPES = {
    **{"L": "ML", "l": "Ml", "b": "mb", "B": "mB", "s": "Ms", "S": "MS"},
    **{"W": "MW", "w": "Mw", "C": "Mc", "G": "MbLg", "N": "MN", "n": "Mn"},
}
_ONSETS = {"I": "impulsive", "E": "emergent"}
_POLARITIES = {"C": "positive", "U": "positive", "+": "positive", "D": "negative", "-": "negative"}
_VERSION_2_TIME = re.compile(r".{26}[ \d]{4} [ \d]{2}\.\d")
_AMPLITUDE_PHASE = re.compile(r"I?A|IV|V[mM]")
_UNKNOWN_VELOCITY = 999
_UNKNOWN_ERROR = 999.9
# SEISAN carries neither hours into the next day nor seconds into the next minute.
_MOST_HOURS = 48
_MOST_SECONDS = 1000


@dataclass(frozen=True, slots=True)
class Phase:
    pick: PickRecord
    arrival: ArrivalRecord | None
    """None for an amplitude, and for an onset without a name."""


def origin_time(line: str, seconds_end: int = 20) -> datetime:
    year, month, day, hour, minute = (
        whole_number(line[start:end], "date or time") or 0
        for start, end in ((1, 5), (6, 8), (8, 10), (11, 13), (13, 15))
    )
    # Early files give the year within the 20th century.
    midnight = reading.midnight_of(year + 1900 if 0 < year < 100 else year, month, day)
    return midnight + reading.clock(hour, minute, number(line[16:seconds_end], "second") or 0)


def origin(line: str) -> OriginRecord | None:
    """From a line of type 1; None if it has no epicentre."""
    if not line[23:38].strip():
        return None
    return OriginRecord(
        **_hypocentre(line[23:30], line[30:38], line[38:43]),
        time=origin_time(line),
        depth_fixed=line[43].upper() == "F",
        author=line[45:48].strip() or None,
        station_count=whole_number(line[48:51], "number of stations"),
        rms_s=number(line[51:55], "RMS"),
        magnitudes=tuple(magnitudes(line)),
    )


def _hypocentre(latitude: str, longitude: str, depth: str) -> dict[str, Any]:
    return reading.hypocentre(
        required(number(latitude, "latitude"), "latitude"),
        required(number(longitude, "longitude"), "longitude"),
        number(depth, "depth"),
    )


def magnitudes(line: str) -> Iterator[MagnitudeRecord]:
    for start in (55, 63, 71):
        if (value := number(line[start : start + 4], "magnitude")) is not None:
            kind = _MAGNITUDE_TYPES.get(line[start + 4], reading.UNSPECIFIED_MAGNITUDE)
            yield MagnitudeRecord(type=kind, value=value, author=line[start + 5 : start + 8].strip() or None)


def with_more_digits(origin: OriginRecord, line: str) -> OriginRecord:
    """From a line of type H. One that another solution has left behind is passed over."""
    time = origin_time(line, seconds_end=22)
    if abs((time - origin.time).total_seconds()) > 0.1 or not line[23:43].strip():
        return origin
    rms_s = number(line[53:59], "RMS")
    place = _hypocentre(line[23:32], line[33:43], line[44:52])
    return replace(origin, time=time, rms_s=origin.rms_s if rms_s is None else rms_s, **place)


def with_errors(origin: OriginRecord, line: str) -> OriginRecord:
    """From a line of type E. The first for an origin counts."""
    if origin.gap_deg is not None:
        return origin
    north_km, east_km = _error(line[24:30], "latitude error"), _error(line[32:38], "longitude error")
    return replace(
        origin,
        gap_deg=number(line[5:8], "gap"),
        time_error_s=number(line[14:20], "time error"),
        depth_error_km=_error(line[38:43], "depth error"),
        ellipse=_ellipse(north_km, east_km, number(line[43:55], "covariance") or 0.0),
    )


def _error(text: str, name: str) -> float | None:
    value = number(text, name)
    return None if value in (0, _UNKNOWN_ERROR) else value


def _ellipse(north_km: float | None, east_km: float | None, covariance_km2: float) -> Ellipse | None:
    """The axes of the covariance matrix. The file does not say at what confidence its errors are."""
    if north_km is None or east_km is None:
        return None
    mean, half_difference = (north_km**2 + east_km**2) / 2, (north_km**2 - east_km**2) / 2
    spread = math.hypot(half_difference, covariance_km2)
    if spread > mean:
        return None
    azimuth_deg = math.degrees(math.atan2(covariance_km2, half_difference)) / 2 % 180
    return Ellipse(math.sqrt(mean + spread), math.sqrt(mean - spread), azimuth_deg, None)


def add_phase(phases: list[Phase], line: str, header: str, origin_time: datetime) -> None:
    """From a line of type 4, whose version the line of type 7 above it tells, if there is one."""
    if not ("NTLO" in header if header else _VERSION_2_TIME.match(line)):
        if line[18:28].strip():
            phases.append(_phase(_version_1_pick(line, header, origin_time), line))
    elif line[26:37].strip():
        pick = _version_2_pick(line, origin_time)
        if (pick.phase or "").startswith("BAZ"):
            _add_direction(phases, pick, _direction(line[37:44], line[44:50]))
        elif pick.phase != "END":
            phases.append(_phase(pick, line))


def _time(hour: str, minute: str, second: str, origin_time: datetime) -> datetime:
    parts = (
        whole_number(hour, "hour") or 0,
        whole_number(minute, "minute") or 0,
        number(second, "second") or 0,
    )
    return reading.dated(reading.clock(*parts, most_hours=_MOST_HOURS, most_s=_MOST_SECONDS), origin_time)


def _direction(back_azimuth: str, velocity: str) -> dict[str, Any]:
    velocity_km_s = number(velocity, "apparent velocity")
    known = velocity_km_s and 1e-3 < velocity_km_s != _UNKNOWN_VELOCITY
    slowness_s_km = 1 / velocity_km_s if velocity_km_s and known else None
    return {"back_azimuth_deg": number(back_azimuth, "back azimuth"), "slowness_s_km": slowness_s_km}


def _amplitude(phase: str, amplitude: str, period: str) -> dict[str, Any]:
    """Phases such as IVmB_BB carry a velocity, which has no place in a pick."""
    if phase.startswith(("IV", "V")):
        return {}
    return {"amplitude_nm": number(amplitude, "amplitude"), "period_s": number(period, "period")}


def _version_1_pick(line: str, header: str, origin_time: datetime) -> PickRecord:
    # A long name runs over the columns of weight, mode and polarity.
    long_name = line[14] not in " 0123456789"
    phase = (line[10:18] if long_name else line[10:14]).strip()
    return PickRecord(
        **reading.codes(None, line[1:6], None, line[6:8]),
        **_direction(line[46:51], line[51:56]),
        **_amplitude(phase, line[33:40], line[40:45]),
        time=_time(line[18:20], line[20:22], line[22:29], origin_time),
        phase=phase or None,
        onset=_ONSETS.get(line[9].upper()),
        polarity=None if long_name else _POLARITIES.get(line[16]),
        evaluation_mode="automatic" if line[15] == "A" and not long_name else "manual",
        snr=number(line[56:60], "SNR") if header[57:60] == "SNR" else None,
    )


def _version_2_pick(line: str, origin_time: datetime) -> PickRecord:
    phase = line[16:24].strip()
    return PickRecord(
        **reading.codes(line[10:12], line[1:6], line[12:14] if line[10:14].strip() else None, line[6:9]),
        **(_amplitude(phase, line[37:44], line[44:50]) if _AMPLITUDE_PHASE.match(phase) else {}),
        time=_time(line[26:28], line[28:30], line[30:37], origin_time),
        phase=phase or None,
        onset=_ONSETS.get(line[15].upper()),
        polarity=_POLARITIES.get(line[43]),
        evaluation_mode="automatic" if line[25] == "A" else "manual",
        author=line[51:54].strip() or None,
    )


def _phase(pick: PickRecord, line: str) -> Phase:
    if not pick.phase or _AMPLITUDE_PHASE.match(pick.phase):
        return Phase(pick, None)
    arrival = ArrivalRecord(
        pick=pick,
        phase=pick.phase,
        residual_s=number(line[63:68], "time residual"),
        weight=divided(number(line[68:70], "weight"), 10),
        distance_deg=divided(number(line[70:75], "distance"), KM_PER_DEG),
        azimuth_deg=number(line[76:79], "azimuth to the station"),
    )
    return Phase(pick, arrival)


def _add_direction(phases: list[Phase], bearing: PickRecord, direction: dict[str, Any]) -> None:
    """Version 2 gives a direction on a line of its own, after the onset that it belongs to."""
    for index in reversed(range(len(phases))):
        pick, arrival = phases[index].pick, phases[index].arrival
        if arrival and (pick.station, pick.time) == (bearing.station, bearing.time):
            pick = replace(pick, **direction)
            phases[index] = Phase(pick, replace(arrival, pick=pick))
            return
    name = (bearing.phase or "").removeprefix("BAZ").lstrip("-")
    phases.append(Phase(replace(bearing, phase=name or None, **direction), None))

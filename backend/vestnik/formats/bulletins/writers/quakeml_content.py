"""The content of each QuakeML element, from a record's fields. Lengths are metres, slowness is s/deg."""

from collections.abc import Collection

from vestnik.formats.bulletins import vocabulary as words
from vestnik.formats.bulletins.writers.text import escaped, iso_time
from vestnik.records.bulletin import (
    ArrivalRecord,
    Ellipse,
    EventRecord,
    MagnitudeRecord,
    OriginRecord,
    PickRecord,
    StationMagnitudeRecord,
)
from vestnik.science.geodesy import KM_PER_DEG

# The schema's limits.
_CODE_LENGTH = 8
_TYPE_LENGTH = 32
_AUTHOR_LENGTH = 128


def element(tag: str, body: str | float | None) -> str:
    """Nothing if the body is absent or empty. Text must be escaped already."""
    return "" if body is None or body == "" else f"<{tag}>{body}</{tag}>"


def _quantity(tag: str, value: str | float | None, uncertainty: float | None = None) -> str:
    return (
        "" if value is None else f"<{tag}><value>{value}</value>{element('uncertainty', uncertainty)}</{tag}>"
    )


def _scaled(value: float | None, factor: float) -> float | None:
    """Without the noise that the product leaves in the last digits."""
    return None if value is None else float(f"{value * factor:.14g}")


def _word(tag: str, word: str | None, allowed: Collection[str]) -> str:
    return f"<{tag}>{word}</{tag}>" if word in allowed else ""


def _author(name: str | None) -> str:
    return f"<creationInfo><author>{escaped(name[:_AUTHOR_LENGTH])}</author></creationInfo>" if name else ""


def _evaluation(record: OriginRecord | PickRecord) -> str:
    mode = _word("evaluationMode", record.evaluation_mode, words.EVALUATION_MODES)
    return mode + _word("evaluationStatus", record.evaluation_status, words.EVALUATION_STATUSES)


def _waveform(record: PickRecord | StationMagnitudeRecord) -> str:
    station = escaped(record.station[:_CODE_LENGTH])
    text = f'<waveformID networkCode="{escaped(record.network)}" stationCode="{station}"'
    if record.location is not None:
        text += f' locationCode="{escaped(record.location[:_CODE_LENGTH])}"'
    if record.channel is not None:
        text += f' channelCode="{escaped(record.channel[:_CODE_LENGTH])}"'
    return text + "/>"


def event_content(event: EventRecord) -> str:
    """The type, and the description and label unless the kept XML has them."""
    kept = (event.xml or "").replace('"', "&quot;")
    text = _word("type", event.event_type, words.EVENT_TYPES)
    if event.description and (description := escaped(event.description)) not in kept:
        text += element("description", element("text", description))
    if event.simulated and words.SIMULATED_COMMENT not in kept:
        text += element("comment", element("text", words.SIMULATED_COMMENT))
    return text


def origin_content(origin: OriginRecord) -> str:
    quality = (
        element("usedPhaseCount", origin.phase_count)
        + element("usedStationCount", origin.station_count)
        + element("standardError", origin.rms_s)
        + element("azimuthalGap", origin.gap_deg)
    )
    return (
        _quantity("time", iso_time(origin.time), origin.time_error_s)
        + _quantity("latitude", origin.latitude)
        + _quantity("longitude", origin.longitude)
        + _quantity("depth", _scaled(origin.depth_km, 1000), _scaled(origin.depth_error_km, 1000))
        + element("depthType", "operator assigned" if origin.depth_fixed else None)
        + element("originUncertainty", _ellipse(origin.ellipse) if origin.ellipse else None)
        + element("quality", quality)
        + _evaluation(origin)
        + _author(origin.author)
    )


def _ellipse(ellipse: Ellipse) -> str:
    return (
        element("preferredDescription", "uncertainty ellipse")
        + element("maxHorizontalUncertainty", _scaled(ellipse.major_km, 1000))
        + element("minHorizontalUncertainty", _scaled(ellipse.minor_km, 1000))
        + element("azimuthMaxHorizontalUncertainty", ellipse.azimuth_deg)
        + element("confidenceLevel", ellipse.confidence_percent)
    )


def arrival_content(arrival: ArrivalRecord) -> str:
    return (
        f"<phase>{escaped(arrival.phase[:_TYPE_LENGTH])}</phase>"
        + element("azimuth", arrival.azimuth_deg)
        + element("distance", arrival.distance_deg)
        + element("timeResidual", arrival.residual_s)
        + element("timeWeight", arrival.weight)
    )


def pick_content(pick: PickRecord) -> str:
    return (
        _quantity("time", iso_time(pick.time), pick.time_error_s)
        + _waveform(pick)
        + _quantity("horizontalSlowness", _scaled(pick.slowness_s_km, KM_PER_DEG))
        + _quantity("backazimuth", pick.back_azimuth_deg)
        + _word("onset", pick.onset, words.ONSETS)
        + element("phaseHint", pick.phase and escaped(pick.phase[:_TYPE_LENGTH]))
        + _word("polarity", pick.polarity, words.POLARITIES)
        + _evaluation(pick)
        + _author(pick.author)
    )


def pick_amplitude_content(pick: PickRecord) -> str:
    """QuakeML keeps signal-to-noise ratios in amplitudes, so a ratio alone becomes an amplitude's value."""
    if pick.amplitude_nm is not None:
        return amplitude_content(pick) + element("snr", pick.snr)
    if pick.snr is None:
        return ""
    ratio = _quantity("genericAmplitude", pick.snr) + "<type>snr</type><unit>dimensionless</unit>"
    return ratio + element("snr", pick.snr) + _waveform(pick)


def amplitude_content(record: PickRecord | StationMagnitudeRecord) -> str:
    value = _quantity("genericAmplitude", _scaled(record.amplitude_nm, 1e-9))
    return f"{value}<unit>m</unit>{_quantity('period', record.period_s)}{_waveform(record)}"


def magnitude_content(magnitude: MagnitudeRecord) -> str:
    return (
        _quantity("mag", magnitude.value, magnitude.uncertainty)
        + element("type", escaped(magnitude.type[:_TYPE_LENGTH]))
        + element("stationCount", magnitude.station_count)
        + _author(magnitude.author)
    )


def station_magnitude_content(reading: StationMagnitudeRecord, magnitude_type: str) -> str:
    return (
        _quantity("mag", reading.value)
        + element("type", escaped(magnitude_type[:_TYPE_LENGTH]))
        + _waveform(reading)
    )

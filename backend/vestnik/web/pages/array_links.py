"""The addresses of an array's pages."""

from datetime import date, datetime, timedelta
from urllib.parse import quote

from vestnik.pipeline.array_recordings import Sensors
from vestnik.pipeline.array_views import LONGEST_PMCC_S
from vestnik.records.time import Span, from_seconds
from vestnik.store.tables.detections import Detection, Method
from vestnik.web.pages import links

_AROUND_FAMILY_S = 180


def page(name: str, view: str = "") -> str:
    return f"/arrays/{quote(name, safe='')}/{view}".rstrip("/")


def stamp(moment: datetime) -> str:
    """A time as it is written in a form or a URL."""
    return moment.isoformat(timespec="milliseconds")[:23].rstrip("0").rstrip(".")


def during(span: Span) -> dict[str, str]:
    return {"start": stamp(span.start), "end": stamp(span.end)}


def whole_seconds(start_s: float, end_s: float) -> Span:
    return Span(from_seconds(round(start_s)), from_seconds(round(end_s)))


def window_of(detection: Detection) -> dict[str, str]:
    """The analysis's choices that show a detection: its onset, or the middle of a PMCC family."""
    end = detection.end_time or detection.time
    time = detection.time + (end - detection.time) / 2
    band = {"low_hz": detection.low_hz, "high_hz": detection.high_hz}
    sensors = Sensors.INFRASOUND if detection.method == Method.PMCC else Sensors.SEISMIC
    return {"onset": stamp(time), "sensors": sensors} | {key: f"{hz:g}" for key, hz in band.items() if hz}


def detection(name: str, found: Detection) -> str:
    """A PMCC family opens in the PMCC view, and any other detection in the beam's."""
    if found.method != Method.PMCC:
        return links.to(page(name, "analysis"), window_of(found))
    span = Span(found.time, found.end_time or found.time).widened(_AROUND_FAMILY_S, _AROUND_FAMILY_S)
    end = min(span.end, span.start + timedelta(seconds=LONGEST_PMCC_S[Sensors.INFRASOUND]))
    return links.to(page(name, "pmcc"), during(Span(span.start, end)) | {"sensors": Sensors.INFRASOUND})


def source(source_id: int) -> str:
    return f"/infrasound/sources/{source_id}"


def bulletin(day: date) -> str:
    return f"/infrasound?day={day}"

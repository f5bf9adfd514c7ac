"""An array's elements compared on one strong signal, which all of them should record alike."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.pipeline.array_elements import Elements, load_elements
from vestnik.pipeline.work import DETECTION_REACH_S
from vestnik.records.arrays import FloatArray
from vestnik.records.response import Quantity
from vestnik.records.time import Span, from_seconds
from vestnik.science.array.calibration import ElementSpectra, element_spectra
from vestnik.science.array.geometry import slowness_vector
from vestnik.science.array.record import ArrayRecord
from vestnik.store.archive import Archive
from vestnik.store.queries.filters import TimeFilter
from vestnik.store.queries.sources import ALL_TIME
from vestnik.store.tables.arrays import Array
from vestnik.store.tables.detections import Detection, Method

_SEISMIC_S, _INFRASOUND_S = 20.0, 60.0
_ODD_DB = {"seismic": 6.0, "infrasound": 3.0}
"""The ground under a seismometer can double a wave's amplitude. Air is the same at every element."""


@dataclass(frozen=True, kw_only=True)
class ElementSpectrum:
    channel: str
    difference_db: list[float]
    """From the median of the elements, at each frequency."""
    odd_because: str | None


@dataclass(frozen=True, kw_only=True)
class Comparison:
    kind: Literal["seismic", "infrasound"]
    detection_id: int | None = None
    start: datetime | None = None
    end: datetime | None = None
    frequency_hz: list[float] = field(default_factory=list)
    """Third octaves in which the signal is 10 dB above the noise."""
    median_db: list[float] = field(default_factory=list)
    unit: str | None = None
    """What `median_db` is relative to. In counts, unequal gains show as differences too."""
    elements: list[ElementSpectrum] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    no_spectra_because: str | None = None


def compare_elements(
    db: Session, archive: Archive, array: Array, period: TimeFilter = ALL_TIME, *, infrasound: bool
) -> Comparison:
    """On the period's strongest detection."""
    kind: Literal["seismic", "infrasound"] = "infrasound" if infrasound else "seismic"
    if (strongest := _strongest(db, array, period, infrasound=infrasound)) is None:
        return Comparison(kind=kind, no_spectra_because="the array has detected nothing to compare them on")
    window = _window(strongest)
    reach = window.widened(DETECTION_REACH_S, DETECTION_REACH_S)
    elements = load_elements(db, archive, array, reach, infrasound=infrasound)
    record = elements.record if elements else None
    spectra = _spectra(record, strongest, window) if record else None
    if not (elements and record and spectra):
        because = "its strongest detection is not 10 dB above the noise on two or more elements"
        return Comparison(kind=kind, detection_id=strongest.id, no_spectra_because=because)
    unit, gain_db = _scale(record, spectra.frequency_hz)
    broken = [channel for row, channel in enumerate(elements.used) if row not in spectra.rows]
    return Comparison(
        kind=kind,
        detection_id=strongest.id,
        start=window.start,
        end=window.end,
        frequency_hz=spectra.frequency_hz.round(3).tolist(),
        median_db=(spectra.median_db - gain_db).round(1).tolist(),
        unit=unit,
        elements=sorted(_judged(elements, spectra, _ODD_DB[kind]), key=lambda element: element.channel),
        left_out=elements.left_out | {channel.name: "it has a gap in the signal" for channel in broken},
    )


def _strongest(db: Session, array: Array, period: TimeFilter, *, infrasound: bool) -> Detection | None:
    method, strength = (Method.PMCC, Detection.f_statistic) if infrasound else (Method.BEAM, Detection.snr)
    own = select(Detection).filter_by(array_id=array.id, method=method, superseded=False)
    ranked = own.where(*period.during(Detection.time)).order_by(strength.desc().nulls_last(), Detection.time)
    return db.scalar(ranked.limit(1))


def _window(detection: Detection) -> Span:
    """From just before a seismic onset, or around a PMCC family's loudest pixel."""
    start_s, length_s = detection.time.timestamp() - 3, _SEISMIC_S
    if detection.method == Method.PMCC:
        pixels, length_s = detection.pixels, _INFRASOUND_S
        if pixels is not None and len(pixels):
            start_s = pixels["time_s"][pixels["amplitude"].argmax()] - length_s / 2
    return Span(from_seconds(round(start_s)), from_seconds(round(start_s) + length_s))


def _spectra(record: ArrayRecord, detection: Detection, window: Span) -> ElementSpectra | None:
    slowness = slowness_vector(detection.back_azimuth_deg or 0, detection.slowness_s_km or 0)
    delays_s = record.geometry.delays_s(slowness, through_rock=detection.method == Method.BEAM)
    return element_spectra(record, delays_s, window.start.timestamp(), window.seconds)


def _scale(record: ArrayRecord, frequency_hz: FloatArray) -> tuple[str, FloatArray]:
    """The unit of power density, and the instrument's gain in dB that gives it."""
    if response := record.response:
        quantity, unit = (
            (Quantity.VELOCITY, "(m/s)²/Hz") if response.is_seismic else (Quantity.PRESSURE, "Pa²/Hz")
        )
        if np.isfinite(gain_db := 20 * np.log10(np.abs(response.at(frequency_hz, quantity)))).all():
            return unit, gain_db
    return "counts²/Hz", np.zeros(len(frequency_hz))


def _judged(elements: Elements, spectra: ElementSpectra, least_db: float) -> list[ElementSpectrum]:
    (worst_db, at_hz), odd = spectra.worst_octaves(), spectra.odd(least_db)

    def oddity(i: int) -> str:
        side = "above" if worst_db[i] > 0 else "below"
        return f"it is {abs(worst_db[i]):.0f} dB {side} the median near {at_hz[i]:.2g} Hz"

    return [
        ElementSpectrum(
            channel=elements.used[row].name,
            difference_db=spectra.difference_db[i].round(1).tolist(),
            odd_because=oddity(i) if odd[i] else None,
        )
        for i, row in enumerate(spectra.rows)
    ]

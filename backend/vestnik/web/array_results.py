"""Analyses' results as the API's items, whose numbers the pages show too."""

from typing import Any

import numpy as np

from vestnik.pipeline.array_recordings import Recording
from vestnik.pipeline.array_views import Pmcc, WindowFk
from vestnik.records.arrays import FloatArray
from vestnik.records.time import from_seconds
from vestnik.science.array.families import Family
from vestnik.science.array.geometry import Direction, back_azimuth_deg
from vestnik.science.array.scan import Band, Slide
from vestnik.web.api.items import array_analyses as items


def fk_item(name: str, recording: Recording, found: WindowFk) -> items.FkItem:
    window, fit = found.window, found.scan.fit
    gapped = {c: "it has a gap in this window" for c in recording.channels if c not in found.channels}
    elements: dict[str, Any] = {"channels": found.channels, "left_out": recording.left_out | gapped}
    return items.FkItem(
        **_analysis(name, recording, window.band_hz) | elements,
        **_direction(fit.direction),
        time=from_seconds(window.start_s),
        window_s=window.seconds,
        f_statistic=_short(fit.f_statistic),
        relative_power=_short(fit.relative_power),
        no_direction_because=found.geometry.no_direction_because,
        slowness_along_line_s_km=found.along_line_s_km,
        grid_s_km=found.scan.axis_s_km.round(6).tolist(),
        power=found.scan.power[::-1, ::-1].astype(float).round(3).tolist(),
    )


def track_item(name: str, recording: Recording, band_hz: Band, slide: Slide) -> items.TrackItem:
    points = [
        items.TrackPoint(time=from_seconds(time_s), relative_power=_short(power), **_heading(slowness))
        for time_s, slowness, power in zip(slide.time_s, slide.slowness, slide.relative_power, strict=True)
    ]
    return items.TrackItem(
        **_analysis(name, recording, band_hz),
        window_s=slide.window_s,
        no_direction_because=recording.record.geometry.no_direction_because,
        points=points,
    )


def beam_item(name: str, recording: Recording, band_hz: Band, counts: FloatArray) -> items.BeamItem:
    record = recording.record
    per_count, unit = recording.scale(band_hz)
    return items.BeamItem(
        **_analysis(name, recording, band_hz),
        start=from_seconds(record.start_s + record.index(recording.span.start.timestamp()) / record.rate_hz),
        rate_hz=record.rate_hz,
        unit=unit,
        samples=[_short(value) if np.isfinite(value) else None for value in counts * per_count],
    )


def pmcc_item(name: str, recording: Recording, found: Pmcc) -> items.PmccItem:
    pixels = [
        items.PixelItem(
            time=from_seconds(pixel["time_s"]),
            elements=int(pixel["elements"]),
            family=family,
            **_heading(pixel["slowness"]),
            **{key: _short(pixel[key]) for key in ("low_hz", "high_hz", "correlation", "consistency_s")},
        )
        for pixel, family in zip(found.pixels, found.family_of_pixel, strict=True)
    ]
    return items.PmccItem(
        **_analysis(name, recording, (found.plan.edges_hz[0], found.plan.edges_hz[-1])),
        window_s=found.plan.window_s,
        step_s=found.plan.step_s,
        no_direction_because=recording.record.geometry.no_direction_because,
        families=[_family_item(recording, family) for family in found.families],
        pixels=pixels,
    )


def _family_item(recording: Recording, family: Family) -> items.FamilyItem:
    pixels, (per_count, unit) = family.pixels, recording.scale((family.frequency_hz, family.frequency_hz))
    return items.FamilyItem(
        **_direction(family.direction),
        time=from_seconds(family.start_s),
        end_time=from_seconds(family.end_s),
        low_hz=_short(pixels["low_hz"].min()),
        high_hz=_short(pixels["high_hz"].max()),
        frequency_hz=_short(family.frequency_hz),
        f_statistic=_short(family.f_statistic),
        correlation=_short(pixels["correlation"].mean()),
        consistency_s=_short(pixels["consistency_s"].mean()),
        elements=int(pixels["elements"].max()),
        pixels=len(pixels),
        amplitude=_short(family.amplitude * per_count),
        unit=unit,
    )


def _analysis(name: str, recording: Recording, band_hz: Band) -> dict[str, Any]:
    shared = ("sensors", "reference", "channels", "left_out", "simulated")
    return {"array": name, "low_hz": band_hz[0], "high_hz": band_hz[1]} | {
        key: getattr(recording, key) for key in shared
    }


def _direction(direction: Direction | None) -> dict[str, Any]:
    if direction is None:
        return {}
    measured, slowness, error = vars(direction), direction.slowness_s_km, direction.slowness_error_s_km
    # A wave that may have come from straight below has no velocity worth stating.
    velocity = {"velocity_km_s": 1 / slowness, "velocity_error_km_s": error / slowness**2}
    return {key: _short(value) for key, value in (measured | (velocity if slowness > error else {})).items()}


def _heading(slowness: FloatArray) -> dict[str, Any]:
    return {
        "back_azimuth_deg": _short(float(back_azimuth_deg(slowness))),
        "slowness_s_km": _short(np.hypot(*slowness)),
    }


def _short(value: float) -> float:
    return float(f"{value:.5g}")

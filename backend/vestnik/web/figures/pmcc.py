"""PMCC pixels by time and frequency, coloured by back azimuth or by velocity."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from vestnik.pipeline.array_recordings import Sensors
from vestnik.web.api.items.array_analyses import PixelItem, PmccItem
from vestnik.web.figures.drawing import Axis, azimuth_colour, rising_colour

VELOCITY_KM_S = {Sensors.SEISMIC: Axis(2.5, 25, log=True), Sensors.INFRASOUND: Axis(0.25, 0.5)}
POLAR_KM_S = {Sensors.SEISMIC: Axis(1.5, 40, log=True), Sensors.INFRASOUND: Axis(0.15, 0.55)}
"""It starts below the slowest wave, which would otherwise lose its azimuth in the centre."""
_AZIMUTH_STEP_DEG = 2


class Patch(NamedTuple):
    """All the pixels of one colour, as a path in a square of side 1000."""

    path: str
    colour: str
    value: float
    in_family: bool


def frequency_axis(result: PmccItem) -> Axis:
    return Axis(result.low_hz, result.high_hz, log=True)


def velocity_km_s(pixel: PixelItem) -> float:
    return 1 / max(pixel.slowness_s_km, 1e-3)


def azimuth_patches(result: PmccItem, time: Axis) -> list[Patch]:
    def azimuth_deg(pixel: PixelItem) -> float:
        return round(pixel.back_azimuth_deg / _AZIMUTH_STEP_DEG) * _AZIMUTH_STEP_DEG % 360

    return _patches(result, time, azimuth_deg, azimuth_colour)


def velocity_patches(result: PmccItem, time: Axis) -> list[Patch]:
    scale = VELOCITY_KM_S[result.sensors]
    return _patches(
        result,
        time,
        lambda pixel: float(f"{velocity_km_s(pixel):.2g}"),
        lambda velocity: rising_colour(scale.share(velocity)),
    )


def _patches(
    result: PmccItem, time: Axis, value_of: Callable[[PixelItem], float], colour_of: Callable[[float], str]
) -> list[Patch]:
    frequency, boxes = frequency_axis(result), defaultdict(list)
    for pixel in result.pixels:
        left, right = (
            1000 * time.share(pixel.time.timestamp() + side * result.step_s / 2) for side in (-1, 1)
        )
        bottom, top = (1000 - 1000 * frequency.share(hz) for hz in (pixel.low_hz, pixel.high_hz))
        box = f"M{left:.1f} {top:.0f}H{right:.1f}V{bottom:.0f}H{left:.1f}z"
        boxes[pixel.family is not None, value_of(pixel)].append(box)
    return [
        Patch("".join(paths), colour_of(value), value, in_family)
        for (in_family, value), paths in sorted(boxes.items())
    ]

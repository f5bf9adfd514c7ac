"""What the server draws as SVG is made with: axes, traces, colour scales and shaded grids.

Such drawings need no script, and are quick enough to be made anew while the reader drags.
"""

import base64
import math
import struct
import zlib
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.time import Span, from_seconds

_TIME_STEPS_S = (0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 10800)
_COLUMNS = 900
_AZIMUTH_TOKENS = (*(f"azimuth-{degrees}" for degrees in range(0, 360, 60)), "azimuth-0")
_RISING_TOKENS = tuple(f"level-{step}" for step in range(1, 6))
POWER_LAYERS = 4


class Tick(NamedTuple):
    share: float
    label: str


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    log: bool = False

    @classmethod
    def of_time(cls, span: Span) -> Self:
        return cls(span.start.timestamp(), span.end.timestamp())

    def share(self, value: float) -> float:
        """From 0 at the low end to 1 at the high end. What lies beyond an end is put on it."""
        value = min(max(value, self.low), self.high)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def ticks(self, most: int = 5) -> list[Tick]:
        return self.ticks_at(*self.round_values(most))

    def round_values(self, most: int = 5) -> list[float]:
        if self.log:
            return [digit * 10.0**power for power in range(-2, 3) for digit in (1, 2, 5)]
        return self._multiples(round_step((self.high - self.low) / most))

    def ticks_at(self, *values: float) -> list[Tick]:
        return [
            Tick(self.share(v), f"{v:g}".replace("-", "−"))
            for v in values
            if self.low <= v <= self.high * (1 + 1e-9)
        ]

    def time_ticks(self, most: int = 8) -> list[Tick]:
        step_s = next(step for step in _TIME_STEPS_S if (self.high - self.low) / step <= most)
        length = 10 if step_s < 1 else 8 if step_s < 60 else 5
        return [
            Tick(self.share(time_s), f"{from_seconds(time_s + 1e-3):%H:%M:%S.%f}"[:length])
            for time_s in self._multiples(step_s)
        ]

    def _multiples(self, step: float) -> list[float]:
        return [n * step for n in range(math.ceil(self.low / step), math.floor(self.high / step + 1e-9) + 1)]


def round_step(least: float) -> float:
    """The first of 1, 2 and 5 times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least * (1 - 1e-9))


class Wiggle(NamedTuple):
    """A path that is `width` long, and reaches from -100 to 100 at full scale."""

    path: str
    width: int


def wiggle(samples: FloatArray, full_scale: float) -> Wiggle:
    """Broken at each NaN. A long trace keeps the highest and lowest sample of each column."""
    if (each := len(samples) // _COLUMNS) >= 3:
        edges = np.linspace(0, len(samples), len(samples) // each, endpoint=False).astype(int)
        samples = np.column_stack([ends.reduceat(samples, edges) for ends in (np.fmin, np.fmax)]).ravel()
    heights = np.rint(np.clip(-100 * samples / (full_scale or 1), -150, 150))
    known = np.flatnonzero(np.isfinite(heights))
    stretches = (run for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(run) > 1)
    path = "".join(
        f"M{run[0]} {heights[run[0]]:.0f}l1 "
        + " 1 ".join(map(str, np.diff(heights[run]).astype(int).tolist()))
        for run in stretches
    )
    return Wiggle(path, len(samples))


def azimuth_colour(degrees: float) -> str:
    """On a scale that comes back to its start, as the compass does."""
    return _between(_AZIMUTH_TOKENS, degrees % 360 / 360)


def rising_colour(share: float) -> str:
    return _between(_RISING_TOKENS, share)


def _between(tokens: tuple[str, ...], share: float) -> str:
    step = min(int(position := share * (len(tokens) - 1)), len(tokens) - 2)
    return f"color-mix(in oklab,var(--{tokens[step]}),var(--{tokens[step + 1]}) {position - step:.0%})"


def shading(shares: FloatArray) -> list[str]:
    """A grid of values from 0 to 1, top row first, as masks for the colours `--density-1` and up.

    Each colour is laid over the last through its mask, so one picture serves both themes.
    """
    return [_grey_picture(np.clip(POWER_LAYERS * shares - layer, 0, 1)) for layer in range(POWER_LAYERS)]


def _grey_picture(shares: FloatArray) -> str:
    """An 8-bit greyscale PNG, as a data URL. Each row starts with a zero, for no filter."""
    rows = np.pad(np.rint(255 * shares).astype(np.uint8), ((0, 0), (1, 0)))
    header = struct.pack(">IIB4x", shares.shape[1], shares.shape[0], 8)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND")
    body = b"".join(struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return "data:image/png;base64," + base64.b64encode(b"\x89PNG\r\n\x1a\n" + body).decode()


def on_dial(azimuth_deg: float, radius: float) -> tuple[float, float]:
    """Right and down from the centre, with north up."""
    heading = math.radians(azimuth_deg)
    return round(radius * math.sin(heading), 1), round(-radius * math.cos(heading), 1)

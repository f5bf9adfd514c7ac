"""The channels on trial, and their healthy days."""

from datetime import UTC, datetime, timedelta
from functools import lru_cache

import numpy as np

from vestnik.records.codes import SIMULATED_NETWORK, ChannelId
from vestnik.records.time import DAY, Span
from vestnik.records.waveform import Trace
from vestnik.simulate.health.backgrounds import Background
from vestnik.simulate.health.recording import record_healthy
from vestnik.simulate.health.vaults import Place, Vault

FIRST_DAY = datetime(2023, 1, 2, tzinfo=UTC)
DAYS = 28
_GROUND = (Background.QUIETEST, Background.ANMO, Background.KW1)
_ALONE = [("MHZ", 5.0)] * 6 + [("MHE", 5.0)] * 3 + [("LHZ", 1.0)] * 3 + [("BHZ", 20.0)]
_ELEMENTS = 4


def day_number(number: int) -> Span:
    return Span(FIRST_DAY + number * DAY, FIRST_DAY + (number + 1) * DAY)


def network(seed: int) -> list[Vault]:
    """Thirteen lone channels, two seismic arrays and one of microbarometers, each with its own weather."""
    rng = np.random.default_rng([seed, 0])

    def place(background: Background) -> Place:
        return Place(
            background=background,
            seed=int(rng.integers(2**31)),
            longitude=rng.uniform(-180, 180),
            daytime_db=rng.uniform(0, 8.5),
            exposure=rng.uniform(0, 1),
        )

    def array(name: str, code: str, at: Place, radius_km: float) -> list[Vault]:
        offsets_km = radius_km * np.exp(2j * np.pi * np.arange(_ELEMENTS) / (_ELEMENTS - 1))
        return [
            Vault(channel=_codes(f"{name}{n}", code), place=at, rate_hz=5.0, east_km=z.real, north_km=z.imag)
            for n, z in enumerate([0j, *offsets_km[1:].tolist()])
        ]

    return [
        *(
            Vault(channel=_codes(f"S{n}", code), place=place(_GROUND[(n + seed) % 3]), rate_hz=rate_hz)
            for n, (code, rate_hz) in enumerate(_ALONE)
        ),
        *array("A", "MHZ", place(Background.ANMO), 0.6),
        *array("B", "MHZ", place(Background.KW1), 2.0),
        *array("P", "MDF", place(Background.I59H1), 0.12),
    ]


def _codes(station: str, code: str) -> ChannelId:
    return ChannelId(SIMULATED_NETWORK, station, "", code)


@lru_cache(maxsize=4)
def healthy_day(vault: Vault, number: int) -> Trace:
    return record_healthy(vault, day_number(number))


def dropouts(vault: Vault, number: int) -> list[Span]:
    """One day in five loses up to five minutes on the way, which is no outage."""
    rng = np.random.default_rng([vault.place.seed, number])
    start = day_number(number).start + timedelta(seconds=rng.uniform(600, 85_000))
    return [Span(start, start + timedelta(seconds=rng.uniform(1, 300)))] if rng.uniform() < 0.2 else []

"""Simulated channels with weeks of weather behind them."""

from datetime import UTC, datetime
from functools import lru_cache

from vestnik.records.codes import ChannelId
from vestnik.records.time import DAY, HOUR, Span
from vestnik.simulate.health.backgrounds import Background
from vestnik.simulate.health.faults import broken
from vestnik.simulate.health.recording import record_healthy
from vestnik.simulate.health.vaults import Place, Vault

MONDAY = datetime(2021, 3, 1, tzinfo=UTC)
PLACE = Place(background=Background.ANMO, seed=7)


def at(day, hour=0):
    return MONDAY + day * DAY + hour * HOUR


def day_span(day):
    return Span(at(day), at(day + 1))


def vault_of(station, *, place=PLACE, rate_hz=1.0, code="LHZ", **offsets_km):
    return Vault(channel=ChannelId("SY", station, "", code), place=place, rate_hz=rate_hz, **offsets_km)


@lru_cache(maxsize=64)
def healthy(vault, day):
    return record_healthy(vault, day_span(day))


def recorded(vault, day, *breakages):
    return broken(healthy(vault, day), breakages)

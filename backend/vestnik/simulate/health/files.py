"""Vaults as StationXML."""

import math
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from obspy import UTCDateTime
from obspy.core.inventory import (
    Channel,
    InstrumentSensitivity,
    Inventory,
    Network,
    PolesZerosResponseStage,
    Response,
    Site,
    Station,
)

from vestnik.records.codes import SIMULATED_NETWORK
from vestnik.science.geodesy import KM_PER_DEG
from vestnik.simulate import sensor
from vestnik.simulate.health.vaults import BAROMETER_POLE_RAD_S, COUNTS_PER_PA, Vault

_ELEVATION_M = 900.0


def write_vaults(names: Mapping[Vault, str], path: Path, since: datetime | None = None) -> Path:
    """A station for each vault, under the name given."""
    stations = [_station(vault, name, UTCDateTime(since or "2000-01-01")) for vault, name in names.items()]
    network = Network(SIMULATED_NETWORK, stations, description="Simulated network")
    Inventory([network], source="Vestnik simulator").write(str(path), format="STATIONXML")
    return path


def _station(vault: Vault, name: str, since: UTCDateTime) -> Station:
    codes, place = vault.channel, vault.place
    latitude = place.latitude + vault.north_km / KM_PER_DEG
    longitude = place.longitude + vault.east_km / KM_PER_DEG / math.cos(math.radians(latitude))
    position = (round(latitude, 5), round(longitude, 5), _ELEVATION_M)
    azimuth, dip = sensor.ORIENTATIONS.get(f"BH{codes.channel[-1]}", (0.0, 0.0))
    channel = Channel(
        codes.channel,
        codes.location,
        *position,
        depth=0,
        azimuth=azimuth,
        dip=dip,
        sample_rate=vault.rate_hz,
        start_date=since,
        response=_barometer() if vault.is_pressure else _seismometer(),
    )
    return Station(codes.station, *position, channels=[channel], site=Site(name), start_date=since)


def _seismometer() -> Response:
    return Response.from_paz(
        list(sensor.ZEROS_RAD_S), list(sensor.POLES_RAD_S), sensor.COUNTS_PER_M_S, output_units="COUNTS"
    )


def _barometer() -> Response:
    stage = PolesZerosResponseStage(
        1, COUNTS_PER_PA, 1.0, "PA", "COUNTS", "LAPLACE (RADIANS/SECOND)", 1.0, [0j], [BAROMETER_POLE_RAD_S]
    )
    sensitivity = InstrumentSensitivity(COUNTS_PER_PA, 1.0, "PA", "COUNTS")
    return Response(instrument_sensitivity=sensitivity, response_stages=[stage])

"""A scenario as StationXML and miniSEED, so that it comes in by the same door as real records."""

from collections.abc import Iterator
from pathlib import Path

from obspy import UTCDateTime
from obspy.core.inventory import Channel, Inventory, Network, Response, Station
from obspy.core.inventory import Site as SiteName

from vestnik.formats.waveforms import miniseed
from vestnik.records.codes import SIMULATED_NETWORK
from vestnik.records.time import Span
from vestnik.simulate import sensor
from vestnik.simulate.recording import record
from vestnik.simulate.scenario import Scenario, Site


def write_scenario(scenario: Scenario, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    write_stations(scenario, folder)
    list(write_records(scenario, folder, scenario.span))
    return folder


def write_stations(scenario: Scenario, folder: Path) -> Path:
    stations = [_station(scenario, site) for site in scenario.sites]
    network = Network(SIMULATED_NETWORK, stations, description="Simulated network")
    path = folder / "stations.xml"
    Inventory([network], source="Vestnik simulator").write(str(path), format="STATIONXML")
    return path


def write_records(scenario: Scenario, folder: Path, span: Span) -> Iterator[Path]:
    """A file for each station, yielded as it is written."""
    for site in scenario.sites:
        path = folder / f"{site.code}.{span.start:%Y%m%dT%H%M%S}.mseed"
        path.write_bytes(
            b"".join(miniseed.encode(record(scenario, site, c, span)) for c in sensor.ORIENTATIONS)
        )
        yield path


def _station(scenario: Scenario, site: Site) -> Station:
    place = (site.latitude, site.longitude, site.elevation_m)
    since = UTCDateTime(min(scenario.span.start.year, 2000), 1, 1)
    response = Response.from_paz(
        list(sensor.ZEROS_RAD_S), list(sensor.POLES_RAD_S), sensor.COUNTS_PER_M_S, output_units="COUNTS"
    )
    channels = [
        Channel(
            code,
            "",
            *place,
            depth=0,
            azimuth=azimuth,
            dip=dip,
            sample_rate=scenario.rate_hz,
            start_date=since,
            response=response,
        )
        for code, (azimuth, dip) in sensor.ORIENTATIONS.items()
    ]
    name = SiteName(f"Simulated site {scenario.sites.index(site) + 1}")
    return Station(site.code, *place, channels=channels, site=name, start_date=since)

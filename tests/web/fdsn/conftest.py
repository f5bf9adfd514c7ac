"""One centre behind a real server: ObsPy's example inventory, a few stations of our own, and a bulletin."""

from pathlib import Path

import httpx
import obspy
import pytest
from obspy.clients.fdsn import Client

from tests.support.api_rows import add_channel, fill_centre
from tests.support.api_waveforms import BOUNDARY, TRACES
from tests.support.live_server import live_server
from vestnik.formats.base import Source
from vestnik.formats.metadata.stationxml import FORMATS
from vestnik.store.inventory import save_inventory

EXAMPLE = Path(obspy.__file__).parent / "core" / "data" / "BW_GR_misc.xml"


@pytest.fixture(scope="package")
def address(open_centre, tmp_path_factory):
    long_codes = tmp_path_factory.mktemp("metadata") / "long.xml"
    inventory = obspy.read_inventory(EXAMPLE).select(station="FUR", channel="BHZ")
    inventory[0].code, inventory[0][0].code, inventory[0][0][0].code = "KZ", "MKAR31", "bz"
    inventory.write(long_codes, "STATIONXML")
    with open_centre() as centre:
        with centre.transaction() as db:
            fill_centre(db)
            add_channel(
                db, "XY.TONGA.10.BHZ", -17.0, -179.0, site='A|B "<script>', end=BOUNDARY, sensor="old"
            )
            add_channel(db, "XY.TONGA.10.BHZ", -17.0, -179.0, start=BOUNDARY, sensor="new")
            for path in (EXAMPLE, long_codes):
                for read in FORMATS[0].read(Source.of(path)):
                    save_inventory(db, read.networks, read.stations, read.channels)
            centre.archive.add(db, TRACES)
        with live_server(centre) as address:
            yield address


@pytest.fixture(scope="package")
def fdsn(address):
    return Client(address)


@pytest.fixture(scope="package")
def http(address):
    with httpx.Client(base_url=f"{address}/fdsnws/", trust_env=False) as client:
        yield client

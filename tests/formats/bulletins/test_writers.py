import csv
import html
import io
import json
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from tests.support.bulletins import (
    ALTAI,
    arrival,
    event,
    is_valid_quakeml,
    magnitude,
    obspy_reads,
    origin,
    pick,
    read,
    written,
)
from vestnik.formats.bulletins.writers import WRITERS, write_fdsn_text
from vestnik.records.bulletin import Ellipse, StationMagnitudeRecord

READING = StationMagnitudeRecord(network="KZ", station="MKAR", value=6.4, amplitude_nm=812.5, period_s=0.8)
ONSET = {"polarity": "negative", "onset": "emergent", "evaluation_mode": "manual"}
EVENT = event(
    origin(
        ellipse=Ellipse(12.0, 6.0, 45.0),
        rms_s=0.5,
        gap_deg=120,
        arrivals=(arrival(slowness_s_km=0.125, back_azimuth_deg=48.0, snr=30.0, **ONSET),),
        magnitudes=(magnitude(stations=(READING,), station_count=1), magnitude("MS", 7.5)),
    ),
    origin(latitude=50.2, author="ISC"),
    picks=(pick("BVAR", 150),),
    event_type="earthquake",
    description="Altai",
    id=7,
)
HOSTILE = '=cmd|"a"<script>&]]>\x01\nSTOP\r\nEvent 9'


def with_text(text):
    solution = origin(
        author=text, magnitudes=(magnitude(text, author=text),), arrivals=(arrival(phase=text),)
    )
    return event(solution, description=text, source_id=text, event_type=text, id=7)


@pytest.mark.parametrize("name", ["quakeml", "ims"])
def test_obspy_reads_back_what_was_written(name):
    [found] = obspy_reads(written(name, [EVENT]))
    prime, onset = found.preferred_origin(), found.picks[0]
    assert prime.time.timestamp == pytest.approx(ALTAI.timestamp(), abs=0.005)
    assert (prime.latitude, prime.longitude) == pytest.approx((50.038123, 87.813456), abs=5e-5)
    assert (prime.depth, prime.creation_info.author) == (pytest.approx(16040, abs=50), "KNDC")
    assert (prime.origin_uncertainty.max_horizontal_uncertainty, prime.quality.azimuthal_gap) == (12000, 120)
    assert (prime.arrivals[0].phase, prime.arrivals[0].distance) == ("Pn", 4.9)
    assert (len(found.origins), len(found.picks), found.event_type) == (2, 2, "earthquake")
    assert [each.mag for each in found.magnitudes] == pytest.approx([6.46, 7.5], abs=0.05)
    assert (onset.horizontal_slowness, onset.backazimuth) == (pytest.approx(13.9, abs=0.01), 48)
    assert {field: onset[field] for field in ONSET} == ONSET
    assert found.station_magnitudes[0].mag == 6.4
    assert found.amplitudes[0].generic_amplitude == pytest.approx(812.5e-9)


@pytest.mark.parametrize("name", ["quakeml", "ims"])
def test_obspy_reads_an_empty_bulletin(name):
    assert len(obspy_reads(written(name, []))) == 0


def test_quakeml_is_valid_and_marks_a_rejected_event():
    document = written("quakeml", [EVENT, with_text(HOSTILE * 9), replace(EVENT, id=8, status="rejected")])
    assert is_valid_quakeml(document)
    assert obspy_reads(document)[2].preferred_origin().evaluation_status == "rejected"


def test_ims_rounds_into_the_next_day_and_rescales_an_ellipse_to_90_percent():
    late = origin(time=datetime(2003, 12, 31, 23, 59, 59, 999000, UTC), ellipse=Ellipse(10, 1e6, 0, 39.347))
    line = written("ims", [event(late)]).decode().splitlines()[9]
    # One standard deviation holds 39.3% in two dimensions, and 2.146 of them hold 90%.
    assert (line[:22], line[55:66]) == ("2004/01/01 00:00:00.00", " 21.5      ")


@given(
    time=st.datetimes(datetime(1000, 1, 1), datetime(2200, 1, 1), timezones=st.just(UTC)),  # noqa: DTZ001
    latitude=st.floats(-90, 90),
    longitude=st.floats(-180, 180),
    depth_km=st.floats(-9, 800),
    text=st.text(max_size=80),
)
@pytest.mark.parametrize("name", ["quakeml", "ims"])
def test_any_origin_is_read_back(tmp_path, name, time, latitude, longitude, depth_km, text):
    given = origin(time=time, latitude=latitude, longitude=longitude, depth_km=depth_km, author=text)
    contents = read(tmp_path / "bulletin", written(name, [event(given, description=text)]))
    [[found]] = [each.origins for each in contents.events]
    assert abs((found.time - time).total_seconds()) <= 0.005
    assert (found.latitude, found.longitude) == pytest.approx((latitude, longitude), abs=5.1e-5)
    assert (found.depth_km, contents.problems) == (pytest.approx(depth_km, abs=0.051), [])


def test_text_stays_text_in_csv():
    [row] = csv.DictReader(io.StringIO(written("csv", [with_text(HOSTILE)]).decode(), newline=""))
    assert row["description"] == row["author"] == "'" + HOSTILE.replace("\x01", " ")
    assert (row["time"], row["latitude"], row["depth_km"]) == (
        "2003-09-27T11:33:24.946321Z",
        "50.038123",
        "16.04",
    )


def test_text_stays_text_in_geojson():
    document = written("geojson", [with_text(HOSTILE), EVENT])
    feature, _ = json.loads(document)["features"]
    assert b"<script" not in document
    assert feature["properties"]["description"] == HOSTILE
    assert feature["geometry"] == {"type": "Point", "coordinates": [87.813456, 50.038123]}


def test_text_stays_text_in_kml_even_when_shown_as_html():
    root = etree.fromstring(written("kml", [with_text(HOSTILE)]))
    assert "<" not in "".join(root.itertext())
    assert html.unescape(root.findtext(".//{*}Data[@name='description']/{*}value")) == HOSTILE.replace(
        "\x01", " "
    )
    assert root.findtext(".//{*}coordinates") == "87.813456,50.038123"


def test_text_stays_in_its_column_in_ims():
    [found] = obspy_reads(written("ims", [with_text(HOSTILE)]))
    assert (found.origins[0].creation_info.author, len(found.picks)) == (HOSTILE[:9], 1)


def test_fdsn_text_has_thirteen_fields_whatever_the_text():
    document = b"".join(write_fdsn_text([with_text(HOSTILE), EVENT]))
    assert [line.count(b"|") for line in document.splitlines()] == [12, 12, 12]
    found = obspy_reads(io.StringIO(document.decode()), format="EVENTTXT")[1]
    assert (found.origins[0].depth, found.magnitudes[0].mag) == (pytest.approx(16040), 6.46)


@pytest.mark.parametrize(
    ("write", "label"),
    [
        *((WRITERS[name].write, b"SIMULATED") for name in ("quakeml", "ims", "kml")),
        (write_fdsn_text, b"SIMULATED"),
        (WRITERS["csv"].write, b",true"),
        (WRITERS["geojson"].write, b'"simulated":true'),
    ],
)
def test_every_format_labels_a_simulated_event_and_no_other(write, label):
    assert label in b"".join(write([replace(EVENT, simulated=True)]))
    assert label not in b"".join(write([EVENT]))

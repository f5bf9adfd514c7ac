from datetime import UTC, datetime

import pytest

from tests.support.bulletins import format_of, is_valid_quakeml, obspy_file, obspy_reads, read, written
from vestnik.errors import BadInput
from vestnik.formats.base import Source
from vestnik.formats.bulletins.from_obspy import from_obspy

PLACE = "<latitude><value>50</value></latitude><longitude><value>190</value></longitude>"
TIME = "<time><value>2003-09-27T17:33:24.5+06:00</value></time>"
PICK = f'<pick publicID="Pick/1">{TIME}<waveformID stationCode="MKAR"/><onset>impulsive</onset></pick>'


def origin(name="smi:local/o", more=""):
    return f'<origin publicID="{name}">{TIME}{PLACE}{more}</origin>'


def magnitude(value, more=""):
    return f'<magnitude publicID="smi:local/m{value}"><mag><value>{value}</value></mag>{more}</magnitude>'


def document(*events):
    body = "".join(f'\n<event publicID="smi:local/e{n}">{event}</event>' for n, event in enumerate(events))
    return (
        '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2" '
        f'xmlns:my="urn:mine"><eventParameters publicID="smi:local/p">{body}</eventParameters></q:quakeml>'
    )


@pytest.fixture
def path(tmp_path):
    return tmp_path / "events.xml"


def test_metres_zones_and_confidence_levels_are_converted(path):
    depth = "<value>16000</value><uncertainty>3920</uncertainty><confidenceLevel>95</confidenceLevel>"
    found = read(path, document(origin(more=f"<depth>{depth}</depth>"))).events[0].origins[0]
    assert (found.time, found.longitude) == (datetime(2003, 9, 27, 11, 33, 24, 500000, UTC), -170)
    assert (found.depth_km, found.depth_error_km) == (16, pytest.approx(2, abs=1e-3))


def test_the_preferred_origin_takes_the_preferred_magnitude_and_those_of_no_origin(path):
    of_a = "<originID>smi:local/a</originID>"
    event = (
        f"{origin('smi:local/a')}{origin('smi:local/b')}"
        f"{magnitude(1)}{magnitude(2, of_a)}{magnitude(3, of_a)}"
        "<preferredOriginID>smi:local/b</preferredOriginID>"
        "<preferredMagnitudeID>smi:local/m3</preferredMagnitudeID>"
    )
    events = read(path, document(event)).events
    assert [[m.value for m in each.magnitudes] for each in events[0].origins] == [[3, 1], [2]]
    assert obspy_reads(written("quakeml", events))[0].preferred_magnitude().origin_id == "smi:local/a"


def test_a_bad_event_is_named_and_the_others_come_in(path):
    contents = read(path, document(origin(), origin().replace(">50<", ">north<") + PICK, origin()))
    assert contents.problems[0] == "line 3: the latitude/value 'north' is not a number"
    assert (len(contents.events), len(contents.picks)) == (2, 1)


def test_the_events_before_a_cut_come_in(path):
    path.write_text(document(origin(), origin())[:-60])
    batches = format_of(source := Source.of(path)).read(source)
    assert len(next(batches).events) == 1
    with pytest.raises(BadInput, match="line 3"):
        next(batches)


def test_an_invalid_file_goes_out_valid_with_its_links_whole(path):
    arrival = "<arrival><pickID>Pick/1</pickID><phase>P</phase></arrival><type>guess</type>"
    amplitude = (
        '<amplitude publicID="Amp 1"><genericAmplitude><value>2e-9</value></genericAmplitude>'
        "<unit>m</unit><pickID>Pick/1</pickID></amplitude>"
    )
    contents = read(
        path, document(f"<type>quarry_blast</type><mood/>{origin('7', arrival)}{PICK}{amplitude}")
    )
    assert contents.problems == ["line 2: not valid QuakeML, so not exported: mood"]
    assert contents.events[0].all_picks()[0].amplitude_nm == 2
    exported = written("quakeml", contents.events)
    assert is_valid_quakeml(exported)
    [event] = obspy_reads(exported)
    assert event.origins[0].arrivals[0].pick_id == event.amplitudes[0].pick_id == event.picks[0].resource_id
    assert (event.event_type, event.picks[0].onset) == ("quarry blast", "impulsive")


def test_elements_of_other_namespaces_are_kept(path):
    events = read(path, document(origin(more="<my:grade>A</my:grade>") + "<my:felt>yes</my:felt>")).events
    exported = written("quakeml", events)
    assert is_valid_quakeml(exported)
    [event] = obspy_reads(exported)
    assert (event.extra.felt.value, event.origins[0].extra.grade.value) == ("yes", "A")


def test_events_from_obspy_keep_their_picks_and_problems_name_the_event():
    catalogue = obspy_reads(obspy_file("iaspei", "ipe202409sel_ims.txt"))
    unlocated, first, _ = from_obspy(catalogue)
    assert unlocated.problems[0].startswith("event 1: ")
    [event] = first.events
    assert (event.origins[0].latitude, event.magnitude.value, len(event.origins[0].arrivals)) == (
        49.8219,
        1.2,
        7,
    )
    assert [each.amplitude_nm for each in event.all_picks() if each.amplitude_nm] == [4.7, 3.0, 2.3]

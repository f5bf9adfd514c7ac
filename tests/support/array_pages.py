"""Simulated arrays for the pages to show: plane waves of known direction, and a season of detections."""

from datetime import UTC, datetime, timedelta

import numpy as np

from vestnik.pipeline.arrays import process_array
from vestnik.pipeline.work import Work
from vestnik.records.codes import ChannelId
from vestnik.records.time import DAY, HOUR, Span, to_ns
from vestnik.records.waveform import Trace
from vestnik.simulate.arrays import Wave, array_traces, positions, spiral_km
from vestnik.store.channels import ensure_channel
from vestnik.store.tables.arrays import Array, ArrayHour, StandingSource
from vestnik.store.tables.detections import Detection, Method
from vestnik.store.tables.inventory import ChannelEpoch

START = datetime(2020, 6, 1, 12, tzinfo=UTC)
RECORDED = Span(START, START + timedelta(minutes=10))
ANEMOMETER = (
    '<Response xmlns="http://www.fdsn.org/xml/station/1">'
    "<InstrumentSensitivity><Value>100</Value><Frequency>0</Frequency>"
    "<InputUnits><Name>m/s</Name></InputUnits><OutputUnits><Name>count</Name></OutputUnits>"
    "</InstrumentSensitivity></Response>"
)


def wave(after_s, back_azimuth_deg, slowness_s_km, duration_s=8):
    return Wave(
        time=START + timedelta(seconds=after_s),
        back_azimuth_deg=back_azimuth_deg,
        slowness_s_km=slowness_s_km,
        snr=8,
        low_hz=0.8,
        high_hz=3,
        duration_s=duration_s,
    )


P, LG = wave(300, 70, 0.07), wave(330, 220, 0.28)
SOUND = wave(240, 130, 1 / 0.345, duration_s=60)


def add_array(db, centre, name, offset_km, waves=(), code="SHZ"):
    """Its elements are the stations SY.<name>0 and up."""
    traces = array_traces(np.array(offset_km, float), RECORDED, waves, code=code)
    for n, (trace, place) in enumerate(zip(traces, positions(np.array(offset_km, float)), strict=True)):
        codes = ChannelId("SY", f"{name}{n}", "", code)
        station = ensure_channel(db, codes).station
        station.latitude, station.longitude, station.elevation_m = place.latitude, place.longitude, 0
        centre.archive.add(db, [Trace(codes, to_ns(START), trace.rate_hz, trace.samples)])
    db.add(array := Array(name=name, patterns=[f"SY.{name}*"]))
    db.flush()
    return array


def add_season(db, centre, array, name, days=20):
    """A source due north that drifts from 357° by half a degree a day, until a gale on the last day."""
    db.add(source := StandingSource(array_id=array.id, back_azimuth_deg=2, half_width_deg=9, name=name))
    anemometer = ensure_channel(db, ChannelId("SY", f"{array.name}0", "", "LWS"))
    db.add(ChannelEpoch(channel_id=anemometer.id, rate_hz=1, response_xml=ANEMOMETER))
    db.flush()
    for n in range(days):
        noon, gale = START - (days - n) * DAY, n == days - 1
        speeds = np.full(600, 750 if gale else 100 + 10 * (n % 9), np.int32)
        centre.archive.add(db, [Trace(anemometer.codes, to_ns(noon), 1.0, speeds)])
        for hour in range(-4, 5):
            listening = {"infrasound": True, "used": [], "left_out": {}}
            db.add(ArrayHour(array_id=array.id, start=noon + hour * HOUR, **listening))
            if not gale:
                azimuth_deg = (357 + n / 2 + hour / 4) % 360
                db.add(_family(array, anemometer.station_id, noon + hour * HOUR, azimuth_deg, source.id))
        if not gale:
            db.add(_family(array, anemometer.station_id, noon + HOUR / 2, (100 + 47 * n) % 240 + 60, None))
    return source


def _family(array, station_id, time, azimuth_deg, source_id):
    return Detection(
        method=Method.PMCC,
        array_id=array.id,
        station_id=station_id,
        standing_source_id=source_id,
        time=time,
        end_time=time + timedelta(minutes=5),
        phase="I",
        back_azimuth_deg=azimuth_deg,
        back_azimuth_error_deg=0.8,
        slowness_s_km=1 / 0.35,
        slowness_error_s_km=0.04,
        low_hz=0.5,
        high_hz=4,
        amplitude_pa=0.02,
        f_statistic=3,
        elements=5,
    )


def fill_arrays(centre, source_name="Gas flare"):
    """SEIS has `P` and `LG`. AIR has `SOUND`, and before it a season of one source, whose id is returned."""
    with centre.transaction() as db:
        add_array(db, centre, "SEIS", spiral_km(9, 5), [P, LG])
        air = add_array(db, centre, "AIR", spiral_km(5, 0.4), [SOUND], "BDF")
        return add_season(db, centre, air, source_name).id


def detect(centre, *names):
    """Run the array stage on the recorded hour."""
    with centre.transaction() as db:
        for name in names:
            process_array(db, centre, Work("array", name, Span(START, START + HOUR)))

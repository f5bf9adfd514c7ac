from datetime import UTC, datetime

import numpy as np
import pytest

from tests.support.tables import companions, css_table, read
from vestnik.records.response import Quantity

# A 1 Hz seismometer damped at 0.707, and its response to velocity.
POLES = "2 poles\n-4.443 4.443 0 0\n-4.443 -4.443 0 0\n"
DISPLACEMENT = f"# remark\ntheoretical 1 instrument paz me\n7.0\n{POLES}3\n" + "0 0 0 0\n" * 3
VELOCITY = f"theoretical 1 sensor paz me\n1.0\n{POLES}2\n" + "0 0 0 0\n" * 2
AVERAGE_OF_TWO = "theoretical 2 anti-alias fir me\n80 2\n2\n0.5 0\n0.5 0\n0\n"


def seismometer(frequency_hz):
    s = 2j * np.pi * np.asarray(frequency_hz)
    return s**2 / (s**2 + 8.886 * s + 2 * 4.443**2)


def fap(scale, to_phase=np.degrees):
    frequency_hz = np.geomspace(0.01, 20, 200)
    response = seismometer(frequency_hz) * 2j * np.pi * frequency_hz * scale
    rows = zip(frequency_hz, abs(response), to_phase(np.angle(response)), strict=True)
    return "theoretical\t1\tinstrument\tfap\tme\n200\n" + "".join(f"{f} {a} {p} 0 0\n" for f, a, p in rows)


def response(folder, shape, sensor=(), **instrument):
    (folder / "shape").write_text(shape)
    css_table(folder, "instrument", instrument)
    return read(css_table(folder, "sensor", dict(sensor))).channels[-1].response


def gain(record, frequency_hz, quantity=Quantity.DISPLACEMENT):
    return record.curve.at(np.array([float(frequency_hz)]), quantity)[0]


def day(*parts):
    return datetime(*parts, tzinfo=UTC)


@pytest.mark.parametrize("shape", [DISPLACEMENT, fap(3.0)])
def test_a_count_is_calib_nanometres_at_calper(tmp_path, shape):
    record = response(tmp_path, shape, ncalib=0.5, ncalper=1.0)
    expected = 2e9 * 5j * seismometer(5) / abs(seismometer(1))
    assert abs(gain(record, 1)) == pytest.approx(2e9, rel=2e-3)
    assert gain(record, 5) == pytest.approx(expected, rel=2e-3)
    assert record.warnings == ()


def test_the_groups_of_a_cascade_are_multiplied(tmp_path):
    plain, filtered = (gain(response(tmp_path, DISPLACEMENT + more), 15) for more in ("", AVERAGE_OF_TWO))
    assert filtered / plain == pytest.approx(np.cos(np.pi * 15 / 80), rel=2e-3)


def test_antelopes_calib_is_a_velocity_in_the_passband(tmp_path):
    record = response(tmp_path, VELOCITY, ncalib=0.25, ncalper=-1.0, rsptype="V")
    assert gain(record, 0.5, Quantity.VELOCITY) == pytest.approx(4e9 * seismometer(0.5), rel=2e-3)


@pytest.mark.parametrize(("chan", "calib", "pascals"), [("BDF", 0.002, 0.002), ("EDH", 500.0, 5e-4)])
def test_a_pressure_channel_is_calibrated_in_pascals(tmp_path, chan, calib, pascals):
    record = response(tmp_path, VELOCITY, {"chan": chan}, ncalib=calib)
    assert abs(gain(record, 1, Quantity.PRESSURE)) == pytest.approx(1 / pascals, rel=2e-3)


def test_antelopes_strain_is_not_taken_for_nanometres(tmp_path):
    assert response(tmp_path, VELOCITY, ncalib=0.25, rsptype="S").curve is None


def test_an_absurd_gain_warns_and_the_level_comes_from_calib(tmp_path):
    record = response(tmp_path, fap(1e58))
    assert abs(gain(record, 1)) == pytest.approx(2e9, rel=2e-3)
    assert "no instrument has" in record.warnings[0]


def test_phases_in_radians_are_noticed(tmp_path):
    record = response(tmp_path, fap(1.0, to_phase=np.array))
    assert np.angle(gain(record, 5)) == pytest.approx(np.angle(1j * seismometer(5)), abs=0.01)
    assert "radians" in record.warnings[0]


def test_a_negative_calratio_corrects_the_gain_and_reverses_it(tmp_path):
    plain, corrected = (response(tmp_path, DISPLACEMENT, {"calratio": ratio}) for ratio in (1.0, -2.0))
    assert gain(corrected, 2) == pytest.approx(gain(plain, 2) / -2)


def test_the_wfdiscs_calib_outranks_the_nominal_one_from_when_it_changes(tmp_path):
    rows = (
        {"time": time, "nsamp": 40, "calib": calib, "calper": 1.0} for time, calib in [(1e9, 0.5), (1.1e9, 2)]
    )
    css_table(tmp_path, "wfdisc", *rows)
    response(tmp_path, DISPLACEMENT)
    before, after = read(tmp_path / "db.sensor").channels
    assert before.end == after.start == datetime.fromtimestamp(1.1e9, UTC)
    assert [abs(gain(c.response, 1)) for c in (before, after)] == pytest.approx([2e9, 5e8], rel=2e-3)
    assert (before.response.warnings, len(after.response.warnings)) == ((), 1)


@pytest.mark.parametrize(
    ("shape", "instrument", "reason"),
    [
        (DISPLACEMENT, {"dfile": "gone"}, "gone is missing"),
        (DISPLACEMENT[:-16], {}, "ends in the middle"),
        (DISPLACEMENT, {"ncalib": 0.0}, "no calibration"),
        (DISPLACEMENT, {"ncalper": -1.0}, "no calibration period"),
        (DISPLACEMENT, {"inid": 9}, "instrument 1 is not in"),
    ],
)
def test_a_response_that_cannot_be_had_says_why(tmp_path, shape, instrument, reason):
    record = response(tmp_path, shape, **instrument)
    assert record.curve is None
    assert reason in record.unusable_because


def test_a_site_works_through_its_offdate_unless_the_next_epoch_starts_on_it(tmp_path):
    rows = [(1999001, 2000060), (2000060, 2000366), (2002001, 2286324)]
    path = css_table(tmp_path, "site", *({"ondate": on, "offdate": off} for on, off in rows))
    assert [(s.start, s.end) for s in read(path).stations] == [
        (day(1999, 1, 1), day(2000, 2, 29)),
        (day(2000, 2, 29), day(2001, 1, 1)),
        (day(2002, 1, 1), None),
    ]


def test_sitechan_gives_orientation_and_takes_in_the_sensor_tables(tmp_path):
    response(tmp_path, DISPLACEMENT)
    css_table(tmp_path, "site", {})
    rows = {"ondate": 1970001, "vang": 0.0, "edepth": 0.03}, {"chan": "BH1", "hang": 295.2, "vang": 90.0}
    path = css_table(tmp_path, "sitechan", *rows)
    one, z = read(path).channels
    assert (one.azimuth_deg, one.dip_deg, z.azimuth_deg, z.dip_deg, z.depth_m) == (295.2, 0, 0, -90, 30)
    assert (z.position.latitude, z.rate_hz, z.response.unusable_because) == (42.6375, 40, None)
    assert companions(path) == {"db.sensor", "db.instrument", "shape"}


@pytest.mark.parametrize(
    ("groups", "network"),
    [
        (["KN"], "KN"),
        (["IMS_AUX", "II"], "II"),
        (["ALL", "AS"], "XX"),
        (["II", "KN"], "XX"),
        (["KNET"], "XX"),
    ],
)
def test_every_table_takes_the_same_network_from_affiliation(tmp_path, groups, network):
    css_table(tmp_path, "affiliation", *({"net": group} for group in groups))
    (tmp_path / "a.w").write_bytes(bytes(4))
    assert read(css_table(tmp_path, "site", {})).stations[0].network == network
    assert read(css_table(tmp_path, "arrival", {})).picks[0].network == network
    assert read(css_table(tmp_path, "wfdisc", {"nsamp": 1})).traces[0].channel.network == network


def test_snetsta_and_schanloc_give_back_the_seed_codes(tmp_path):
    css_table(tmp_path, "snetsta", {"snet": "II", "fsta": "AAK", "sta": "AAK_II"})
    css_table(tmp_path, "schanloc", {"sta": "AAK_II", "fchan": "BHZ", "loc": "10", "chan": "BHZ10"})
    path = css_table(tmp_path, "sitechan", *({"sta": "AAK_II", "chan": c} for c in ("BHZ10", "BHZ_00")))
    assert [str(c.id) for c in read(path).channels] == ["II.AAK.10.BHZ", "II.AAK.00.BHZ"]

import numpy as np
import obspy
import pytest
from scipy import signal

from tests.support import metadata_files as files
from tests.support.metadata_files import A0, COUNTS_A_VOLT, GAIN, OBSPY, POLE, VOLTS, geophone, stage
from vestnik.formats.metadata.elements import NAMESPACE
from vestnik.formats.metadata.response import describe, describe_element
from vestnik.formats.xml import parse_fragment
from vestnik.records.inventory import Detail
from vestnik.records.response import Quantity

F = np.geomspace(1e-3, 40, 200)
VELOCITY = Quantity.VELOCITY


def described(body, rate_hz=100.0):
    return describe_element(parse_fragment(f'<Response xmlns="{NAMESPACE}">{body}</Response>'), rate_hz)


def with_filter(body, **decimation):
    unstated = files.response().replace(files.sensitivity(), "")
    return described(unstated + stage(3, body, at_hz=0.0, **decimation))


def test_a_geophone_follows_the_equation_of_a_damped_mass():
    record = described(files.response())
    assert (record.detail, record.warnings, record.unusable_because) == (Detail.STAGES, (), None)
    assert record.curve.at(F, VELOCITY) == pytest.approx(geophone(F), rel=2e-3)


@pytest.mark.parametrize(("rate_hz", "highest_hz"), [(100.0, 50), (0.1, 0.05), (None, 1000), (0.0, 1000)])
def test_the_table_runs_from_a_day_to_nyquist(rate_hz, highest_hz):
    frequency_hz = described(files.response(), rate_hz).curve.frequency_hz
    assert frequency_hz[[0, -1]] == pytest.approx([1e-5, highest_hz])


@pytest.mark.parametrize(
    ("unit", "size_si", "quantity"),
    [
        *((unit, 1e-9, VELOCITY) for unit in ("NM/S", "nm/s", "Nm/Sec", "nanometers/second")),
        *((unit, 1e-6, VELOCITY) for unit in ("UM/S", "µm/s", "micron/s")),
        ("nm", 1e-9, Quantity.DISPLACEMENT),
        ("NM/(S**2)", 1e-9, Quantity.ACCELERATION),
        ("cm/s^2", 1e-2, Quantity.ACCELERATION),
        ("g", 9.80665, Quantity.ACCELERATION),
        *((unit, 100.0, Quantity.PRESSURE) for unit in ("hPa", "HPA", "MBAR", "mbar", "millibars")),
        ("Pa", 1.0, Quantity.PRESSURE),
        ("uPa", 1e-6, Quantity.PRESSURE),
    ],
)
def test_units_are_scaled_to_si(unit, size_si, quantity):
    curve = described(files.response(unit, VOLTS * size_si)).curve
    assert curve.quantity == quantity
    assert curve.at(F, quantity) == pytest.approx(geophone(F), rel=2e-3)


def test_a_microbarometer_is_flat_in_pressure_across_its_band():
    poles = [-0.0628 + 0j, -207.34 + 0j, -177.7 + 177.7j, -177.7 - 177.7j]
    sensor = stage(1, files.poles_zeros([0j], poles, 207.34 * 2 * 177.7**2, "PA", at_hz=1), 0.02, at_hz=1)
    curve = described(sensor + stage(2, files.coefficients(taken="V"), 5e5, rate_hz=20), 20).curve
    gain = abs(curve.at(np.array([0.01, 0.2, 1, 4]), Quantity.PRESSURE))
    assert gain == pytest.approx([1e4 / np.sqrt(2), 1e4, 1e4, 1e4], rel=0.01)


def test_poles_in_hertz_give_the_same_curve():
    curve = described(files.response(pole=POLE / 2 / np.pi, kind="LAPLACE (HERTZ)")).curve
    assert curve.at(F, VELOCITY) == pytest.approx(geophone(F), rel=2e-3)


@pytest.mark.parametrize("scale", [1, (2 * np.pi) ** 2], ids=["factor for Hz", "factor for rad/s"])
def test_poles_in_hertz_labelled_radians_are_not_used(scale):
    low_pass = files.poles_zeros([], [-3 + 4j, -3 - 4j], scale * abs((1j + 3 - 4j) * (1j + 3 + 4j)), at_hz=1)
    record = described(stage(1, low_pass, VOLTS) + stage(2, files.coefficients(taken="V"), COUNTS_A_VOLT))
    assert record.curve is None
    assert "labelled rad/s but normalised as if in Hz" in record.warnings[0]


def test_the_anti_alias_corner_is_followed_with_no_delay():
    taps = signal.firwin(201, 43, fs=200)
    curve = with_filter(files.coefficients((taps + taps[::-1]) / 2), rate_hz=200, factor=2).curve
    corner_hz = np.linspace(38, 44, 77)
    expected = geophone(corner_hz) * abs(signal.freqz(taps, worN=corner_hz, fs=200)[1])
    assert curve.at(corner_hz, VELOCITY) == pytest.approx(expected, rel=0.01)


def test_an_asymmetric_filter_keeps_the_delay_that_was_not_corrected():
    curve = with_filter(files.coefficients([0, 0, 0, 1]), rate_hz=100, correction_s=0.01).curve
    assert curve.at(F, VELOCITY) == pytest.approx(geophone(F) * np.exp(-2j * np.pi * F * 0.02), rel=2e-3)


def test_a_narrow_notch_is_followed():
    numerator, denominator = signal.iirnotch(25, 60, fs=100)
    curve = with_filter(files.coefficients(numerator, denominator), rate_hz=100).curve
    near_hz = np.linspace(24, 24.95, 50)
    expected = geophone(near_hz) * signal.freqz(numerator, denominator, worN=near_hz, fs=100)[1]
    assert curve.at(near_hz, VELOCITY) == pytest.approx(expected, rel=0.01)


def test_a_table_is_not_extrapolated():
    rows = "".join(
        f"<ResponseListElement><Frequency>{f}</Frequency><Amplitude>{f}</Amplitude><Phase>90</Phase>"
        "</ResponseListElement>"
        for f in (10, 0.1, 1)
    )
    curve = described(stage(1, f"<ResponseList>{files.units('NM', 'COUNTS')}{rows}</ResponseList>")).curve
    values = curve.at(np.array([0.05, 3, 20]), Quantity.DISPLACEMENT)
    assert values[1] == pytest.approx(3e9j)
    assert np.isnan(values[[0, 2]]).all()


def test_a_sensitivity_a_little_off_is_warned_of_and_the_stages_are_used():
    record = described(files.response(stated=GAIN / 1.25))
    assert record.warnings == (
        "The response is doubtful: its stages give 1.25 times its stated sensitivity at 5 Hz.",
    )
    assert record.curve.at(F, VELOCITY) == pytest.approx(geophone(F), rel=2e-3)


def test_a_wrong_normalisation_factor_is_outvoted():
    record = described(files.response(a0=1000 * A0))
    assert "normalisation factor" in record.warnings[0]
    assert record.curve.at(F, VELOCITY) == pytest.approx(geophone(F), rel=2e-3)


def test_a_sensitivity_in_other_units_than_the_stages_is_converted_before_comparing():
    in_nm = files.sensitivity(GAIN * 2 * np.pi * 5 / 1e9, "nm")
    assert described(files.response().replace(files.sensitivity(), in_nm)).warnings == ()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (files.response(stated=GAIN * 10), "0.1 times its stated sensitivity"),
        (files.response(volts=1e50), "not that of any real instrument"),
        (files.response(volts=1 / COUNTS_A_VOLT), "not that of any real instrument"),
        (files.response(volts=0.0, stated=GAIN), "stage 1 has no gain"),
        (files.response(volts="many", stated=GAIN), "'many' is not a number"),
        (stage(1, files.poles_zeros([], [], 1), VOLTS), "ends in volts"),
        (files.response() + stage(2, files.coefficients(), 7), "stage 2 is given twice"),
    ],
    ids=lambda value: value[:12],
)
def test_a_gain_that_would_spoil_a_magnitude_is_not_used_and_is_warned_of(body, cause):
    record = described(body)
    assert record.curve is None
    assert cause in record.unusable_because
    assert cause in record.warnings[0]


def test_a_thermometer_has_no_curve_and_no_warning():
    record = described(files.response("DEGC"))
    assert "'DEGC', is neither ground motion nor pressure" in record.unusable_because
    assert record.warnings == ()


def test_a_bare_sensitivity_is_used_only_across_a_band_that_it_names():
    bare = described(files.sensitivity())
    assert (bare.detail, bare.curve) == (Detail.SENSITIVITY, None)
    assert "no response stages" in bare.unusable_because

    band = "<FrequencyStart>2</FrequencyStart><FrequencyEnd>20</FrequencyEnd>"
    curve = described(files.sensitivity(more=f"{band}<FrequencyDBVariation>1</FrequencyDBVariation>")).curve
    assert abs(curve.at(np.array([1.0, 2, 20, 30]), VELOCITY)) == pytest.approx(
        [np.nan, GAIN, GAIN, np.nan], nan_ok=True
    )


@pytest.mark.parametrize(
    "name",
    [
        "core/data/BW_GR_misc.xml",
        "signal/tests/data/IUANMO.xml",
        "signal/tests/data/RESP.NZ.CRLZ.10.HHZ",
        "io/xseed/tests/data/G.SPB.dataless",
        "io/xseed/tests/data/dataless.seed.II_COCO",
    ],
)
def test_real_responses_agree_with_evalresp(name):
    theirs = [c for network in obspy.read_inventory(OBSPY / name) for s in network for c in s]
    ours = files.read_path(OBSPY / name).channels
    assert len(ours) == len(theirs) > 0
    for record, channel in zip(ours, theirs, strict=True):
        frequency_hz = np.geomspace(1e-4, 0.35, 60) * record.rate_hz
        expected = channel.response.get_evalresp_response_for_frequencies(frequency_hz, "VEL")
        for response in (record.response, describe(channel.response, record.rate_hz)):
            assert response.curve.at(frequency_hz, VELOCITY) == pytest.approx(expected, rel=0.01)


def test_the_response_that_crashes_evalresp_is_read_in_silence(capfd):
    (channel,) = files.read_path(OBSPY / "signal/tests/data/segfaulting_RESPs/RESP.IE.LLRI..EHZ").channels
    assert channel.response.detail == Detail.STAGES
    assert channel.response.warnings
    assert capfd.readouterr().err == ""

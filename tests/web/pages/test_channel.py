"""The channel page, the comparison, and the numbers in their figures."""

from datetime import date

import numpy as np
import pytest

from tests.support.health_rows import LAST, add_history, add_model, add_verdict, channel_named
from tests.support.series import BHZ, NOON, trace_of
from vestnik.records.response import Quantity
from vestnik.records.time import HOUR
from vestnik.science.noise.periods import PERIOD_S

PAGE = "/channels/CA.ONE..BHZ"


@pytest.fixture(scope="module")
def centre(open_centre):
    with open_centre() as centre:
        with centre.transaction() as db:
            add_history(db, "CA.ONE..BHZ")
            add_history(db, "CA.ONE.10.BHZ", quiet_db=-170.25)
            add_history(db, "CA.ONE..BDF", quiet_db=-40.25, quantity=Quantity.PRESSURE)
            for code, segments in (("NEW", 6), ("NIL", 0)):
                channel, levels = (
                    channel_named(db, f"CA.{code}..BHZ"),
                    np.full((segments, len(PERIOD_S)), -140.0),
                )
                add_verdict(db, channel, LAST)
                add_model(db, channel, levels, levels, pinned=code == "NEW")
            raw = channel_named(db, "CA.RAW..BHZ")
            add_verdict(db, raw, LAST, segments=0, no_spectra_because="no response covers this time")
            channel_named(db, "CA.A#1..")
            centre.archive.add(db, noon_record())
        yield centre


def noon_record():
    """Two hours at 40 Hz: an offset, a 6 s swell of 1000 counts, one spike, and 1 s lost at 13:20."""
    samples = np.rint(50_000 + 1000 * np.sin(2 * np.pi * np.arange(288_000) / 240)).astype(np.int32)
    samples[30 * 2400] += 5000
    whole = trace_of(samples)
    return [whole.part(0, 80 * 2400), whole.part(80 * 2400 + 40, len(whole))]


@pytest.fixture
def figure(client, read):
    def of_panel(path, panel):
        [url] = read(path).xpath(f"//*[@id='{panel}']//@data-chart")
        return client.get(url).json()

    return of_panel


def rows(page, panel):
    return [" ".join(row.text_content().split()) for row in page.xpath(f"//*[@id='{panel}']//tbody/tr")]


def test_a_lasting_fault_is_listed_once_with_its_evidence_above_those_that_ended(read):
    gain, outage = (" ".join(li.text_content().split()) for li in read(PAGE).xpath("//*[@id='faults']//li"))
    assert "Gain change since 2022-01-30 00:00 UTC" in gain
    assert "change 6.02 dB" in gain
    assert outage.startswith("Ended Outage")


def test_a_metric_has_its_unit_or_the_reason_that_it_is_missing(read):
    page = read(PAGE)
    assert "RMS 400 counts 200 … 400 counts" in rows(page, "metrics")
    assert "Latency None: the data did not come live" in rows(page, "metrics")
    assert "1–3 s +6.0 dB 0.0 … +6.0 dB" in rows(page, "departures")
    assert "90.0% of 10 days" in page.words
    assert "there are no data" in page.xpath("//*[@id='days']//tr[th/a='2022-01-25']/td/@title")


def test_a_trend_breaks_at_a_day_with_no_value(read):
    [path] = read(PAGE).xpath("//tr[th='RMS']//path/@d")
    assert path.startswith("M0 100h10L10 100h10M30 100h10")
    assert path.endswith("L90 0h10")


def test_the_page_says_how_far_the_model_has_come(read):
    assert "Version 1 47 segments Learnt from 2022-01-23 to 2022-01-30" in read(PAGE).words
    assert "Pinned learning, 12 of 20 segments" in read("/channels/CA.NEW..BHZ").words
    assert "learning, 0 of 20 segments" in read("/channels/CA.NIL..BHZ").words
    assert "The cause: no response covers this time" in read("/channels/CA.RAW..BHZ").words
    assert "No records measured yet" in read("/channels/CA.A%231..").words
    assert "There is no channel" in read("/channels/CA.ONE", 404).words


def test_the_pdf_counts_the_hours_of_the_chosen_period(figure):
    density = figure(f"{PAGE}?start=2022-01-30", "pdf")["data"][0]
    shares = {level: row[0] for level, row in zip(density["y"], density["z"], strict=True) if row[0]}
    assert shares == pytest.approx({-144.5: 100 * 23 / 47, -140.5: 100 * 24 / 47}, abs=0.01)


def test_day_is_4_db_louder_than_night(figure, read):
    medians = {line["name"]: line["y"][0] for line in figure(PAGE, "day-and-night")["data"][-2:]}
    assert medians == pytest.approx({"Night": -150.25, "Day": -146.25}, abs=0.1)
    assert rows(read(PAGE), "model")[0].endswith("+4.0")


def test_the_spectrogram_keeps_a_gap_and_shows_a_doubled_gain_as_6_db(figure):
    level, departure = (
        np.array(figure(f"{PAGE}?spectrogram={kind}", "spectrogram")["data"][0]["z"][0], float).reshape(
            10, 24
        )
        for kind in ("level", "departure")
    )
    assert np.isnan(level).sum(axis=1).tolist() == [0, 0, 24, 0, 0, 0, 0, 0, 0, 0]
    assert level[0, [3, 12]] == pytest.approx([-150.25, -146.25], abs=0.1)
    assert departure[[0, 9], 12] == pytest.approx([0, 6], abs=0.3)


def test_the_spectrogram_marks_the_faults_that_began_in_its_period(figure):
    marks = figure(f"{PAGE}?start=2022-01-27", "spectrogram")["layout"]["annotations"]
    assert [mark["x"] for mark in marks] == ["2022-01-30 00:00:00"]


def test_a_year_of_spectrogram_has_two_columns_a_day(figure):
    assert len(figure(f"{PAGE}?start=2021-02-02", "spectrogram")["data"][0]["z"][0]) == 730


def test_pressure_is_in_pascals_between_the_idcs_models(figure):
    pdf = figure("/channels/CA.ONE..BDF", "pdf")
    assert (pdf["data"][1]["name"], pdf["layout"]["yaxis"]["title"]["text"]) == (
        "IDC low and high",
        "dB re 1 Pa²/Hz",
    )


def helicorder_counts(drawn):
    scale = drawn["layout"]["meta"]["counts_a_line"]
    return [
        (hour - np.array(line["y"], float)) * scale
        for hour, line in zip((12, 13), drawn["data"], strict=True)
    ]


def test_the_helicorder_keeps_a_one_sample_spike_and_a_one_second_gap(figure):
    drawn = figure(f"/channels/{BHZ}", "helicorder")
    noon, one = helicorder_counts(drawn)
    assert len(noon) <= 2400
    assert (noon.max(), noon.min()) == pytest.approx((5000, -1000), rel=0.01)
    assert noon.argmax() * drawn["data"][0]["dx"] == pytest.approx(30, abs=0.05)
    assert [drawn["data"][1]["x"][at] for at in np.flatnonzero(np.isnan(one))] == pytest.approx(
        [20], abs=0.05
    )


def test_scaled_to_the_peak_the_largest_swing_is_a_line_and_a_half(figure):
    drawn = figure(f"/channels/{BHZ}?scale=peak", "helicorder")
    assert min(drawn["data"][0]["y"]) == pytest.approx(12 - 1.5, abs=0.05)


def test_a_filter_passes_its_own_band_only(figure):
    passed, stopped = (
        np.percentile(helicorder_counts(figure(f"/channels/{BHZ}?filter={name}", "helicorder"))[0], 95)
        for name in ("microseism", "local")
    )
    assert passed == pytest.approx(1000, rel=0.05)
    assert stopped < 10


def test_a_day_without_records_says_so(figure):
    drawn = figure(f"/channels/{BHZ}?day={(NOON + 24 * HOUR).date()}", "helicorder")
    assert drawn["layout"]["meta"]["empty_because"] == "The archive holds no records of this day."


def test_at_its_own_frequency_a_seismometer_leads_by_90_degrees(figure):
    amplitude, phase = figure(PAGE, "response")["data"]
    at = amplitude["x"].index(1)
    assert (amplitude["y"][at], phase["y"][at]) == pytest.approx((1e9, 90))


def test_one_click_from_a_fault_compares_before_with_after(read, figure):
    link = read(PAGE).xpath("//a[text()='Before and after']/@href")[0]
    assert [row.split()[-1] for row in rows(read(link), "bands")] == ["+6.0"] * 6
    assert set(figure(link, "differences")["data"][0]["y"]) == {6}


def test_a_borehole_is_compared_with_the_surface_by_their_models(read, figure):
    link = "/compare?channel=CA.ONE..BHZ&channel=ca.one.10.bhz&channel=&part=night"
    assert {row.split()[-1] for row in rows(read(link), "bands")} == {"−20.0"}
    names = [line["name"] for line in figure(link, "levels")["data"][-2:]]
    assert names == ["A: CA.ONE..BHZ, Night", "B: CA.ONE.10.BHZ, Night"]


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ("", 200, "Choose what to compare"),
        (
            "channel=CA.ONE..BHZ&channel=CA.ONE..BDF",
            400,
            "CA.ONE..BDF measures pressure and CA.ONE..BHZ ground motion",
        ),
        ("channel=CA.NO..BHZ", 400, "There is no channel CA.NO..BHZ"),
        ("channel=CA.ONE..BHZ&start=soon", 400, "'soon' is not a time"),
        ("channel=CA.ONE..BHZ&start=2022-01-25&end=2022-01-26", 200, "no whole hour of this period"),
        ("channel=CA.NIL..BHZ&channel=CA.ONE..BHZ", 200, "its model has learnt no segment yet"),
    ],
)
def test_a_comparison_that_cannot_be_made_says_why(read, query, status, words):
    assert words in read(f"/compare?{query}", status).words


def test_every_download_and_chart_of_the_page_answers(client, read):
    for name in ("CA.ONE..BHZ", "CA.NIL..BHZ", "CA.RAW..BHZ", BHZ):
        for url in read(f"/channels/{name}").xpath("//a[@download]/@href | //@data-chart"):
            assert client.get(url).status_code == 200, url


ODD_VALUES = (
    "x",
    "\0",
    "-1",
    "9" * 30,
    date.min,
    date.max,
    "1900-01-01",
    "2100-12-31T23:59:59.9",
    "2100-12-31",
)


@pytest.mark.parametrize(
    ("path", "parameters"),
    [
        ("/health?", "day days search fault channel"),
        (f"{PAGE}?", "start end day"),
        (f"/figures{PAGE}/spectrogram?", "start end"),
        (f"/figures/channels/{BHZ}/helicorder?filter=long&", "day"),
        ("/compare?channel=CA.ONE..BHZ&", "channel start end"),
        ("/figures/compare/differences?channel=CA.ONE..BHZ&", "start part"),
        ("/api/v1/comparison?channel=CA.ONE..BHZ&", "channel start end"),
        ("/api/v1/noise/CA.ONE..BHZ?", "version"),
    ],
)
def test_no_parameter_breaks_the_server(client, path, parameters):
    for name in parameters.split():
        for value in ODD_VALUES:
            assert client.get(f"{path}{name}={str(value).replace(chr(0), '%00')}").status_code < 500

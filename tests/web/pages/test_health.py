from datetime import UTC, date, datetime

import pytest
from sqlalchemy import event

from tests.support.health_rows import LAST, STEP, add_history, add_verdict, channel_named, fault
from tests.support.series import counts, trace_of
from vestnik.records.faults import FaultKind
from vestnik.records.time import DAY, HOUR, now
from vestnik.store.channels import ensure_station
from vestnik.store.tables.health import Status

DAWN = datetime(2022, 2, 1, 5, tzinfo=UTC)


@pytest.fixture
def network(centre):
    with centre.transaction() as db:
        add_history(db, "CA.OLD..BHZ")
        add_verdict(db, channel_named(db, "CA.OLD..BHN"), LAST)
        for code in "EN":
            outage = fault(DAWN, LAST, FaultKind.OUTAGE, why="no data")
            add_verdict(db, channel_named(db, f"CA.FRESH..BH{code}"), LAST, Status.BAD, [outage])
        peak = fault(STEP, LAST, FaultKind.NARROW_PEAK)
        add_verdict(db, channel_named(db, "FR.HUM..BHZ"), LAST, Status.DEGRADED, [peak])
        add_verdict(db, channel_named(db, "CA.AFINE..BHZ"), LAST)
        add_verdict(db, channel_named(db, "CA.GONE..BHZ"), date(2010, 1, 1))
        ensure_station(db, "CA", "BARE")


def names(page):
    return page.xpath("//tbody/tr/th/a/text()")


def test_the_worst_come_first_and_among_them_the_newly_broken(network, read):
    page = read("/health")
    assert names(page) == ["CA.FRESH", "CA.OLD", "FR.HUM", "CA.AFINE", "CA.BARE", "CA.GONE"]
    assert "1 station CA.FRESH Bad 2 Degraded 1 Good 1 No data 2" in page.words
    assert "New BHE , BHN · Outage since 2022-02-01 05:00 UTC: no data." in page.words
    assert page.words.count("Gain change since 2022-01-30") == 1
    assert page.xpath("//tr[@class='has-new']/th/a/text()") == ["CA.FRESH"]
    assert "It was last measured on 2010-01-01" in page.words


def test_a_stations_day_is_that_of_its_worst_channel(network, read):
    cells = read("/health?days=11&station=OLD").xpath("//tbody//i")
    assert [cell.get("class") for cell in cells] == [None, *["good"] * 2, "bad", *["good"] * 4, *["bad"] * 3]
    assert cells[3].get("title") == "2022-01-25: Bad, 0%"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("status=bad", ["CA.FRESH", "CA.OLD"]),
        ("fault=new", ["CA.FRESH"]),
        ("fault=narrow_peak", ["FR.HUM"]),
        ("network=fr", ["FR.HUM"]),
        ("search=old&by=channel", ["CA.OLD..BHZ", "CA.OLD..BHN"]),
        ("day=2022-01-29&status=good", ["CA.OLD"]),
        ("search=gone&status=good", ["CA.GONE"]),
    ],
)
def test_filters_and_the_period_live_in_the_url(network, read, query, expected):
    assert names(read(f"/health?{query}")) == expected


def test_a_fault_that_came_and_went_last_evening_is_still_news(centre, read):
    with centre.transaction() as db:
        channel, eve = channel_named(db, "KZ.MKAR..BHZ"), LAST - DAY
        faults = [
            fault(DAWN - 9 * HOUR, eve, FaultKind.OUTAGE, end=DAWN - 7 * HOUR),
            fault(DAWN - 28 * HOUR, eve, FaultKind.CLIPPING, end=DAWN - 25 * HOUR),
        ]
        add_verdict(db, channel, eve, Status.DEGRADED, faults)
        add_verdict(db, channel, LAST)
        centre.archive.add(db, [trace_of(counts(40), start=DAWN)])
    [row] = read("/health").xpath("//tbody/tr")
    assert "New Ended BHZ · Outage since 2022-01-31 20:00" in " ".join(row.text_content().split())
    assert "Clipping" not in row.text_content()


def test_on_a_live_network_new_means_the_last_24_hours(centre, read):
    with centre.transaction() as db:
        for code, hours in (("NEW", 23), ("OLD", 25)):
            faults = [fault(now() - hours * HOUR, now().date())]
            add_verdict(db, channel_named(db, f"CA.{code}..BHZ"), now().date(), Status.BAD, faults)
    assert names(read("/health?fault=new")) == ["CA.NEW"]


def test_more_stations_take_no_more_queries(centre, network, read):
    statements = []
    event.listen(centre.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    read("/health?status=bad")
    few = len(statements)
    with centre.transaction() as db:
        for number in range(60):
            add_verdict(db, channel_named(db, f"XX.S{number}..BHZ"), LAST, Status.BAD, [fault(STEP, LAST)])
    statements.clear()
    assert "1–50 of 62" in read("/health?status=bad").words
    assert len(statements) == few


def test_the_station_page_and_the_overview_name_faults_and_lead_to_the_channel(network, read):
    for path in ("/", "/stations/CA.OLD"):
        page = read(path)
        assert "BHZ · Gain change since 2022-01-30 00:00 UTC" in page.words
        assert page.xpath("//a[@href='/channels/CA.OLD..BHZ']")


def test_an_empty_board_says_what_to_do(read):
    assert "vestnik import PATH" in read("/health").words
    assert "No station matches" in read("/health?network=ZZ").words
    assert "Correct the marked filter" in read("/health?days=1000", 400).words

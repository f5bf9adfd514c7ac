"""Pulls from our own FDSN services, by way of a relay that can be made to misbehave."""

import base64
import threading
from contextlib import closing
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import numpy as np
import pytest
from sqlalchemy import func, select, update

from tests.support import metadata_files as xml
from tests.support.api_rows import add_event
from tests.support.api_waveforms import BOUNDARY, counting
from tests.support.feeds import add, await_feed, await_records, await_state, records
from tests.support.live_server import live_server
from tests.support.processes import unused_port
from tests.support.waveform_files import archived, saved
from vestnik.errors import VestnikError
from vestnik.feeds.fdsn import client, selections
from vestnik.feeds.fdsn.pull import pull_once
from vestnik.feeds.patterns import Pattern
from vestnik.feeds.sources import CentreAddress
from vestnik.feeds.supervisor import running_feeds
from vestnik.formats.waveforms import miniseed
from vestnik.jobs.intake.importer import import_paths
from vestnik.records.time import Span, now
from vestnik.store.channels import get_channel
from vestnik.store.tables.bulletin import Event
from vestnik.store.tables.feeds import Feed

Z, N, BARE = "KZ.KKAR.00.SHZ", "KZ.KKAR.00.SHN", "XY.BARE..BHZ"
SPAN = Span(BOUNDARY, BOUNDARY).widened(300, 300)
SAMPLES = list(range(6000, 18000))
"""Those of `SPAN`, in a series at 20 Hz that starts ten minutes before its middle."""


@pytest.fixture(scope="module")
def other(open_centre, tmp_path_factory):
    stations = xml.stationxml(xml.station(*(xml.channel(code=code) for code in ("SHZ", "SHN", "BHZ"))))
    with open_centre() as centre:
        import_paths(centre, [saved(tmp_path_factory.mktemp("metadata"), stations)])
        with centre.transaction() as db:
            centre.archive.add(db, [counting(channel, -600, 1200) for channel in (Z, N, BARE)])
            add_event(db, BOUNDARY + timedelta(seconds=10), magnitudes=[("ML", 3.1)])
            add_event(db, datetime(2021, 1, 1, tzinfo=UTC))
        with live_server(centre) as url, httpx.Client(base_url=url, trust_env=False) as http:
            yield centre, http


class Relay(BaseHTTPRequestHandler):
    def do_GET(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        self.server.asked.append((self.path, self.body))
        self.server.meddle(self) or self.answer(*self.true_answer())

    do_POST = do_GET

    def true_answer(self):
        path = self.path.removeprefix("/moved").replace("queryauth", "query")
        reply = self.server.http.request(self.command, path, content=self.body)
        return reply.status_code, reply.content

    def answer(self, status, content=b"", **headers):
        """With no length given, the end of the connection is the end of the reply."""
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(content)
        return True

    def log_message(self, *_):
        pass


@pytest.fixture
def relay(other):
    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as server:
        server.http, server.asked, server.meddle = other[1], [], lambda request: False
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def pull(centre, url, *patterns, waits=None, **options):
    wait = (waits if waits is not None else []).append
    with closing(client.Client(CentreAddress.parse(url), wait=wait, check=lambda: None)) as fdsn:
        return pull_once(centre, fdsn, [Pattern.parse(text) for text in patterns], SPAN, **options)


def samples_of(centre, channel):
    return [trace.samples.tolist() for trace in archived(centre, channel, BOUNDARY)]


def waveform_lines(relay):
    return [line for path, body in relay.asked if "dataselect" in path for line in body.splitlines()]


def once_each(service, *misdeeds):
    left = list(misdeeds)
    return lambda request: service in request.path and left and left.pop(0)(request)


def test_a_pull_brings_responses_and_exactly_the_samples_and_events_of_its_span(centre, relay):
    summary = pull(centre, f"{relay.url}/fdsnws/dataselect/1/query", "kz.*.*.?HZ", with_events=True)
    assert (samples_of(centre, Z), samples_of(centre, N)) == ([SAMPLES], [])
    assert (summary.refused, summary.without_response, summary.new_s) == ([], [], 600)
    with centre.transaction() as db:
        assert get_channel(db, Z).epochs[0].quantity == "velocity"
        assert [(event.magnitude, event.status) for event in db.scalars(select(Event))] == [(3.1, "imported")]


def test_only_what_the_archive_lacks_is_asked_for_down_to_one_sample(centre, relay):
    whole = counting(Z, -600, 1200)
    with centre.transaction() as db:
        centre.archive.add(db, [whole.part(6000, 7000), whole.part(7001, 17000)])
    pull(centre, relay.url, Z)
    assert samples_of(centre, Z) == [SAMPLES]
    assert waveform_lines(relay) == [
        "KZ KKAR 00 SHZ 2020-01-01T23:55:49.995000 2020-01-01T23:55:50.045000",
        "KZ KKAR 00 SHZ 2020-01-02T00:04:09.995000 2020-01-02T00:05:00",
    ]
    relay.asked.clear()
    assert not pull(centre, relay.url, Z).changed
    assert waveform_lines(relay) == []
    with centre.transaction() as db:
        assert db.scalar(select(func.count(Event.id))) == 0


@pytest.mark.parametrize("pattern", ["XY", BARE])
def test_waveforms_without_metadata_are_pulled_too(centre, relay, pattern):
    assert [remark.subject for remark in pull(centre, relay.url, pattern).without_response] == [BARE]
    assert samples_of(centre, BARE) == [SAMPLES]


def test_requests_are_bounded_and_are_halved_while_the_centre_finds_them_too_large(
    centre, relay, monkeypatch
):
    def seconds(body):
        times = [
            [*map(datetime.fromisoformat, line.split()[4:])] for line in body.splitlines() if " " in line
        ]
        return sum((end - start).total_seconds() for start, end in times)

    monkeypatch.setattr(selections, "MAX_SAMPLES", 100 * 400)
    limits_s = {"/fdsnws/dataselect/1/query": 200, "/fdsnws/station/1/query": 600}
    relay.meddle = lambda request: (
        seconds(request.body) > limits_s.get(request.path, 0) and request.answer(413)
    )
    summary = pull(centre, relay.url, "KZ.KKAR.00.S*")
    assert (samples_of(centre, Z), samples_of(centre, N), summary.without_response) == (
        [SAMPLES],
        [SAMPLES],
        [],
    )
    assert max(seconds(body) for path, body in relay.asked if "dataselect" in path) == 300


def test_server_errors_are_tried_again_after_growing_pauses_or_as_the_centre_asks(centre, relay):
    misdeeds = (lambda r: r.answer(500), lambda r: r.answer(502), lambda r: r.answer(429, Retry_After="7"))
    relay.meddle, waits = once_each("dataselect", *misdeeds), []
    pull(centre, relay.url, Z, waits=waits)
    assert (samples_of(centre, Z), waits) == ([SAMPLES], [0.01, 0.02, 7])


@pytest.mark.parametrize("service", ["dataselect", "station"])
@pytest.mark.parametrize("headers", [{}, {"Content_Length": "99999"}], ids=["silently", "visibly"])
def test_a_reply_that_is_cut_short_is_asked_for_again(centre, relay, service, headers):
    cut = once_each(service, lambda request: request.answer(200, request.true_answer()[1][:-256], **headers))
    relay.meddle = lambda request: request.body and cut(request)
    summary = pull(centre, relay.url, Z)
    assert samples_of(centre, Z) == [SAMPLES]
    assert (summary.refused, summary.problems, summary.without_response) == ([], [], [])


def test_a_centre_that_goes_silent_is_given_up_on(centre, relay, monkeypatch):
    monkeypatch.setattr(client, "SILENCE_S", 0.05)
    over = threading.Event()
    relay.meddle = lambda request: over.wait()
    with pytest.raises(VestnikError, match=r"station/1/query sent nothing for 0\.05 s, in 4 tries"):
        pull(centre, relay.url, Z)
    over.set()


def test_a_redirected_request_keeps_its_body(centre, relay):
    relay.meddle = lambda r: not r.path.startswith("/moved") and r.answer(301, Location=f"/moved{r.path}")
    pull(centre, relay.url, Z)
    assert samples_of(centre, Z) == [SAMPLES]


@pytest.mark.parametrize(
    ("challenge", "proof"),
    [
        ('Digest realm="FDSN", nonce="1", qop="auth"', 'Digest username="anna"'),
        ('Basic realm="FDSN"', f"Basic {base64.b64encode(b'anna:s/cret').decode()}"),
    ],
)
def test_a_password_in_the_url_answers_the_challenge_of_queryauth(centre, relay, challenge, proof):
    def guard(request):
        is_known = "queryauth" in request.path and request.headers.get("Authorization", "").startswith(proof)
        return (
            "dataselect" in request.path and not is_known and request.answer(401, WWW_Authenticate=challenge)
        )

    relay.meddle = guard
    with pytest.raises(VestnikError, match="answered 401 Unauthorized") as refusal:
        pull(centre, relay.url.replace("//", "//boris:hunter2@"), Z)
    assert "hunter2" not in str(refusal.value)
    pull(centre, relay.url.replace("//", "//anna:s%2Fcret@"), Z)
    assert samples_of(centre, Z) == [SAMPLES]


def test_what_cannot_be_pulled_is_said_in_a_sentence(centre, relay):
    with pytest.raises(VestnikError, match=r"could not be reached \(Connection refused\), in 4 tries"):
        pull(centre, f"http://127.0.0.1:{unused_port()}", "KZ")
    with pytest.raises(VestnikError, match=r"lists no channel that matches ZK\.\*"):
        pull(centre, relay.url, "ZK")
    relay.meddle = lambda request: "dataselect" in request.path and request.answer(200, b"<html>Log in")
    assert pull(centre, relay.url, Z).refused[0].reason.startswith("the reply is not miniSEED")
    relay.meddle = lambda request: request.answer(200, b"<html>Log in")
    with pytest.raises(VestnikError, match="sent '<html>Log in' in place of a list of channels"):
        pull(centre, relay.url, "KZ")


def test_a_feed_catches_up_from_where_it_ended_and_looks_back_for_late_data(centre, other, relay):
    def arrive(channel, first, start):
        with other[0].transaction() as db:
            other[0].archive.add(db, miniseed.decode(records(channel, first, start=start)))

    channel, hour_ago, days_ago = "KZ.KKAR.00.BHZ", now() - timedelta(hours=1), now() - timedelta(days=3)
    arrive(channel, 1, hour_ago)
    arrive(channel, 0, days_ago)
    add(centre, "far", "fdsn", relay.url, channel, every_s=0.2)
    with running_feeds(centre):
        first = await_feed(centre, "far", lambda feed: feed.newest_sample)
        arrive(channel, 0, hour_ago)
        await_feed(centre, "far", lambda _: archived(centre, channel, hour_ago)[0].samples[0] == 0)
        await_records(centre, channel, 2, hour_ago)
        relay.meddle = lambda request: request.answer(503)
        assert "answered 503 Service Unavailable" in await_state(centre, "far", "failing").error
    assert first.latency_s == pytest.approx(3600, abs=120)
    assert sum("level=response" in body for _, body in relay.asked) == 1
    assert not archived(centre, channel, days_ago)

    relay.meddle = lambda request: False
    with centre.transaction() as db:
        db.execute(update(Feed).values(pulled_until=days_ago, every_s=600))
    with running_feeds(centre):
        assert await_state(centre, "far", "waiting").pulled_until > first.pulled_until
    assert np.array_equal(archived(centre, channel, days_ago)[0].samples, range(100))

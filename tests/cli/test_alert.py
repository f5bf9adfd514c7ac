import csv
import io
import json

import pytest
from sqlalchemy import select

from tests.support.alerts import command, fill_alerts, judge
from tests.support.receivers import forget_destinations, mail_server, webhook_server
from vestnik.errors import VestnikError
from vestnik.store.tables.alerts import Silence


@pytest.fixture(scope="module")
def filled(open_centre):
    with open_centre() as centre:
        fill_alerts(centre)
        yield centre


def test_list_puts_open_alerts_first_and_closed_ones_only_on_request(filled):
    text = command(filled, "alert", "list").stdout
    assert [line.partition(";")[0] for line in text.splitlines() if line.startswith("Alert")] == [
        "Alert 1, KZ.MKAR: open",
        "Alert 2, KZ.BVAR (silenced): acknowledged",
        "Alert 4, SY.OLD (simulated) (old records): open",
    ]
    assert "by Айгуль: <b>On the way</b>" in text
    assert "until it is unsilenced, by Ivan: New batteries" in text
    assert "Alert 3, KN.AAK: closed" in command(filled, "alert", "list", "--all").stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    {
        "ack 3": "Alert 3 on KN.AAK has closed",
        "ack 1 99": "No open alert matches '99'",
        "ack KN.AAK": "No open alert matches",
        "silence KZ.MKAR KZ.NONE": "No station matches 'KZ.NONE'",
        "silence MKAR --for soon": "not an interval",
        "silence MKAR --for 1h --end 2999-01-01": "not both",
        "silence MKAR --end 2020-01-01": "in the future",
        "silence MKAR --start tomorrow": "--start: 'tomorrow' is not a time",
        "silence MKAR --note \x1b[2J": "plain text",
    }.items(),
)
def test_a_mistake_gets_a_sentence_and_changes_nothing(filled, words, cause):
    with pytest.raises(VestnikError, match=cause):
        command(filled, "alert", *words.split())
    (alert,) = json.loads(command(filled, "export", "alerts", "--station", "MKAR").stdout)
    assert (alert["state"], alert["silenced"]) == ("open", False)


def test_csv_has_a_row_for_each_alert_with_its_causes_in_one_cell(filled):
    text = command(filled, "export", "alerts", "--format", "csv", "--state", "acknowledged").stdout
    (row,) = csv.DictReader(io.StringIO(text))
    assert (row["acknowledged_by"], json.loads(row["causes"])[0]["kind"]) == ("Айгуль", "outage")


def test_a_planned_silence_is_not_yet_in_force_and_can_be_called_off(centre):
    judge(centre, "KZ.MKAR..BHZ", "outage")
    command(centre, "alert", "silence", "mkar", "--start", "2999-01-01T06:00+06:00", "--for", "1.5h")
    with centre.transaction() as db:
        assert db.scalar(select(Silence.end)).isoformat() == "2999-01-01T01:30:00+00:00"
    assert "(silenced)" not in command(centre, "alert", "list").stdout
    assert "Unsilenced KZ.MKAR." in command(centre, "alert", "unsilence", "KZ.*").stderr
    assert "silenced" not in command(centre, "alert", "list").stdout


def test_the_test_message_reports_each_destination(centre, monkeypatch):
    forget_destinations(monkeypatch)
    with pytest.raises(VestnikError, match="nowhere to send"):
        command(centre, "alert", "test")
    centre.home.settings_file.write_text('[alerts]\nemail_to = ["duty@example.org"]')
    with mail_server() as box, webhook_server() as hook:
        monkeypatch.setenv("VESTNIK_SMTP_URL", f"smtp://{box.address}?tls=off")
        monkeypatch.setenv("VESTNIK_WEBHOOK_URL", hook.url)
        hook.statuses = [404]
        results = [command(centre, "alert", "test") for _ in range(2)]
    assert [(result.exit_code, result.stdout) for result in results] == [
        (1, "email: sent\nwebhook: not sent: the server answered HTTP 404\n"),
        (0, "email: sent\nwebhook: sent\n"),
    ]
    assert (len(box.letters), hook.posts[1].json["test"]) == (2, True)


def test_a_recipient_cannot_carry_a_header(centre):
    centre.home.settings_file.write_text('[alerts]\nemail_to = "a@example.org\\nBcc: b@example.org"')
    with pytest.raises(VestnikError, match=r"alerts\.email_to.*not a plain address"):
        command(centre, "alert", "test")

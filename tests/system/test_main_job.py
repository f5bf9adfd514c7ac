"""Records in, a bulletin out, through the real command line, servers and workers."""

from datetime import datetime

import pytest
from obspy.geodetics import gps2dist_azimuth
from sqlalchemy import select

from tests.support.command_line import CommandLine
from tests.support.processes import unused_port, wait_until
from tests.support.waveform_files import CHANNEL
from vestnik.jobs.intake.importer import import_paths
from vestnik.store.tables.jobs import Job, JobState


def assert_is(quake, event):
    off_m, *_ = gps2dist_azimuth(quake.latitude, quake.longitude, event["latitude"], event["longitude"])
    assert off_m < 10_000
    assert abs((datetime.fromisoformat(event["time"]) - quake.time).total_seconds()) < 2
    assert [m["value"] for m in event["magnitudes"] if m["type"] == "ML"] == [
        pytest.approx(quake.ml, abs=0.4)
    ]


def listed(up, kind):
    return up.get(f"/api/v1/{kind}").json()["items"]


@pytest.mark.parametrize("kind", ["bundled", "stock"])
def test_import_and_up_put_the_earthquake_on_the_web(tmp_path, small_network, request, kind):
    urls = request.getfixturevalue("stock_servers") if kind == "stock" else {}
    vestnik = CommandLine(tmp_path / "home", **urls)
    vestnik.run("import", small_network.folder)
    with vestnik.serving("up") as up:
        up.wait_until(lambda: "Finished" in up.output, "the jobs are done")
        assert "failed" not in up.output
        (event,) = listed(up, "events")
        assert_is(small_network.quake, event)
        assert {row["station"] for row in listed(up, "stations")} == {s.code for s in small_network.sites}
        assert up.get(f"/events/{event['id']}").status_code == 200
    assert (vestnik.home / "postgres").exists() == (kind == "bundled")


def test_process_outlasts_a_killed_worker_and_a_failing_job_holds_up_nothing(
    centre, vestnik_on, short_record
):
    import_paths(centre, [short_record])
    with centre.transaction() as db:
        db.add(Job(stage="spectra", subject=CHANNEL))  # It lacks the window that the stage needs.

    with vestnik_on.started("process") as process:
        process.wait_until(
            lambda: process.child("worker") and process.child("worker").children(), "it has forked"
        )
        process.child("worker").kill()
        assert process.process.wait(400) == 1
        assert "The worker process ended (signal 9)" in process.output
        failures = [line for line in process.output.splitlines() if line.startswith("Failed")]
    assert failures == [f"Failed: spectra {CHANNEL}: ValueError: the spectra stage needs a window"]
    with centre.transaction() as db:
        unfinished = db.scalars(select(Job.state).where(Job.state != JobState.DONE)).all()
    assert unfinished == [JobState.FAILED]


def test_process_with_nothing_due_starts_no_worker(vestnik_on):
    done = vestnik_on.run("process")
    assert (done.stdout, done.stderr) == ("", "No work is due.\n")
    assert not (vestnik_on.home / "logs" / "worker.log").exists()


def test_the_demo_fills_a_home_of_its_own_whatever_the_environment_names(tmp_path):
    elsewhere = f"127.0.0.1:{unused_port()}"
    urls = {
        "VESTNIK_DATABASE_URL": f"postgresql://{elsewhere}/real",
        "VESTNIK_REDIS_URL": f"redis://{elsewhere}",
    }
    with CommandLine(tmp_path / "centre", **urls).serving("demo", "--no-browser") as demo:

        def networks():
            return {station["network"] for station in listed(demo, "stations")}

        demo.wait_until(lambda: networks() == {"SY", "IU"}, "both networks are in")
        assert "simulated" in demo.get("/stations").text.lower()
        demo.family()
        demo.process.terminate()
        assert demo.process.wait(60) == 0
        wait_until(lambda: not demo.family(), "all have ended", patience_s=5)
    assert [folder.name for folder in tmp_path.iterdir()] == ["centre-demo"]

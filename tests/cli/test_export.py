import json

import pytest
from typer.testing import CliRunner

from tests.support.api_rows import fill_centre
from vestnik.cli.commands.export import Kind
from vestnik.cli.main import create_app
from vestnik.errors import VestnikError
from vestnik.web.api.kinds import KINDS


@pytest.fixture(scope="module")
def export(open_centre):
    with open_centre() as centre:
        with centre.transaction() as db:
            fill_centre(db)
        environment = {
            "VESTNIK_HOME": str(centre.home.root),
            "VESTNIK_DATABASE_URL": centre.database_url,
            "VESTNIK_REDIS_URL": centre.redis_url,
            "COLUMNS": "200",
        }
        app = create_app()
        yield lambda *words: CliRunner().invoke(
            app, ["export", *map(str, words)], env=environment, catch_exceptions=False
        )


def test_every_kind_of_the_api_can_be_exported():
    assert list(Kind) == list(KINDS)


@pytest.mark.parametrize(
    ("flags", "names"),
    {
        "--format json": "tonga fiji andorra",
        "--include rejected,merged --include dissolved --start 2022-02-01T15:00": "dissolved merged rejected",
        "--min-longitude 175 --max-longitude -175 --order oldest": "fiji tonga",
        "--min-magnitude 0 --max-depth-km 100": "andorra",
        "--min-magnitude 9": "",
    }.items(),
)
def test_flags_select_as_the_api_s_filters_do(export, flags, names):
    assert [
        event["description"] for event in json.loads(export("events", *flags.split()).stdout)
    ] == names.split()


@pytest.mark.parametrize(
    ("words", "cause"),
    {
        "jobs --min-magnitude 3": "--min-magnitude: it does not apply to jobs",
        "events --start soon": "--start: 'soon' is not a time",
        "noise --format quakeml": "noise can be written as json, csv",
    }.items(),
)
def test_a_bad_flag_is_named_with_its_cause(export, words, cause):
    result = export(*words.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_output_goes_to_the_file_and_a_failure_leaves_it_whole(export, tmp_path):
    path = tmp_path / "stations.xml"
    assert export("stations", "--format", "stationxml", "--output", path).stdout == ""
    with pytest.raises(VestnikError, match="No station with metadata"):
        export("stations", "--format", "stationxml", "--network", "ZZ", "--output", path)
    assert list(tmp_path.iterdir()) == [path]
    assert "Arbúcies" in path.read_text()


def test_an_output_that_cannot_be_written_gets_one_sentence(export, tmp_path):
    with pytest.raises(VestnikError, match=r"Cannot write to .*absent.*: No such file or directory"):
        export("jobs", "--output", tmp_path / "absent" / "jobs.json")

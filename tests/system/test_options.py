import tomllib

import pytest

from tests.support.command_line import REPOSITORY


def test_the_version_is_the_packages(vestnik):
    version = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]["version"]
    assert vestnik.run("--version").stdout == f"vestnik {version}\n"


@pytest.mark.parametrize("words", [("--home", "chosen", "ping"), ("ping", "--home", "chosen")])
def test_home_overrides_the_environment_before_or_after_the_command(vestnik_on, tmp_path, words):
    vestnik_on.env["VESTNIK_HOME"] = str(tmp_path / "passed-over")
    vestnik_on.options["cwd"] = tmp_path
    vestnik_on.run(*words)
    assert [folder.name for folder in tmp_path.iterdir()] == ["chosen"]


@pytest.mark.parametrize(
    ("unset", "started"), [("VESTNIK_DATABASE_URL", "postgres.log"), ("VESTNIK_REDIS_URL", "valkey.log")]
)
def test_each_url_replaces_only_its_own_server(vestnik_on, unset, started):
    del vestnik_on.env[unset]
    vestnik_on.run("ping")
    assert [log.name for log in (vestnik_on.home / "logs").iterdir()] == [started]


def test_a_command_that_queues_nothing_starts_no_valkey(vestnik_on):
    del vestnik_on.env["VESTNIK_REDIS_URL"]
    assert vestnik_on.export("stations") == []
    assert not (vestnik_on.home / "logs" / "valkey.log").exists()

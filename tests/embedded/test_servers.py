import os
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import psutil
import psycopg
import pytest
import redis

from tests.support.command_line import REPOSITORY
from tests.support.processes import is_running, wait_until
from vestnik.embedded.postgres import Postgres
from vestnik.embedded.valkey import Valkey
from vestnik.errors import VestnikError
from vestnik.settings.environment import Home

each_server = pytest.mark.parametrize("kind", [Postgres, Valkey])


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return Home(tmp_path_factory.mktemp("shared") / "home")


def sql(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchone()[0] if cursor.description else None


def redis_client(url):
    return redis.Redis.from_url(url.replace("redis+socket://", "unix://"), decode_responses=True)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@each_server
def test_the_last_user_stops_the_server_though_another_started_it(home, kind):
    first, second = kind(home).shared(), kind(home).shared()
    first.__enter__()
    process = kind(home).process()
    with second:
        first.__exit__(None, None, None)
        assert kind(home).answers()
        assert kind(home).process() == process
    wait_until(lambda: not is_running(process), "it has stopped")


@each_server
def test_users_who_arrive_together_at_a_new_home_share_one_server(tmp_path, kind):
    everyone = Barrier(4, timeout=120)

    def visit(_):
        server = kind(Home(tmp_path / "home"))
        with server.shared():
            everyone.wait()
            return server.process().pid

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(visit, range(4)))) == 1
    assert not kind(Home(tmp_path / "home")).is_alive()


@each_server
def test_a_server_left_by_a_killed_command_is_taken_over_and_stopped(home, kind):
    script = (
        f"import os, pathlib, sys; from {kind.__module__} import {kind.__name__} as Server\n"
        "from vestnik.settings.environment import Home\n"
        "with Server(Home(pathlib.Path(sys.argv[1]))).shared(): os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script, home.root]).returncode == -signal.SIGKILL
    orphan = kind(home).process()
    with kind(home).shared():
        assert kind(home).process() == orphan
    wait_until(lambda: not is_running(orphan), "it has stopped")


def test_a_fork_that_outlives_a_killed_user_does_not_keep_the_server_up(home):
    script = (
        "import os, pathlib, sys; from vestnik.embedded.valkey import Valkey\n"
        "from vestnik.settings.environment import Home\n"
        "with Valkey(Home(pathlib.Path(sys.argv[1]))).shared():\n"
        "    os.kill(os.getpid(), 9) if os.fork() else (print(flush=True), sys.stdin.read(), os._exit(0))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, home.root], **pipes) as user:
        user.wait()
        user.stdout.readline()
        with Valkey(home).shared():
            pass
        assert not Valkey(home).is_alive()


@each_server
def test_a_killed_server_starts_again(home, kind):
    server = kind(home)
    with server.shared():
        killed = server.process()
        killed.kill()
        wait_until(lambda: not is_running(killed), "it has died")
        server.ensure_running()
        assert server.answers()
        assert server.process() != killed


@each_server
def test_a_server_listens_on_no_network_port(home, kind):
    with kind(home).shared():
        assert kind(home).process().net_connections("inet") == []


def test_committed_rows_survive_a_kill_of_postgres(home):
    with Postgres(home).shared() as url:
        sql(url, "create table kept as select 42 as answer")
        Postgres(home).process().kill()
    with Postgres(home).shared() as url:
        assert sql(url, "select answer from kept") == 42


def test_a_pid_file_that_names_another_homes_postgres_is_stale(home, tmp_path):
    other = Postgres(Home(tmp_path / "other"))
    with Postgres(home).shared():
        written = Postgres(home).pid_file.read_text()
    with other.shared():
        # As after a reboot, when the old number has passed to another process.
        Postgres(home).pid_file.write_text(f"{other.process().pid}\n" + written.partition("\n")[2])
        with Postgres(home).shared() as url:
            assert sql(url, "select 1") == 1
        assert other.answers()


def test_an_interrupted_initdb_is_begun_again(tmp_path):
    home = Home(tmp_path / "home")
    (home.folder("postgres") / "draft" / "base").mkdir(parents=True)
    (home.folder("postgres") / "draft" / "PG_VERSION").write_text("18\n")
    with Postgres(home).shared() as url:
        assert sql(url, "select 1") == 1


def test_a_postgres_that_cannot_start_says_why(home):
    with Postgres(home).shared():
        version = home.folder("postgres") / "data" / "PG_VERSION"
    written = version.read_text()
    version.write_text("12\n")
    try:
        with pytest.raises(VestnikError, match="incompatible with server"), Postgres(home).shared():
            pass
    finally:
        version.write_text(written)


def test_postgres_knows_the_cases_of_cyrillic_letters(home):
    with Postgres(home).shared() as url:
        assert sql(url, "select upper('Боровое')") == "БОРОВОЕ"


def test_valkey_evicts_nothing(home):
    with Valkey(home).shared() as url, redis_client(url) as client:
        assert client.config_get("maxmemory-policy") == {"maxmemory-policy": "noeviction"}


@pytest.mark.parametrize("name", ["deep" * 40, "Мой центр, 100% #1?"])
def test_a_home_may_have_a_path_that_no_socket_could(tmp_path, name):
    home = Home(tmp_path / name)
    with Postgres(home).shared() as database_url, Valkey(home).shared() as redis_url:
        assert sql(database_url, "select 1") == 1
        with redis_client(redis_url) as client:
            assert client.ping()


def test_a_home_inside_a_closed_folder_works_and_the_folder_stays_closed(tmp_path):
    (closed := tmp_path / "closed").mkdir(mode=0o700)
    home = Home(closed / "home")
    with Postgres(home).shared(), Valkey(home).shared():
        user = Postgres(home).process().uids().effective
    assert user != 0
    assert user == os.geteuid() or os.geteuid() == 0
    assert (mode(closed), mode(home.root)) == (0o700, 0o711)
    assert {mode(folder) for folder in home.root.iterdir()} == {0o700}


@each_server
def test_a_server_is_out_of_reach_of_the_terminals_ctrl_c(home, kind):
    with kind(home).shared():
        assert os.getsid(kind(home).process().pid) != os.getsid(psutil.Process().pid)


def test_a_test_run_that_is_killed_leaves_no_server(tmp_path):
    script = (
        "import os, pathlib, sys; from vestnik.embedded.valkey import Valkey\n"
        "from vestnik.settings.environment import Home; from tests.support.sweeper import sweeping\n"
        "with sweeping(sys.argv[1]), Valkey(Home(pathlib.Path(sys.argv[1], 'home'))).shared():\n"
        "    os.kill(os.getpid(), 9)"
    )
    assert (
        subprocess.run([sys.executable, "-c", script, tmp_path], cwd=REPOSITORY).returncode == -signal.SIGKILL
    )
    wait_until(lambda: not Valkey(Home(tmp_path / "home")).is_alive(), "it has stopped")

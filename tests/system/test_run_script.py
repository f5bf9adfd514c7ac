"""`./run`, in a small checkout whose one dependency is a local wheel."""

import hashlib
import os
import shutil
import subprocess
import zipfile

import pytest

from tests.support.command_line import REPOSITORY

REPORT = "import os, sys, tiny; print(__package__, tiny.VERSION, os.getcwd(), sys.argv[1:])"


def pin(checkout, version):
    wheel = checkout.parent / f"tiny-{version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as files:
        files.writestr("tiny.py", f"VERSION = {version}")
        details = f"tiny-{version}.dist-info"
        files.writestr(f"{details}/METADATA", f"Metadata-Version: 2.1\nName: tiny\nVersion: {version}\n")
        files.writestr(f"{details}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        files.writestr(f"{details}/RECORD", "tiny.py,,\n")
    digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
    (checkout / "requirements.txt").write_text(f"{wheel} --hash=sha256:{digest}\n")


def start(checkout, *words):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([checkout / "run", *words], cwd=checkout.parent, **pipes)


@pytest.fixture(scope="module")
def first_use(tmp_path_factory):
    """A checkout, and what two commands said that were started in it together."""
    checkout = tmp_path_factory.mktemp("run") / "my checkout"
    (checkout / "tools").mkdir(parents=True)
    shutil.copy(REPOSITORY / "tools/set_up_venv.py", checkout / "tools")
    shutil.copy(REPOSITORY / "run", checkout)
    for package in ("backend/vestnik", "benchmarks"):
        (checkout / package).mkdir(parents=True)
        (checkout / package / "__main__.py").write_text(REPORT)
    pin(checkout, 1)
    return checkout, [process.communicate() for process in [start(checkout, "a b"), start(checkout, "a b")]]


@pytest.fixture
def checkout(first_use):
    return first_use[0]


def test_two_first_commands_set_up_once_and_keep_the_users_folder(first_use):
    checkout, said = first_use
    assert [out for out, _ in said] == [f"vestnik 1 {checkout.parent} ['a b']\n"] * 2
    assert sum(err.count("Installing requirements.txt") for _, err in said) == 1


def test_later_commands_say_nothing_of_their_own(checkout):
    out, err = start(checkout, "bench", "spectra").communicate()
    assert (out.split()[0], out.split()[-1], err) == ("benchmarks", "['spectra']", "")


def test_changed_pins_are_installed(checkout):
    pin(checkout, 2)
    assert start(checkout).communicate()[0].startswith("vestnik 2 ")


def test_an_interrupted_set_up_is_begun_again(checkout):
    (checkout / ".venv/installed/requirements.txt").rename(
        checkout / ".venv/installed/requirements.txt.under-way"
    )
    next(checkout.glob(".venv/lib/*/site-packages/tiny.py")).unlink()
    assert start(checkout).communicate()[0].startswith("vestnik ")


def test_without_python_it_says_what_is_needed(tmp_path):
    shutil.copy(REPOSITORY / "run", tmp_path)
    (tmp_path / "dirname").symlink_to(shutil.which("dirname"))
    env = os.environ | {"PATH": str(tmp_path)}
    done = subprocess.run([tmp_path / "run", "up"], env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (
        1,
        "Vestnik needs Python 3.11 or later, and there is none on PATH.\n",
    )

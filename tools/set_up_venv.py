"""Makes .venv and installs the named requirements files in it. `run` calls this with a bare Python."""

import fcntl
import importlib.util
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
INSTALLED = VENV / "installed"
PIP_OPTIONS = ("--require-hashes", "--no-deps", "-qq", "--disable-pip-version-check", "--no-input")


def set_up(names: list[str]) -> None:
    with (ROOT / ".venv.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say("Waiting for another command to finish setting up .venv ...")
            fcntl.flock(lock, fcntl.LOCK_EX)
        # A package that was cut short can look installed to pip, so nothing of that attempt is kept.
        if not PYTHON.exists() or not INSTALLED.is_dir() or any(under_way(name).exists() for name in names):
            create(lock.fileno())
        for name in names:
            pins = (ROOT / name).read_bytes()
            if not (INSTALLED / name).exists() or (INSTALLED / name).read_bytes() != pins:
                install(name, lock.fileno())
                (INSTALLED / name).write_bytes(pins)
        # Python may be told not to keep bytecode, or may later run as a user who cannot write here.
        subprocess.run([PYTHON, "-Pm", "compileall", "-qq", ROOT / "backend"], check=False)


def create(lock: int) -> None:
    say(f"Making {VENV} ...")
    # Debian ships `ensurepip` apart from Python; the system's pip can then fill the venv from outside.
    options = [] if importlib.util.find_spec("ensurepip") else ["--without-pip"]
    if options and not importlib.util.find_spec("pip"):
        sys.exit("This Python has no pip; install it (on Debian and Ubuntu: apt install python3-venv).")
    base = Path(sys.executable).resolve()
    if subprocess.run([base, "-m", "venv", "--clear", *options, VENV], pass_fds=[lock]).returncode:
        sys.exit(f"Could not make {VENV}; the cause is given above.")
    # Relative, so that the checkout can be moved.
    (next(VENV.glob("lib/*/site-packages")) / "vestnik.pth").write_text("../../../../backend\n")
    INSTALLED.mkdir()


def install(name: str, lock: int) -> None:
    say(f"Installing {name}; this happens once and takes a minute or two ...")
    has_pip = (VENV / "bin" / "pip").exists()
    pip = [str(PYTHON), "-Pm", "pip"] if has_pip else [sys.executable, "-Pm", "pip", "--python", str(PYTHON)]
    (INSTALLED / name).unlink(missing_ok=True)
    under_way(name).touch()
    # pip holds the lock too, in case it outlives this process.
    code = subprocess.run([*pip, "install", *PIP_OPTIONS, "-r", ROOT / name], pass_fds=[lock]).returncode
    if code >= 0:  # It was not killed.
        under_way(name).unlink()
    if code:
        sys.exit(f"Could not install {name}; check the connection to PyPI and run the command again.")


def under_way(name: str) -> Path:
    return INSTALLED / f"{name}.under-way"


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        set_up(sys.argv[1:])
    except OSError as error:
        sys.exit(f"Cannot set up {VENV} ({error.strerror}); run from a checkout that you can write to.")
    except KeyboardInterrupt:
        sys.exit(130)

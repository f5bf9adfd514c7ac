"""The demonstration's home, which must never be mistaken for a real centre's."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from vestnik.cli.context import chosen_home, common_options, open_centre
from vestnik.errors import VestnikError
from vestnik.settings.environment import Home

MARK = "demo"
"""The folder that marks a home as the demonstration's."""


def choose_demo_home() -> Home:
    """Point this process and its children at the demonstration's home, and at its bundled servers."""
    for variable in list(os.environ):
        if variable.upper() in ("VESTNIK_DATABASE_URL", "VESTNIK_REDIS_URL"):
            del os.environ[variable]
    if common_options.home is None:
        common_options.home = Path(f"{os.path.normpath(chosen_home().root)}-demo")
    home = chosen_home()
    if os.path.isdir(home.root / "archive") and not os.path.isdir(home.root / MARK):  # noqa: PTH112 (never raises)
        raise VestnikError(f"{home.root} is a real centre's home; give the demo a new folder with --home.")
    home.folder(MARK)
    return home


def is_filled(home: Home) -> bool:
    return _filled_mark(home).exists()


def fill() -> None:
    """Import the demonstration's records. Importing again changes nothing, so this may be cut short."""
    from vestnik.jobs.intake.importer import import_paths
    from vestnik.simulate.demo import write_demo

    home = choose_demo_home()
    with open_centre() as centre, TemporaryDirectory(dir=home.folder(MARK)) as folder:
        for path in write_demo(Path(folder)):
            import_paths(centre, [path])
    _filled_mark(home).touch()


def _filled_mark(home: Home) -> Path:
    return home.root / MARK / "filled"

"""The demonstration's home, which must never be mistaken for a real centre's."""

import os
import shutil
from pathlib import Path

from vestnik.cli.context import chosen_home, common_options, open_centre
from vestnik.errors import VestnikError
from vestnik.settings.environment import DEMO_MARK, Home


def choose_demo_home() -> Home:
    """Point this process and its children at the demonstration's home, and at its bundled servers."""
    for variable in list(os.environ):
        if variable.upper() in ("VESTNIK_DATABASE_URL", "VESTNIK_REDIS_URL"):
            del os.environ[variable]
    if common_options.home is None:
        common_options.home = Path(f"{os.path.normpath(chosen_home().root)}-demo")
    home = chosen_home()
    if (home.root / "archive").is_dir() and not home.is_demo:
        raise VestnikError(f"{home.root} is a real centre's home; give the demo a new folder with --home.")
    home.folder(DEMO_MARK)
    return home


def is_filled(home: Home) -> bool:
    return _filled_mark(home).exists()


def fill() -> None:
    """Import the demonstration's records. Importing again changes nothing, so this may be cut short."""
    from vestnik.jobs.intake.importer import import_paths
    from vestnik.simulate.demo import write_demo

    home = choose_demo_home()
    records = home.folder(DEMO_MARK) / "records"
    shutil.rmtree(records, ignore_errors=True)  # Those of a run that was cut short may end in mid-file.
    with open_centre() as centre:
        for path in write_demo(records):
            if import_paths(centre, [path]).refused:
                raise VestnikError(f"{path} was refused; `vestnik import --dry-run` on it says why.")
    shutil.rmtree(records)
    _filled_mark(home).touch()


def _filled_mark(home: Home) -> Path:
    return home.root / DEMO_MARK / "filled"

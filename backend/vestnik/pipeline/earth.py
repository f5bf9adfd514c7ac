"""The travel-time table, built once and kept in the home."""

import hashlib
import os
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np

from vestnik.science.location import traveltimes
from vestnik.science.location.traveltimes import TravelTimes
from vestnik.settings.environment import Home


def travel_times(home: Home) -> TravelTimes:
    return _kept_in(home.folder("cache"))


@cache
def _kept_in(folder: Path) -> TravelTimes:
    # Named after the code that builds it, so that an upgrade never reads an outdated table.
    made_by = Path(traveltimes.__file__).read_bytes() + version("obspy").encode()
    path = folder / f"{traveltimes.MODEL}-{hashlib.sha256(made_by).hexdigest()[:12]}.npy"
    try:
        return TravelTimes(np.load(path))
    except (OSError, ValueError, EOFError):
        earth = traveltimes.build_travel_times()
    draft = path.with_name(f"{os.getpid()}-{path.name}")
    np.save(draft, earth.first_s)
    draft.replace(path)
    return earth

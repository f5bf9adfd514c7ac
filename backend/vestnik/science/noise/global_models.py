"""The quietest and noisiest spectra seen worldwide.

Ground: Peterson (1993), USGS Open-File Report 93-322. Air: the IDC's models (Brown and others, 2012).
"""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.response import Quantity


@dataclass(frozen=True, eq=False)
class GlobalModels:
    period_s: FloatArray
    low_db: FloatArray
    high_db: FloatArray

    def at(self, period_s: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The low and the high model; NaN outside their range."""
        wanted, known = np.log(period_s), np.log(self.period_s)
        low, high = (np.interp(wanted, known, db, np.nan, np.nan) for db in (self.low_db, self.high_db))
        return low, high


@cache
def global_models(quantity: Quantity) -> GlobalModels:
    """In dB relative to 1 Pa²/Hz for pressure, and to 1 (m/s²)²/Hz for any ground motion."""
    # ObsPy's tables are read in place, since importing `obspy.signal` takes over a second.
    name = "idc_noise_models.npz" if quantity == Quantity.PRESSURE else "noise_models.npz"
    with (files("obspy") / "signal" / "data" / name).open("rb") as file:
        table = np.load(file)
        order = np.argsort(table["model_periods"])
        return GlobalModels(*(table[key][order] for key in ("model_periods", "low_noise", "high_noise")))

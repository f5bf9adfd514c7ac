"""The spectra of calm nights, taken from real records that are read in place inside ObsPy."""

from enum import StrEnum
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.response import Quantity
from vestnik.science.noise.global_models import global_models

OBSPY_RECORDS = Path(str(files("obspy"))) / "signal" / "tests" / "data"
_I59H1_COUNTS_PER_PA = 33778.3


class Background(StrEnum):
    QUIETEST = "quietest"
    """Just above Peterson's low-noise model."""
    ANMO = "anmo"
    """A borehole in New Mexico."""
    KW1 = "kw1"
    """A vault in Bavaria."""
    I59H1 = "i59h1"
    """A microbarometer in Hawaii."""


def background_db(background: Background, period_s: FloatArray) -> FloatArray:
    """Beyond the periods that a record covers, it keeps its distance from the global low-noise model."""
    quantity = Quantity.PRESSURE if background == Background.I59H1 else Quantity.ACCELERATION
    models = global_models(quantity)

    def low_db(at_s: FloatArray) -> FloatArray:
        return np.interp(np.log(at_s), np.log(models.period_s), models.low_db)

    if background == Background.QUIETEST:
        return low_db(period_s) + 3
    known_s, known_db = _measured(background)
    return low_db(period_s) + np.interp(np.log(period_s), np.log(known_s), known_db - low_db(known_s))


@cache
def _measured(background: Background) -> tuple[FloatArray, FloatArray]:
    if background == Background.I59H1:
        return _microbarometer_spectrum()
    name, shortest_s = {
        Background.ANMO: ("IUANMO_ppsd_fullresponse.npz", 3.0),
        Background.KW1: ("ppsd_kw1_ehz.npz", 0.04),
    }[background]
    with np.load(OBSPY_RECORDS / name) as stored:
        period_s, level_db = stored["_period_binning"][2], np.median(stored["_binned_psds"], axis=0)
    in_band = (period_s >= shortest_s) & (period_s <= 300)
    return period_s[in_band], level_db[in_band]


def _microbarometer_spectrum() -> tuple[FloatArray, FloatArray]:
    """Between 0.15 and 20 s, where the sensor's response is flat."""
    from scipy.signal import welch

    from vestnik.formats.waveforms import miniseed

    traces = miniseed.decode((OBSPY_RECORDS / "IM.I59H1..BDF_2020_10_31.mseed").read_bytes())
    pressure_pa = np.concatenate([trace.samples for trace in traces]) / _I59H1_COUNTS_PER_PA
    frequency_hz, power = welch(pressure_pa, 20.0, nperseg=2048, detrend="linear")
    period_s = np.geomspace(0.15, 20, 22)
    return period_s, np.array(
        [10 * np.log10(power[np.abs(frequency_hz * at_s - 1) < 0.3].mean()) for at_s in period_s]
    )

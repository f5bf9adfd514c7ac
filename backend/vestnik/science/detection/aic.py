"""Timing an onset by Akaike's information criterion (Maeda, 1985)."""

import numpy as np

from vestnik.records.arrays import FloatArray

_EDGE = 3


def onset_index(energy: FloatArray) -> int:
    """Where squared samples split best into a quieter stretch and a louder one."""
    count = len(energy)
    split = np.arange(_EDGE, count - _EDGE + 1)
    total = np.cumsum(energy + 1e-12 * energy.mean() + np.finfo(float).tiny)
    before = total[split - 1] / split
    after = (total[-1] - total[split - 1]) / (count - split)
    criterion = split * np.log(before) + (count - split) * np.log(after)
    return int(split[np.argmin(np.where(after > before, criterion, np.inf))])

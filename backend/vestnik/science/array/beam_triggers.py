"""STA/LTA on every beam of one band."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from vestnik.records.arrays import FloatArray
from vestnik.science.array.beam_set import BeamSet
from vestnik.science.array.record import ArrayRecord

LTA_S = 30.0
_SHORTEST_LTA_S = 10.0
_STEPS_IN_STA = 3
_BEAMS_AT_ONCE = 64
_GUMBEL_SCALES = 12.5


@dataclass(frozen=True, eq=False)
class Trigger:
    time_s: float
    """The end of the short window in which the ratio peaks."""
    snr: float
    threshold: float
    """The ratio that it had to pass; 0 if it was borrowed from another band."""
    slowness: FloatArray
    beams: BeamSet


def beam_triggers(record: ArrayRecord, beams: BeamSet, threshold: float) -> list[Trigger]:
    """The peaks of the best beam's amplitude ratio. `record` is filtered to the band, and levelled."""
    stride = max(int(record.rate_hz / (2.5 * beams.high_hz)), 1)  # a beam needs no more samples than this
    step = max(round(beams.sta_s * record.rate_hz / (_STEPS_IN_STA * stride)), 1)
    step_s = step * stride / record.rate_hz
    steps = record.samples.shape[1] // (step * stride)
    shifts = np.rint(record.geometry.delays_s(beams.slowness) * record.rate_hz).astype(int)
    margin = int(np.abs(shifts).max()) + stride
    padded = np.pad(record.samples, ((0, 0), (margin, margin)))
    phases = [np.ascontiguousarray(padded[:, phase::stride]) for phase in range(stride)]

    # Noise power in a sum of levelled elements is their number, so dividing by it hides a drop-out.
    elements = record.live[:, : steps * step * stride : step * stride].sum(axis=0)
    steady = scipy.ndimage.minimum_filter1d(elements, 2 * math.ceil(margin / (step * stride)) + 3)
    per_element = np.where((steady >= 2) & (2 * steady >= elements), 1 / np.maximum(elements, 1), 0)
    averages = _Averages(per_element > 0, round(LTA_S / step_s), round(_SHORTEST_LTA_S / step_s))

    best, which = np.zeros(steps), np.zeros(steps, int)
    beam = np.empty(steps * step, np.float32)
    for first in range(0, len(shifts), _BEAMS_AT_ONCE):
        energy = np.empty((len(chunk := shifts[first : first + _BEAMS_AT_ONCE] + margin), steps))
        for row, beam_shifts in enumerate(chunk.tolist()):
            beam[:] = 0
            for element, shift in enumerate(beam_shifts):
                beam += phases[shift % stride][element, shift // stride :][: len(beam)]
            energy[row] = np.square(beam, out=beam).reshape(steps, step) @ np.ones(step, np.float32)
        ratio = averages.ratio(energy * per_element)
        better = (top := ratio.max(axis=0)) > best
        which[better], best[better] = first + ratio[:, better].argmax(axis=0), top[better]

    needed = max(threshold**2, _chance_ceiling(best[best > 0]))
    peaks = (best >= needed) & (best == scipy.ndimage.maximum_filter1d(best, 2 * _STEPS_IN_STA + 1))
    return [
        Trigger(
            record.start_s + (at + 1) * step_s,
            math.sqrt(best[at]),
            math.sqrt(needed),
            beams.slowness[which[at]],
            beams,
        )
        for at in np.flatnonzero(peaks)
    ]


def _chance_ceiling(best: FloatArray) -> float:
    """What noise seldom reaches. The best of many beams follows Gumbel's law, fitted by quartiles."""
    if not len(best):
        return 0.0
    median, upper = np.percentile(best, [50, 75])
    return float(median + _GUMBEL_SCALES * min((upper - median) / 0.88, 0.25 * median))


class _Averages:
    def __init__(self, known: np.ndarray, long_steps: int, fewest_steps: int) -> None:
        # The long window ends one short window earlier still, so an emergent onset does not raise it.
        self.edges = (0, _STEPS_IN_STA, 2 * _STEPS_IN_STA, 2 * _STEPS_IN_STA + long_steps)
        short, long = self._sums(known[None].astype(float))
        self.scale = np.where((short == _STEPS_IN_STA) & (long >= fewest_steps), long / _STEPS_IN_STA, 0)

    def ratio(self, energy: FloatArray) -> FloatArray:
        short, long = self._sums(energy)
        short *= self.scale
        return np.divide(short, long, out=np.zeros_like(short), where=long > 0)

    def _sums(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        lead, count = self.edges[-1], values.shape[1]
        total = np.zeros((len(values), lead + count))
        np.cumsum(values, axis=1, out=total[:, lead:])
        now, short, gap, long = (total[:, lead - edge :][:, :count] for edge in self.edges)
        return now - short, gap - long

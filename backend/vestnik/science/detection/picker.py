"""P and S onsets at one sensor: STA/LTA finds them, AIC times them, and their direction labels them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from vestnik.records.arrays import FloatArray
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span, from_seconds
from vestnik.records.waveform import Trace, same_rate
from vestnik.science.defects import is_glitch
from vestnik.science.detection.aic import onset_index
from vestnik.science.detection.sta_lta import STEP_S, Averages, Band, Grid, bands_for, step_energy
from vestnik.science.filters import bandpass

Component = Sequence[Trace]

LONGEST_S_MINUS_P_S = 150.0
_SHORTEST_S_MINUS_P_S = 0.4
_SAME_ARRIVAL_S = 1.5
_S_OVER_P_CODA = 1.8
"""How much the horizontal amplitude must rise at an S onset."""


@dataclass(frozen=True, order=True)
class Onset:
    time_s: float
    error_s: float
    snr: float
    channel: ChannelId
    phase: str | None
    """P or S. None where the sensor lacks the components to tell."""
    band: Band = field(compare=False)


@dataclass(frozen=True, eq=False)
class _Motion:
    """The vertical, or the horizontals together, in one band."""

    components: Sequence[Component]
    band: Band
    grid: Grid
    energy: FloatArray
    averages: Averages

    @classmethod
    def of(cls, components: Sequence[Component], band: Band, grid: Grid) -> "_Motion":
        energy = np.full(grid.count, np.nan)
        if components:
            energy = np.mean([step_energy(traces, band, grid) for traces in components], axis=0)
        return cls(components, band, grid, energy, Averages.of(energy, band))

    def mean(self, start_s: float, end_s: float) -> float:
        first = self.grid.index(start_s)
        return float(self.energy[first : max(self.grid.index(end_s), first + 1)].mean())

    def noise(self, time_s: float) -> float:
        return float(self.averages.long[self.grid.index(time_s)])

    def onset_s(self, start_s: float, end_s: float) -> float | None:
        """The AIC onset in a window. None if the window has a gap, a spike or a step."""
        span = Span(from_seconds(start_s), from_seconds(end_s))
        traces = [t for traces in self.components for t in traces if t.span.start <= span.start < t.span.end]
        traces = [t for t in traces if span.end <= t.span.end and same_rate(t.rate_hz, traces[0].rate_hz)]
        if not traces or any(is_glitch(t.within(span.widened(0, 0.5)).samples) for t in traces):
            return None
        squares = []
        for trace in traces:
            lead = trace.within(span.widened(2 * self.band.settling_s, 0))
            # Two corners delay and smear an onset less than the detector's four.
            filtered = bandpass(lead.samples, trace.rate_hz, self.band.low_hz, self.band.high_hz, corners=2)
            squares.append(filtered[-len(trace.within(span)) :] ** 2)
        count = min(map(len, squares))
        if count < 8:
            return None
        window = traces[0].within(span)
        return window.start_s + onset_index(np.sum([s[:count] for s in squares], axis=0)) / window.rate_hz


@dataclass(frozen=True)
class _Trigger:
    time_s: float
    snr: float
    motion: _Motion


def pick_onsets(vertical: Component, horizontals: Sequence[Component], *, threshold: float) -> list[Onset]:
    """The onsets in a sensor's record, in time order. Any component may be missing or have gaps."""
    verticals, horizontals = [vertical] if vertical else [], [h for h in horizontals if h]
    traces = [trace for component in (*verticals, *horizontals) for trace in component]
    if not traces:
        return []
    grid, bands = Grid.covering(traces), bands_for(min(trace.rate_hz for trace in traces))
    views = {band: (_Motion.of(verticals, band, grid), _Motion.of(horizontals, band, grid)) for band in bands}

    triggers = _first_triggers([motion for pair in views.values() for motion in pair], threshold)
    onsets = [o for trigger in triggers if (o := _timed(trigger, *views[trigger.motion.band]))]
    p_times_s = sorted(onset.time_s for onset in onsets if onset.phase == "P")
    for p_s, next_p_s in pairwise([*p_times_s, math.inf]):
        if s := _s_after(p_s, min(next_p_s, p_s + LONGEST_S_MINUS_P_S), list(views.values()), threshold):
            near_s = 0.5 + 0.1 * (s.time_s - p_s)
            onsets = [o for o in onsets if o.phase != "S" or abs(o.time_s - s.time_s) > near_s] + [s]
    return sorted({round(onset.time_s, 1): onset for onset in reversed(onsets)}.values())


def _first_triggers(motions: Sequence[_Motion], threshold: float) -> list[_Trigger]:
    """One trigger for each arrival: the earliest, with the best ratio that any band gave."""
    found = [
        _Trigger(motion.grid.time_s(step + 1), snr, motion)
        for motion in motions
        for step, snr in motion.averages.triggers(threshold)
    ]
    kept: list[_Trigger] = []
    for trigger in sorted(found, key=lambda t: (t.time_s, -t.snr)):
        if kept and trigger.time_s - kept[-1].time_s <= _SAME_ARRIVAL_S + trigger.motion.band.sta_s / 2:
            kept[-1] = _Trigger(kept[-1].time_s, max(kept[-1].snr, trigger.snr), kept[-1].motion)
        else:
            kept.append(trigger)
    return kept


def _timed(trigger: _Trigger, vertical: _Motion, horizontal: _Motion) -> Onset | None:
    band = trigger.motion.band
    window_s = (trigger.time_s - 1 - 2.5 * band.sta_s, trigger.time_s + 0.5 * band.sta_s)
    if (time_s := trigger.motion.onset_s(*window_s)) is None:
        return None
    rise_z, rise_h = (m.mean(time_s, time_s + band.sta_s) - m.noise(time_s) for m in (vertical, horizontal))
    if math.isnan(rise_z + rise_h):
        return _onset(time_s, trigger.snr, trigger.motion, None)
    # P comes up steeply and moves the ground along its path; S moves it across.
    phase, clearest = ("P", vertical) if rise_z > 0.5 * rise_h else ("S", horizontal)
    if clearest is not trigger.motion:
        time_s = clearest.onset_s(*window_s) or time_s
    return _onset(time_s, trigger.snr, clearest, phase)


def _s_after(
    p_s: float, until_s: float, views: Sequence[tuple[_Motion, _Motion]], threshold: float
) -> Onset | None:
    """S seldom triggers in the coda of P, so it is sought on the rise to the horizontals' peak."""
    peaks = [(_peak(horizontal, p_s, until_s), vertical, horizontal) for vertical, horizontal in views]
    (snr, peak_s), vertical, horizontal = max(peaks, key=lambda found: found[0])
    start_s = p_s + max(0.35 * (peak_s - p_s), _SHORTEST_S_MINUS_P_S / 2)
    if snr < threshold or peak_s <= start_s or (time_s := horizontal.onset_s(start_s, peak_s)) is None:
        return None
    after_s = (time_s, max(peak_s, time_s + horizontal.band.sta_s))
    loud = horizontal.mean(*after_s)
    stands_out = loud > _S_OVER_P_CODA**2 * horizontal.mean(start_s, time_s)
    if time_s - p_s < _SHORTEST_S_MINUS_P_S or not stands_out or loud < 0.7 * vertical.mean(*after_s):
        return None
    return _onset(time_s, snr, horizontal, "S", vagueness_s=0.015 * (time_s - p_s))


def _peak(motion: _Motion, p_s: float, until_s: float) -> tuple[float, float]:
    """The highest amplitude over the noise before the signal dies away, and when it comes."""
    first = motion.grid.index(p_s + _SHORTEST_S_MINUS_P_S)
    ratio = np.sqrt(motion.averages.short[first : motion.grid.index(until_s)] / motion.noise(p_s))
    if not len(ratio):
        return 0.0, p_s
    ratio = np.nan_to_num(ratio)
    quiet_steps = round(5 / STEP_S)
    ended = np.flatnonzero(np.convolve(ratio < 1.5, np.ones(quiet_steps))[: len(ratio)] >= quiet_steps)
    at = int(np.argmax(ratio[: ended[0]] if len(ended) else ratio))
    return float(ratio[at]), motion.grid.time_s(first + at + 1)


def _onset(time_s: float, snr: float, motion: _Motion, phase: str | None, vagueness_s: float = 0) -> Onset:
    """The error is about one period for a signal at the noise level, and shrinks as it grows."""
    trace = motion.components[0][0]
    error_s = 1 / trace.rate_hz + (2 if phase == "S" else 1) / (motion.band.centre_hz * math.sqrt(snr))
    return Onset(
        round(time_s, 3), round(error_s + vagueness_s, 3), round(snr, 1), trace.channel, phase, motion.band
    )

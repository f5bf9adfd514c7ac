"""One channel-day's verdict: what is wrong, and which segments are fit to learn from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vestnik.records.arrays import BoolArray, FloatArray
from vestnik.records.faults import FaultKind, Finding
from vestnik.records.time import Span
from vestnik.science.health import bounds, levels, spans
from vestnik.science.health.gain import gain_changes
from vestnik.science.health.metadata import wrong_response
from vestnik.science.health.neighbours import Neighbour, difference_db, odd_spectrum, polarity_and_clock
from vestnik.science.health.persistence import median_of
from vestnik.science.health.swell import Sketch
from vestnik.science.health.view import View
from vestnik.science.noise.periods import SEGMENT_S
from vestnik.science.noise.spectra import Spectra

_LEVELS = {FaultKind.RAISED_NOISE, FaultKind.LOWERED_NOISE, FaultKind.ODD_SPECTRUM, FaultKind.BELOW_LOW_NOISE}
_PHASES = {FaultKind.POLARITY, FaultKind.CLOCK}
_EXPLAINS = {
    FaultKind.DEAD: {*_LEVELS, *_PHASES, FaultKind.GAIN, FaultKind.NARROW_PEAK},
    FaultKind.CLIPPING: {*_LEVELS, FaultKind.GAIN, FaultKind.NARROW_PEAK},
    FaultKind.METADATA: _LEVELS,
    FaultKind.GAIN: _LEVELS,
    FaultKind.BELOW_LOW_NOISE: {*_PHASES, FaultKind.LOWERED_NOISE},
    FaultKind.ODD_SPECTRUM: {*_PHASES, FaultKind.LOWERED_NOISE},
    FaultKind.LOWERED_NOISE: _PHASES,
}
"""One cause gets one name: the faults that each fault accounts for while it lasts."""

_SAME_FAULT_S = 4 * 3600


@dataclass(frozen=True, kw_only=True, eq=False)
class Evidence:
    """What was measured. Everything covers the day before as well."""

    day: Span
    recorded: Sequence[Span]
    watched: Sequence[Span]
    """When data were due."""
    flat: Sequence[Span] = ()
    clipped: Sequence[Span] = ()
    clipped_samples: int = 0
    view: View | None = None
    restarted: bool = False
    """The model starts afresh on this day."""
    before_new_response: Spectra | None = None
    """The segments left out of the view because the metadata gave them another response."""
    sketch: Sketch | None = None
    neighbours: Sequence[Neighbour] = ()
    metadata_warnings: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Verdict:
    findings: list[Finding]
    healthy: BoolArray
    """The view's segments that belong to the day and that the model may learn."""
    departure_db: FloatArray | None
    """The day's median departure from the model in each band."""


def diagnose(evidence: Evidence, before: Sequence[Finding] = ()) -> Verdict:
    """`before` holds the findings that were going on at the end of the last day judged."""
    day, view = evidence.day, evidence.view
    found = spans.outages(evidence.recorded, evidence.watched, day)
    if recorded_today := [span for span in evidence.recorded if span.overlaps(day)]:
        found += spans.stuck(evidence.flat, evidence.recorded, day)
        found += spans.clipping(evidence.clipped, evidence.recorded, day, evidence.clipped_samples)
        start_s, end_s = (
            max(recorded_today[0].start, day.start).timestamp(),
            recorded_today[-1].end.timestamp(),
        )
        found += [
            Finding(FaultKind.METADATA, start_s, end_s, True, {"warning": warning})
            for warning in evidence.metadata_warnings[:1]
        ]
    if view is not None and view.today.any():
        found += _spectral(evidence, view, before)
    else:
        # Nothing measured today says that these have gone.
        seen_in_counts = (FaultKind.OUTAGE, FaultKind.CLIPPING)
        named = {finding.kind for finding in found}
        found += [
            finding
            for finding in before
            if finding.kind not in {*seen_in_counts, *named, FaultKind.DEAD}
            and "warning" not in finding.evidence
        ]

    found = [_dated(finding, before) for finding in found if not _is_explained(finding, found)]
    found.sort(key=lambda finding: finding.start_s)
    if view is None:
        return Verdict(found, np.zeros(0, bool), None)
    departure_db = median_of(view.departure_db[view.today]) if view.has_model else None
    return Verdict(found, _healthy(view, found), departure_db)


def _spectral(evidence: Evidence, view: View, before: Sequence[Finding]) -> list[Finding]:
    gain = next((f for f in before if f.kind == FaultKind.GAIN and not evidence.restarted), None)
    apart_db = difference_db(view.spectra, evidence.neighbours)
    found = [
        *bounds.dead_sensor(view),
        *bounds.below_low_noise(view),
        *wrong_response(view, evidence.before_new_response, before, restarted=evidence.restarted),
        *gain_changes(view, apart_db, gain),
        *levels.raised_noise(view, apart_db),
        *levels.lowered_noise(view),
        *levels.new_peaks(view),
    ]
    if apart_db is not None:
        found += odd_spectrum(view, apart_db, len(evidence.neighbours))
    if evidence.sketch is not None:
        found += polarity_and_clock(
            evidence.sketch, evidence.neighbours, is_pressure=view.is_pressure, day_start_s=view.day_start_s
        )
    return found


def _is_explained(finding: Finding, others: Sequence[Finding]) -> bool:
    def covers_most(cause: Finding) -> bool:
        shared_s = min(cause.end_s, finding.end_s) - max(cause.start_s, finding.start_s)
        shorter_s = min(cause.end_s - cause.start_s, finding.end_s - finding.start_s)
        return shared_s > shorter_s / 2 and (cause.ongoing or not finding.ongoing)

    return any(_accounts_for(cause, finding) and covers_most(cause) for cause in others)


def _accounts_for(cause: Finding, symptom: Finding) -> bool:
    if "warning" in cause.evidence:
        return False  # a doubt about the metadata must not hide what the data show
    if {cause.kind, symptom.kind} == {FaultKind.BELOW_LOW_NOISE, FaultKind.ODD_SPECTRUM}:
        # The low-noise model is the better witness at long periods, and the neighbours at short ones.
        below = cause if cause.kind == FaultKind.BELOW_LOW_NOISE else symptom
        return (below is cause) == (float(below.evidence["longest_s"]) > 10)
    return symptom.kind in _EXPLAINS.get(cause.kind, ())


def _dated(finding: Finding, before: Sequence[Finding]) -> Finding:
    """A fault that carries on from an earlier day keeps the time at which it began."""
    for earlier in before:
        resumes = finding.kind != FaultKind.OUTAGE or finding.start_s <= earlier.end_s
        if earlier.kind == finding.kind and resumes and finding.start_s <= earlier.end_s + _SAME_FAULT_S:
            return replace(finding, start_s=min(finding.start_s, earlier.start_s))
    return finding


def _healthy(view: View, found: Sequence[Finding]) -> BoolArray:
    """Judged segment by segment, so that an outage or a passing fault removes only its own hours."""
    start_s = view.spectra.start_s
    healthy = view.today & (not levels.is_straying(view))
    for finding in found:
        if finding.kind not in {FaultKind.OUTAGE, *_PHASES} and "warning" not in finding.evidence:
            healthy &= (start_s + SEGMENT_S <= finding.start_s - SEGMENT_S / 2) | (start_s >= finding.end_s)
    return healthy

"""Spectra that show the response to be wrong, while the sensor works."""

from collections.abc import Sequence

import numpy as np

from vestnik.records.faults import FaultKind, Finding
from vestnik.science.health.bounds import smoothed_global_db
from vestnik.science.health.persistence import SEGMENTS_PER_HOUR, Episode, episodes
from vestnik.science.health.view import MICROSEISM, View
from vestnik.science.noise.periods import band_means
from vestnik.science.noise.spectra import Spectra

_FAR_DB = 25.0
_JUMP_DB = {False: 4.5, True: 12.0}
"""For the ground and for the air, where gusts move the level faster than any sea does."""
_SAME_SEA_S = 4 * 3600.0
_SIDE = 3 * SEGMENTS_PER_HOUR
_LEAVE_THE_LEVEL = {FaultKind.OUTAGE, FaultKind.NARROW_PEAK, FaultKind.POLARITY, FaultKind.CLOCK}


def wrong_response(
    view: View, earlier: Spectra | None, before: Sequence[Finding], *, restarted: bool
) -> list[Finding]:
    """`earlier` holds the segments from before the response changed, if it did today or the day before."""
    jump_db = 0.0
    if earlier is not None and np.sum(~view.today) < _SIDE:
        # A jump that ends a fault of the sensor, or of its metadata, is the correction.
        if all(finding.kind in _LEAVE_THE_LEVEL for finding in before):
            jump_db = _jump_db(earlier, view)
    elif not restarted:
        jump_db = next((float(f.evidence["jump_db"]) for f in before if "jump_db" in f.evidence), 0.0)
    whole = Episode(np.arange(len(view.spectra)), ongoing=True)
    return view.finding(FaultKind.METADATA, whole, jump_db=jump_db) if jump_db else _beyond_any_site(view)


def _jump_db(earlier: Spectra, view: View) -> float:
    """The ground moves as before whatever records it, even down a borehole, at the microseisms' periods."""
    later = view.spectra
    if len(later) < _SIDE or earlier.quantity != later.quantity:
        return 0.0
    if later.start_s[0] - earlier.start_s[-1] > _SAME_SEA_S:
        return 0.0
    was_db, is_db = (band_means(side.level_db)[:, MICROSEISM] for side in (earlier[-_SIDE:], later[:_SIDE]))
    # It must show both at once and in the quietest hours, which rules out a storm and an earthquake.
    sudden_db, lasting_db = is_db[0] - was_db[-1], is_db.min() - was_db.min()
    is_clear = min(sudden_db * np.sign(lasting_db), abs(lasting_db)) >= _JUMP_DB[view.is_pressure]
    return float(min(sudden_db, lasting_db, key=abs)) if is_clear else 0.0


def _beyond_any_site(view: View) -> list[Finding]:
    """Far outside the global models in every band, and never known to have been inside."""
    low_db, high_db = smoothed_global_db(view.spectra.quantity)
    level_db, found = view.spectra.level_db, []
    as_ever = ~(np.abs(view.departure_db) > _FAR_DB / 2).any(axis=1) & ~view.spectra.featureless
    for name, outside_db in (("above_db", level_db - high_db), ("below_db", low_db - level_db)):
        least_db = np.fmin.reduce(band_means(outside_db), axis=1)
        for episode in episodes(
            (least_db > _FAR_DB) & as_ever, hours=min(3, len(level_db) / 2), hidden=view.ringing
        ):
            found += view.finding(
                FaultKind.METADATA, episode, **{name: float(np.median(least_db[episode.rows]))}
            )
    return found

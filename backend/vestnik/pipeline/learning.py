"""Which model a channel is judged against on each day, and how that model grows."""

import hashlib
from dataclasses import replace
from datetime import datetime

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.records.arrays import BoolArray
from vestnik.records.time import Span, from_seconds
from vestnik.science.noise.model import Models, is_daytime
from vestnik.science.noise.periods import SEGMENT_S
from vestnik.science.noise.spectra import Spectra
from vestnik.settings.file import Noise
from vestnik.store import epochs
from vestnik.store import spectra as stored_spectra
from vestnik.store.noise_models import Learnt
from vestnik.store.tables.inventory import Channel, ChannelEpoch
from vestnik.store.tables.noise import NoisePin, NoiseRestart


class Learner:
    def __init__(self, db: Session, settings: Noise, channel: Channel, learnt: Learnt | None) -> None:
        self.db, self.settings, self.channel, self.learnt = db, settings, channel, learnt
        self._restarts = db.scalars(select(NoiseRestart.time).filter_by(channel_id=channel.id)).all()
        self._digests: dict[ChannelEpoch | None, str] = {}
        self._reference = self._pinned(pin) if (pin := db.get(NoisePin, channel.id)) else None

    def turn_to(self, spectra: Spectra) -> tuple[Spectra, Learnt]:
        """Take up the model for the instrument that made the last segment, and keep only its segments."""
        instruments = self._instruments(spectra)
        instrument, own = str(instruments[-1]), spectra[instruments == instruments[-1]]
        if self._reference and self._reference.instrument == instrument:
            self.learnt = self._reference
        elif self.learnt is None or self.learnt.instrument != instrument or self.learnt.pinned:
            self.learnt = _blank(instrument, own)
        return own, self.learnt

    def before_new_response(self, spectra: Spectra) -> Spectra | None:
        """The segments whose response is not that of the last one."""
        digests = np.array([self._digest_at(from_seconds(start_s + 1)) for start_s in spectra.start_s])
        return spectra[digests != digests[-1]] or None

    def learn(self, healthy: Spectra) -> None:
        if self.learnt and not self.learnt.pinned:
            self.learnt = self._taught(self.learnt, healthy)

    def daytime(self, spectra: Spectra) -> BoolArray | None:
        """None where there is neither a zone nor a longitude to tell day from night by."""
        at = epochs.position_at(
            self.db, self.channel.station, from_seconds(spectra.start_s[-1]), self.channel
        )
        if at is None and self.settings.time_zone is None:
            return None
        middle_s = spectra.start_s + SEGMENT_S / 2
        return is_daytime(middle_s, longitude=at.longitude if at else 0.0, zone=self.settings.time_zone)

    def _taught(self, learnt: Learnt, spectra: Spectra) -> Learnt:
        if not len(spectra):
            return learnt
        start = learnt.span.start if learnt.models.all.segments else from_seconds(spectra.start_s[0])
        span = Span(start, from_seconds(spectra.start_s[-1] + SEGMENT_S))
        return replace(learnt, span=span, models=learnt.models.taught(spectra, self.daytime(spectra)))

    def _pinned(self, pin: NoisePin) -> Learnt | None:
        """Every segment of the period, which the operator has vouched for, from its first instrument."""
        learnt = None
        for _, day, _ in list(stored_spectra.over(self.db, self.channel, Span(pin.start, pin.end))):
            inside = day[
                (day.start_s >= pin.start.timestamp()) & (day.start_s + SEGMENT_S <= pin.end.timestamp() + 1)
            ]
            if len(inside):
                instruments = self._instruments(inside)
                learnt = learnt or replace(_blank(str(instruments[0]), inside), pinned=True)
                learnt = self._taught(learnt, inside[instruments == learnt.instrument])
        return learnt

    def _instruments(self, spectra: Spectra) -> np.ndarray:
        return np.array([self._instrument_at(from_seconds(start_s + 1)) for start_s in spectra.start_s])

    def _instrument_at(self, moment: datetime) -> str:
        restart = max((time for time in self._restarts if time <= moment), default=None)
        return self._digest_at(moment) + (f" from {restart:%Y-%m-%dT%H:%M:%S}" if restart else "")

    def _digest_at(self, moment: datetime) -> str:
        epoch = epochs.epoch_at(self.channel, moment)
        if epoch not in self._digests:
            self._digests[epoch] = _digest(epoch)
        return self._digests[epoch]


def _blank(instrument: str, spectra: Spectra) -> Learnt:
    start = from_seconds(spectra.start_s[0])
    return Learnt(
        instrument=instrument, quantity=spectra.quantity, span=Span(start, start), models=Models.empty()
    )


def _digest(epoch: ChannelEpoch | None) -> str:
    """The same for two epochs that describe one installation, as when only a comment was corrected."""
    if epoch is None or (response := epoch.response) is None:
        return ""
    gain_db = np.round(20 * np.log10(np.maximum(response.amplitude[::10], 1e-30)), 1)
    described = repr((epoch.sensor, epoch.depth_m, epoch.rate_hz, response.quantity.value, gain_db.tolist()))
    return hashlib.sha256(described.encode()).hexdigest()[:16]

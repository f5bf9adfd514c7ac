"""One channel's noise models: all hours, day and night."""

import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from vestnik.pipeline import work
from vestnik.records.arrays import BoolArray
from vestnik.records.time import from_seconds
from vestnik.science.noise import model
from vestnik.science.noise.spectra import SEGMENT_S, Spectra, combined
from vestnik.settings.file import Settings
from vestnik.store import epochs
from vestnik.store.centre import Centre
from vestnik.store.channels import get_channel
from vestnik.store.tables.base import Json
from vestnik.store.tables.health import DaySpectra, NoiseModel, Part
from vestnik.store.tables.inventory import Channel

_LATEST_DAYS = 365


def learn_models(db: Session, centre: Centre, job: work.Work) -> list[work.Work]:
    channel = get_channel(db, job.subject)
    db.execute(delete(NoiseModel).filter_by(channel_id=channel.id))
    if (spectra := _load(db, channel)) is None:
        return []
    for part, chosen in _parts(db, centre.settings, channel, spectra).items():
        if chosen.any():
            db.add(
                NoiseModel(
                    channel_id=channel.id,
                    part=part,
                    quantity=spectra.quantity,
                    segments=int(chosen.sum()),
                    start=from_seconds(spectra.start_s[chosen].min()),
                    end=from_seconds(spectra.start_s[chosen].max() + SEGMENT_S),
                    period_s=spectra.period_s,
                    recipe=recipe(centre.settings),
                    **vars(model.band(spectra.level_db[chosen])),
                )
            )
    return []


def _load(db: Session, channel: Channel) -> Spectra | None:
    latest = select(DaySpectra).filter_by(channel_id=channel.id).order_by(DaySpectra.day.desc())
    days = db.scalars(latest.limit(_LATEST_DAYS)).all()
    alike = [
        Spectra(d.quantity, d.start_s, d.period_s, d.level_db) for d in days if d.quantity == days[0].quantity
    ]
    return combined(alike) if alike else None


def _parts(db: Session, settings: Settings, channel: Channel, spectra: Spectra) -> dict[Part, BoolArray]:
    """Which segments each model takes. With no zone and no longitude, day cannot be told from night."""
    parts = {Part.ALL: np.ones(len(spectra), bool)}
    position = epochs.position_at(db, channel.station, from_seconds(spectra.start_s[0]), channel)
    if position or settings.noise.time_zone:
        longitude = position.longitude if position else 0.0
        middle_s = spectra.start_s + SEGMENT_S / 2
        daytime = model.is_daytime(middle_s, longitude=longitude, zone=settings.noise.time_zone)
        parts |= {Part.DAY: daytime, Part.NIGHT: ~daytime}
    return parts


def recipe(settings: Settings) -> Json:
    return {"method": "percentiles", "version": 1, "settings": settings.noise.model_dump(mode="json")}


STAGE = work.Stage(name="noise_model", run=learn_models, recipe=recipe, waits_for="spectra")

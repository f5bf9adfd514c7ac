"""The noise of any channels and periods, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
from pydantic import Field
from sqlalchemy.orm import Session

from vestnik.errors import VestnikError
from vestnik.records.arrays import FloatArray
from vestnik.records.response import Quantity
from vestnik.records.time import Span, from_seconds
from vestnik.science.noise.levels import on_grid
from vestnik.science.noise.model import Band, is_daytime
from vestnik.science.noise.periods import PERIOD_S, SEGMENT_S
from vestnik.store import epochs
from vestnik.store.channels import find_channel
from vestnik.store.queries.filters import Text
from vestnik.store.queries.levels import levels_over, spectra_extent
from vestnik.store.queries.noise import find_model
from vestnik.store.queries.periods import Period
from vestnik.store.tables.inventory import Channel
from vestnik.store.tables.noise import NoiseModel, Part

MOST_CURVES = 8
FIELDS = ("channel", "start", "end", "part")


class CannotCompare(VestnikError):
    """The sentence and its values are kept apart, so that a page can translate it."""

    def __init__(self, sentence: str, **values: object) -> None:
        super().__init__(sentence % values)
        self.sentence, self.values = sentence, values


class Choice(Period):
    """With no period, the channel's current model."""

    channel: Text = Field(min_length=1)
    part: Part = Part.ALL


@dataclass(frozen=True, eq=False)
class Curve:
    """On the grid `PERIOD_S`. One with no segments says why."""

    channel: Channel
    part: Part
    band: Band
    segments: int = 0
    quantity: Quantity | None = None
    span: Span | None = None
    version: int | None = None
    """That of the model, if it is one."""
    empty_because: str | None = None

    def minus(self, reference: "Curve") -> FloatArray:
        return self.band.median_db - reference.band.median_db


def choice_rows(given: dict[str, list[str]]) -> list[dict[str, str]]:
    """Each field is given once for all curves, or once for each. A row with no channel is left out."""
    count = max(map(len, given.values()), default=0)
    for name, values in given.items():
        if len(values) not in (0, 1, count):
            raise CannotCompare(
                "Give %(name)s once for all %(count)s curves, or once for each.", name=name, count=count
            )
    rows = [
        {name: values[number % len(values)].strip() for name, values in given.items() if values}
        for number in range(count)
    ]
    if len(rows := [row for row in rows if row.get("channel")]) > MOST_CURVES:
        raise CannotCompare("At most %(count)s curves can be compared.", count=MOST_CURVES)
    return rows


def compare(db: Session, choices: Sequence[Choice], zone: tzinfo | None) -> list[Curve]:
    curves = [_curve(db, choice, zone) for choice in choices]
    pressure = [curve for curve in curves if curve.quantity == Quantity.PRESSURE]
    motion = [curve for curve in curves if curve.quantity not in (None, Quantity.PRESSURE)]
    if pressure and motion:
        raise CannotCompare(
            "%(pressure)s measures pressure and %(motion)s ground motion. "
            "Their units differ, so their levels are not comparable.",
            pressure=pressure[0].channel.name,
            motion=motion[0].channel.name,
        )
    return curves


def model_curve(model: NoiseModel) -> Curve:
    if not model.segments:
        return _empty_curve(model.channel, model.part, "its model has learnt no segment yet")
    band = Band(*(on_grid(model.period_s, db) for db in (model.p15_db, model.median_db, model.p85_db)))
    span = Span(model.start, model.end)
    return Curve(model.channel, model.part, band, model.segments, model.quantity, span, model.version)


def _curve(db: Session, choice: Choice, zone: tzinfo | None) -> Curve:
    channel = find_channel(db, name := choice.channel.replace(".--.", "..")) or find_channel(db, name.upper())
    if channel is None:
        raise CannotCompare(
            "There is no channel %(name)s. A channel is named NET.STA.LOC.CHA, as in IU.ANMO.00.BHZ.",
            name=choice.channel,
        )
    if choice.start or choice.end:
        return _period_curve(db, channel, choice, zone)
    model = find_model(db, channel.name, choice.part)
    return model_curve(model) if model else _empty_curve(channel, choice.part, "it has no such model yet")


def _period_curve(db: Session, channel: Channel, choice: Choice, zone: tzinfo | None) -> Curve:
    extent = spectra_extent(db, channel)
    levels = levels_over(db, channel, choice.within(extent)) if extent else None
    if levels and choice.part != Part.ALL:
        at = epochs.position_at(db, channel.station, from_seconds(levels.start_s[-1]), channel)
        if at is None and zone is None:
            return _empty_curve(
                channel, choice.part, "day and night need the station's position, or a time zone"
            )
        daytime = is_daytime(levels.middle_s, longitude=at.longitude if at else 0.0, zone=zone)
        levels = levels[daytime == (choice.part == Part.DAY)]
    if not levels:
        return _empty_curve(channel, choice.part, "no whole hour of this period has a spectrum")
    span = Span(from_seconds(round(levels.start_s[0])), from_seconds(round(levels.start_s[-1] + SEGMENT_S)))
    return Curve(channel, choice.part, levels.band(), len(levels), levels.quantity, span)


def _empty_curve(channel: Channel, part: Part, because: str) -> Curve:
    return Curve(channel, part, Band(*np.full((3, len(PERIOD_S)), np.nan)), empty_because=because)

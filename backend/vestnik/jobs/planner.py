"""Turning a change in data, metadata or settings into the work that it makes stale."""

from collections.abc import Iterable

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from vestnik.jobs import table
from vestnik.pipeline import work
from vestnik.records.codes import ChannelId
from vestnik.settings.file import Settings
from vestnik.store.archive import Stored
from vestnik.store.tables.inventory import Channel, Station
from vestnik.store.tables.jobs import StageRecipe
from vestnik.store.tables.waveforms import Run


def plan_waveforms(db: Session, stored: Iterable[Stored]) -> None:
    due: list[work.Work] = []
    for day in stored:
        if day.added or day.conflicts:
            due.append(work.spectra(day.channel, day.day))
        for span in day.added:
            due += work.detection(day.channel, span)
    table.request(db, due)


def plan_metadata(db: Session, station_ids: Iterable[int]) -> None:
    """Everything recorded at these stations, and at namesakes that may borrow their position."""
    codes = select(Station.code).where(Station.id.in_(list(station_ids)))
    recorded = select(Channel.name, Run).join(Run).join(Station).where(Station.code.in_(codes))
    due: set[work.Work] = set()
    for name, run in db.execute(recorded):
        channel = ChannelId.parse(name)
        due |= {work.spectra(channel, run.day), *work.detection(channel, run.span)}
    table.request(db, due)


def plan_recipes(db: Session, settings: Settings) -> None:
    """Rerun each stage whose method or settings have changed since it was planned."""
    from vestnik.pipeline.stages import STAGES

    known = {row.stage: row.recipe for row in db.scalars(select(StageRecipe))}
    for name, stage in STAGES.items():
        if (recipe := stage.recipe(settings)) != known.get(name):
            row = insert(StageRecipe).values(stage=name, recipe=recipe)
            db.execute(row.on_conflict_do_update(index_elements=["stage"], set_={"recipe": recipe}))
            table.request_stage(db, name)

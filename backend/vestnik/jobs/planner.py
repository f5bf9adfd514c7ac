"""Turning a change in data, metadata or settings into the work that it makes stale."""

from collections.abc import Iterable

from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from vestnik.jobs import table
from vestnik.pipeline import work
from vestnik.records.codes import ChannelId
from vestnik.records.time import Span
from vestnik.settings.file import Settings
from vestnik.store import watch
from vestnik.store.archive import Stored
from vestnik.store.tables.health import ChannelDay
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


def plan_silences(db: Session) -> None:
    """No data means no job, so a channel that has fallen silent is looked at by the clock."""
    for name, heard in watch.silent_live_channels(db):
        judged = db.scalar(select(func.max(ChannelDay.day)).join(Channel).where(Channel.name == name))
        table.request(
            db, [work.diagnosis(ChannelId.parse(name), Span.of_day(judged).start if judged else heard)]
        )


def plan_diagnosis(db: Session, channel: Channel) -> None:
    """Judge a channel's whole history again, as after a change to how its model learns."""
    if first := db.scalar(select(func.min(Run.start)).filter_by(channel_id=channel.id)):
        table.request(db, [work.diagnosis(channel.codes, first)])


def plan_recipes(db: Session, settings: Settings) -> None:
    """Rerun each stage whose method or settings have changed since it was planned."""
    from vestnik.pipeline.stages import STAGES

    known = {row.stage: row.recipe for row in db.scalars(select(StageRecipe))}
    for name, stage in STAGES.items():
        if (recipe := stage.recipe(settings)) != known.get(name):
            row = insert(StageRecipe).values(stage=name, recipe=recipe)
            db.execute(row.on_conflict_do_update(index_elements=["stage"], set_={"recipe": recipe}))
            table.request_stage(db, name)

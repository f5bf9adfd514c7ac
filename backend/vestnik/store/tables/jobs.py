"""The work that is due, under way or done."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column

from vestnik.store.tables.base import Json, Key, Stamp, Table


class JobState(StrEnum):
    PENDING = "pending"
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


UNFINISHED = (JobState.PENDING, JobState.QUEUED, JobState.RUNNING)


class Job(Table):
    """One stage, on one subject, over one window. Asking for it again reuses the row."""

    __tablename__ = "job"
    __table_args__ = (
        UniqueConstraint("stage", "subject", "start", postgresql_nulls_not_distinct=True),
        Index(None, "state", "stage", "start", postgresql_where=text("state <> 'done'")),
    )

    id: Mapped[Key]
    stage: Mapped[str]
    subject: Mapped[str]
    start: Mapped[datetime | None]
    end: Mapped[datetime | None]
    """The window is None for a job on all of a subject's time."""
    state: Mapped[JobState] = mapped_column(default=JobState.PENDING)
    stale: Mapped[bool] = mapped_column(default=False)
    """Asked for again while it ran, so it runs once more."""
    attempts: Mapped[int] = mapped_column(default=0)
    error: Mapped[str | None]
    requested_at: Mapped[Stamp]
    queued_at: Mapped[datetime | None]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]


class StageRecipe(Table):
    """The method, version and settings that a stage's jobs were last planned with."""

    __tablename__ = "stage_recipe"

    stage: Mapped[str] = mapped_column(primary_key=True)
    recipe: Mapped[Json]

"""Jobs."""

from datetime import datetime

from vestnik.store.tables.jobs import JobState
from vestnik.web.api.items.base import Item


class JobItem(Item):
    """One stage of processing, on one subject, over one window."""

    id: int
    stage: str
    subject: str
    start: datetime | None
    """Null for a job on all of its subject's time"""
    end: datetime | None
    state: JobState
    attempts: int
    error: str | None
    """Why its last attempt failed"""
    requested_at: datetime
    started_at: datetime | None
    finished_at: datetime | None

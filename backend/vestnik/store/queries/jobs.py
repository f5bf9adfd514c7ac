"""Jobs, by state, stage and subject."""

from pydantic import Field
from sqlalchemy import select

from vestnik.store.queries.filters import AnyOf, Filter, Text, among
from vestnik.store.queries.listing import Listing, falling
from vestnik.store.queries.patterns import matches
from vestnik.store.tables.jobs import Job, JobState


class JobFilter(Filter):
    state: AnyOf[JobState] = Field(default=[], description="In any of these states")
    stage: AnyOf[Text] = Field(default=[], description="Of any of these stages")
    subject: AnyOf[Text] = Field(default=[], description="Subjects, with `*` and `?` as wildcards")


def list_jobs(wanted: JobFilter) -> Listing[Job]:
    """The last to be created come first."""
    rows = select(Job).where(*among(Job.state, wanted.state), *among(Job.stage, wanted.stage))
    if wanted.subject:
        rows = rows.where(matches(Job.subject, wanted.subject))
    return Listing(rows, falling(Job.id))

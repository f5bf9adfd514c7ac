"""Running one job. Its result, the work that follows from it and its new state commit together."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import func, select

from vestnik.errors import VestnikError
from vestnik.jobs import table
from vestnik.pipeline.stages import STAGES
from vestnik.store.centre import Centre
from vestnik.store.locks import Lock

log = logging.getLogger(__name__)

LOCK_KEYS = 2**31
"""Job ids are folded into the range of an advisory lock's key."""


def run_job(centre: Centre, job_id: int) -> None:
    with sign_of_life(centre, job_id):
        with centre.transaction() as db:
            work = table.claim(db, job_id)
        if work is None:
            return
        try:
            with centre.transaction() as db:
                table.request(db, STAGES[work.stage].run(db, centre, work))
                table.finish(db, job_id)
        except Exception as error:
            log.exception("Job %d failed: %s", job_id, work)
            with centre.transaction() as db:
                table.finish(db, job_id, _described(error))


@contextmanager
def sign_of_life(centre: Centre, job_id: int) -> Iterator[None]:
    """A lock that Postgres drops when this process dies, which is how the sweeper finds out."""
    key = (Lock.JOB.value, job_id % LOCK_KEYS)
    with centre.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.execute(select(func.pg_advisory_lock_shared(*key)))
        try:
            yield
        finally:
            connection.execute(select(func.pg_advisory_unlock_shared(*key)))


def _described(error: Exception) -> str:
    text = str(error) if isinstance(error, VestnikError) else f"{type(error).__name__}: {error}"
    return text.replace("\0", "").partition("\n")[0][:1000]

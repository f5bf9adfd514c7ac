"""A Celery worker for one centre."""

import warnings

from celery.exceptions import SecurityWarning
from celery.signals import worker_process_init

from vestnik.jobs import broker
from vestnik.jobs.dispatch import dispatch
from vestnik.jobs.runner import run_job
from vestnik.store.centre import Centre


def run_worker(centre: Centre, concurrency: int) -> None:
    """Take jobs until a signal says to stop."""

    def run_and_refill(job_id: int) -> None:
        run_job(centre, job_id)
        dispatch(centre)

    def leave_parents_connections(**_: object) -> None:
        centre.engine.dispose(close=False)

    app = broker.celery_app(centre)
    app.task(name=broker.TASK, shared=False, lazy=False)(run_and_refill)
    worker_process_init.connect(leave_parents_connections, weak=False)
    centre.engine.dispose()
    # Containers often run as root. The risk that Celery fears is from pickled messages, and ours are JSON.
    warnings.filterwarnings("ignore", "You're running the worker with superuser", SecurityWarning)
    app.Worker(
        concurrency=concurrency,
        pool="prefork",
        loglevel="WARNING",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()

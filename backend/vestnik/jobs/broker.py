"""The Celery app: one task, one queue for each centre, and messages that hold only a job's id."""

from collections.abc import Iterable
from functools import cache

from celery import Celery
from sqlalchemy import text

from vestnik.store.centre import Centre

TASK = "vestnik.run_job"
TIME_LIMIT_S = 1800


@cache
def celery_app(centre: Centre) -> Celery:
    app = Celery("vestnik", broker=centre.redis_url.replace("unix://", "redis+socket://", 1), fixups=[])
    app.conf.update(
        task_default_queue=_queue_name(centre),
        task_ignore_result=True,
        task_acks_late=True,
        task_soft_time_limit=TIME_LIMIT_S,
        task_time_limit=TIME_LIMIT_S + 60,
        broker_transport_options={"visibility_timeout": 2 * TIME_LIMIT_S},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_max_memory_per_child=800_000,  # KiB
    )
    return app


def _queue_name(centre: Centre) -> str:
    """Named after the database, so that centres can share a Redis."""
    name = text(
        "select 'vestnik-' || datname || '-' || oid from pg_database where datname = current_database()"
    )
    with centre.transaction() as db:
        return db.execute(name).scalar_one()


def send(centre: Centre, job_ids: Iterable[int]) -> None:
    app = celery_app(centre)
    for job_id in job_ids:
        app.send_task(TASK, args=[job_id], ignore_result=True, retry=False)


def waiting_messages(centre: Centre) -> int:
    app = celery_app(centre)
    with app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        return connection.default_channel.client.llen(app.conf.task_default_queue)

"""One sentence for a server that is out of reach."""

from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg
from sqlalchemy.exc import OperationalError

from vestnik.errors import VestnikError

OLDEST_REDIS = 7


def check_redis(url: str) -> None:
    import redis

    try:
        address = urlsplit(url)
        client = redis.Redis.from_url(
            url.replace("redis+socket://", "unix://", 1),
            socket_connect_timeout=10,
            socket_timeout=10,
            protocol=2,
        )
        with client:
            version = str(client.info("server")["redis_version"])
    except (ValueError, TypeError) as error:
        raise VestnikError("VESTNIK_REDIS_URL must look like redis://:password@host:6379/0.") from error
    except redis.RedisError as error:
        shown = f"{address.scheme}://{address.netloc.rpartition('@')[2]}{address.path}"
        raise VestnikError(f"Cannot use Redis at {shown} ({_cause(error)}).") from error
    if int(version.partition(".")[0]) < OLDEST_REDIS:
        raise VestnikError(f"The queue is Redis {version}; Vestnik needs {OLDEST_REDIS} or later.")


@contextmanager
def explain_outages() -> Iterator[None]:
    try:
        yield
    except (OperationalError, psycopg.OperationalError) as error:
        cause = _cause(getattr(error, "orig", error))
        raise VestnikError(
            f"The database failed ({cause}); run the command again when it is back."
        ) from error
    except Exception as error:
        # Told by module, since a short command should not import these only to name their errors.
        if type(error).__module__ not in ("redis.exceptions", "kombu.exceptions"):
            raise
        raise VestnikError(
            f"Redis failed ({_cause(error)}); run the command again when it is back."
        ) from error


def _cause(error: BaseException) -> str:
    first_line = str(error).strip().partition("\n")[0].rstrip(".")
    return first_line.rsplit(": ", 1)[-1].rsplit(". ", 1)[-1].strip()

"""What every command needs: the centre that it works on, and somewhere to talk."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

if TYPE_CHECKING:
    from vestnik.embedded.server import BundledServer
    from vestnik.settings.environment import Home
    from vestnik.store.centre import Centre

stderr = Console(stderr=True, highlight=False, soft_wrap=True)


@dataclass
class CommonOptions:
    """The options that any command takes, before or after its name."""

    home: Path | None = None


common_options = CommonOptions()


def say(message: str) -> None:
    """Write to standard error as it stands: a path or an error may hold what Rich takes for markup."""
    stderr.print(message, markup=False, emoji=False)


def chosen_home() -> "Home":
    from vestnik.settings.environment import Environment, Home, default_home

    root = common_options.home or Environment().home or default_home()
    return Home(root.expanduser().absolute())


def bundled_servers() -> list["BundledServer"]:
    """Those that no URL setting replaces."""
    from vestnik.embedded.postgres import Postgres
    from vestnik.embedded.valkey import Valkey
    from vestnik.settings.environment import Environment

    environment = Environment()
    replaced = {Postgres: environment.database_url, Valkey: environment.redis_url}
    return [server(chosen_home()) for server, url in replaced.items() if not url]


@contextmanager
def open_centre(*, queue: bool = False) -> Iterator["Centre"]:
    """The chosen centre, with its database running; also its Redis, for a command that needs the `queue`."""
    from vestnik.cli.outages import check_redis, explain_outages
    from vestnik.embedded.postgres import Postgres
    from vestnik.embedded.valkey import Valkey
    from vestnik.settings.environment import Environment
    from vestnik.store.centre import Centre

    home, environment = chosen_home(), Environment()
    with ExitStack() as stack:
        database_url = environment.database_url or stack.enter_context(Postgres(home).shared())
        redis_url = environment.redis_url or Valkey(home).url
        if queue and environment.redis_url:
            check_redis(redis_url)
        elif queue:
            stack.enter_context(Valkey(home).shared())
        stack.enter_context(explain_outages())
        centre = Centre.open(home, database_url=database_url, redis_url=redis_url)
        stack.callback(centre.close)
        yield centre

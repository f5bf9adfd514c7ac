"""`vestnik up`."""

import typer

from vestnik.cli.ports import DEFAULT_PORT, Port, free_port


def register(app: typer.Typer) -> None:
    app.command()(up)


def up(port: Port = DEFAULT_PORT) -> None:
    """Run the pages, workers, scheduler and bundled servers on 127.0.0.1, until Ctrl-C."""
    from vestnik.cli.serving import serve

    serve(free_port(port))

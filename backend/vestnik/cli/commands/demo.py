"""`vestnik demo`."""

from typing import Annotated

import typer

from vestnik.cli.ports import DEFAULT_PORT, Port, free_port

FILL = "fill-demo"


def register(app: typer.Typer) -> None:
    app.command()(demo)
    app.command(FILL, hidden=True)(fill_demo)


def demo(
    port: Port = DEFAULT_PORT,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
) -> None:
    """Run a centre of its own, filled with a simulated network and a real station's day."""
    from vestnik.cli.demo_home import choose_demo_home, is_filled
    from vestnik.cli.serving import serve

    port = free_port(port)
    home = choose_demo_home()
    serve(port, open_browser=not no_browser, errands=[] if is_filled(home) else [FILL])


def fill_demo() -> None:
    """Run by `demo` as a child process, so that the page need not wait for it."""
    from vestnik.cli.demo_home import fill
    from vestnik.cli.lifetime import end_with_parent

    end_with_parent()
    fill()

"""The entry point: gathers the commands, and turns errors into sentences."""

import errno
import importlib
import os
import pkgutil
import signal
import sys
from pathlib import Path
from types import FrameType
from typing import Annotated, Any

import typer

from vestnik import __version__
from vestnik.cli import commands
from vestnik.cli.context import common_options, say
from vestnik.errors import VestnikError


def main() -> None:
    # Work is spread over processes, so threads inside NumPy would only fight each other for the cores.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, _unwind)
    command = typer.main.get_command(create_app())
    _share_option(command, next(option for option in command.params if option.name == "home"))
    try:
        command(prog_name="vestnik")
    except VestnikError as error:
        say(str(error))
        sys.exit(1)
    except OSError as error:
        if not error.filename and error.errno != errno.ENOSPC:
            raise
        say(f"Cannot use {error.filename or 'the disk'} ({error.strerror}).")
        sys.exit(1)


def create_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_vestnik)
    for found in pkgutil.iter_modules(commands.__path__, f"{commands.__name__}."):
        if register := getattr(importlib.import_module(found.name), "register", None):
            register(app)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"vestnik {__version__}")
        raise typer.Exit


def _remember_home(folder: str | None) -> None:
    if folder == "":
        raise typer.BadParameter("it is empty")
    if folder is not None:
        common_options.home = Path(folder)


def _vestnik(
    home: Annotated[
        str | None,
        typer.Option(
            metavar="FOLDER",
            help="The folder that holds the centre's data, in place of VESTNIK_HOME.",
            callback=_remember_home,
            expose_value=False,
        ),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A seismic and infrasound data centre in one install."""


def _share_option(group: Any, option: object) -> None:
    """Let an option of `vestnik` itself be given after the name of any command, too."""
    for command in getattr(group, "commands", {}).values():
        command.params.append(option)
        _share_option(command, option)


def _unwind(number: int, _frame: FrameType | None) -> None:
    """Leave through the `finally` blocks, which stop the bundled servers."""
    sys.exit(128 + number)

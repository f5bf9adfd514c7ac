"""`vestnik noise`: the ways to say what is normal for a channel."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from vestnik.cli.arguments import given_text, given_time
from vestnik.cli.context import open_centre, say
from vestnik.errors import VestnikError

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from vestnik.store.tables.inventory import Channel

Patterns = Annotated[
    list[str], typer.Argument(metavar="PATTERN...", help="NET.STA.LOC.CHA with * and ?, or its first parts.")
]


def register(app: typer.Typer) -> None:
    noise = typer.Typer(no_args_is_help=True, help="Say what noise is normal for a channel.")
    for command in (pin, unpin, restart):
        noise.command()(command)
    app.add_typer(noise, name="noise")


def pin(
    patterns: Patterns,
    start: Annotated[str, typer.Option(metavar="TIME", help="The period's start, in ISO 8601.")],
    end: Annotated[str, typer.Option(metavar="TIME", help="Its end. A date alone is its midnight, UTC.")],
) -> None:
    """Judge channels against one reference period, and let them learn nothing else."""
    from vestnik.records.time import Span
    from vestnik.store import noise_choices

    period = Span(given_time("--start", start), given_time("--end", end))
    if period.seconds <= 0:
        raise VestnikError("--start must be before --end.")
    _change(patterns, lambda db, channel: f"pinned to {noise_choices.pin(db, channel, period):,} segments")


def unpin(patterns: Patterns) -> None:
    """Let pinned channels learn from their healthy hours again."""
    from vestnik.store import noise_choices

    _change(patterns, lambda db, channel: "unpinned" if noise_choices.unpin(db, channel) else None)


def restart(
    patterns: Patterns,
    at: Annotated[str, typer.Option(metavar="TIME", help="When the change took place, in ISO 8601.")],
) -> None:
    """Accept a change as the new normal: the model starts afresh from that time."""
    from vestnik.records.time import now
    from vestnik.store import noise_choices

    if (time := given_time("--at", at)) > now():
        raise VestnikError("--at is in the future; restart a model once the change has been made.")

    def start_afresh(db: "Session", channel: "Channel") -> str:
        noise_choices.restart(db, channel, time)
        return f"learns afresh from {time:%Y-%m-%d %H:%M} UTC"

    _change(patterns, start_afresh)


def _change(patterns: list[str], change: Callable[["Session", "Channel"], str | None]) -> None:
    """Change every matching channel or none. `change` says what it did, if anything."""
    from vestnik.jobs.planner import plan_diagnosis

    lines = []
    with open_centre() as centre, centre.transaction() as db:
        channels = {channel.name: channel for pattern in patterns for channel in _channels(db, pattern)}
        for name, channel in sorted(channels.items()):
            if done := change(db, channel):
                plan_diagnosis(db, channel)
                lines.append(f"{name}: {done}.")
    ending = "Their history is judged again by `vestnik up` or `vestnik process`."
    say("\n".join([*lines, ending]) if lines else "None of these channels was pinned.")


def _channels(db: "Session", pattern: str) -> list["Channel"]:
    from pydantic import ValidationError
    from sqlalchemy import select

    from vestnik.store.queries.patterns import CodeFilter
    from vestnik.store.tables.inventory import Channel, Station

    try:
        matching = list(CodeFilter(channel=[given_text("A pattern", pattern)]).on_channel())
    except ValidationError:
        matching = []
    if matching and (found := list(db.scalars(select(Channel).join(Station).where(*matching)))):
        return found
    raise VestnikError(f"No channel matches {pattern!r}; write NET.STA.LOC.CHA, such as 'IU.ANMO.*.BH?'.")

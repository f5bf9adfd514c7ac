"""`vestnik process`."""

import typer

from vestnik.cli.context import open_centre


def register(app: typer.Typer) -> None:
    app.command()(process)


def process() -> None:
    """Run all pending work, and failed jobs again, send due alerts, then exit; with 1 if a job failed."""
    from vestnik.cli.processing import report_failures, run_pending, send_alerts

    with open_centre(queue=True) as centre:
        run_pending(centre)
        send_alerts(centre)
        if report_failures(centre):
            raise typer.Exit(1)

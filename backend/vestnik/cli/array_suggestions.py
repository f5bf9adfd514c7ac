"""Likely arrays, as commands to paste."""

from vestnik.pipeline.array_suggestions import Suggestion

TITLE = "Likely arrays, and the command that makes each:"


def suggested(likely: Suggestion) -> str:
    return (
        f"{likely.command}  # {likely.elements} {likely.kind} elements, {length(likely.aperture_km)} across"
    )


def length(km: float) -> str:
    return f"{1000 * km:.0f} m" if km < 1 else f"{km:.1f} km"

"""What every figure is made with."""

import html
from typing import Any

import numpy as np

from vestnik.records.arrays import FloatArray

Figure = dict[str, Any]
SERIES = tuple(f"var(--series-{number})" for number in range(1, 5))


def plain(text: str) -> str:
    """Plotly reads tags in any label, and placeholders in a hover template. This keeps text as text."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def numbers(values: FloatArray, decimals: int) -> list[float | None]:
    """JSON has no NaN. Plotly breaks a line at a null."""
    return [
        value if np.isfinite(value) else None for value in np.round(values.astype(float), decimals).tolist()
    ]


def empty_figure(because: str) -> Figure:
    return {"data": [], "layout": {"meta": {"empty_because": because}}}

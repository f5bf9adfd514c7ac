"""Channels' noise models between the global low and high models."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from vestnik.records.response import Quantity
from vestnik.science.noise.global_models import global_models
from vestnik.store.tables.noise import NoiseModel
from vestnik.web.figures.base import SERIES, Figure, empty_figure, numbers, plain
from vestnik.web.language import gettext as _

_TICKS_S = [float(f"{digit}e{power}") for power in range(-3, 6) for digit in (1, 3)]


def noise_figure(models: Sequence[NoiseModel]) -> Figure:
    """For channels of one sensor, which all measure the same quantity."""
    models = [model for model in models if np.isfinite(model.median_db).any()]
    if not models:
        return empty_figure(_("No spectrum has been measured yet."))
    pressure = models[0].quantity == Quantity.PRESSURE
    periods_s = np.concatenate([model.period_s[np.isfinite(model.median_db)] for model in models])
    reach_s = (periods_s.min() / 1.3, periods_s.max() * 1.3)
    coloured = list(zip(models, cycle(SERIES)))
    return {
        "data": [
            *_global_models(models[0].quantity, reach_s),
            *(_band(model, colour) for model, colour in coloured),
            *(_median(model, colour) for model, colour in coloured),
        ],
        "layout": {
            "hovermode": "x unified",
            "xaxis": {
                "type": "log",
                "title": {"text": _("Period (s)")},
                "range": np.log10(reach_s).tolist(),
                "tickvals": _TICKS_S,
                "ticktext": [f"{tick:g}" for tick in _TICKS_S],
                "hoverformat": ".3r",
            },
            "yaxis": {"title": {"text": _("dB re 1 Pa²/Hz") if pressure else _("dB re 1 (m/s²)²/Hz")}},
        },
    }


def _global_models(quantity: Quantity, reach_s: tuple[float, float]) -> list[Figure]:
    period_s = np.geomspace(*reach_s, 300)
    name = _("IDC low and high") if quantity == Quantity.PRESSURE else _("Peterson low and high")
    return [
        {
            "x": numbers(period_s, 5),
            "y": numbers(level_db, 1),
            "mode": "lines",
            "line": {"color": "var(--line-strong)", "width": 1.5, "dash": "4px,3px"},
            "name": name,
            "legendgroup": "global",
            "legendrank": 2000,
            "showlegend": index == 0,
            "hoverinfo": "skip",
        }
        for index, level_db in enumerate(global_models(quantity).at(period_s))
    ]


def _band(model: NoiseModel, colour: str) -> Figure:
    known = np.isfinite(model.p15_db) & np.isfinite(model.p85_db)
    return {
        "x": numbers(np.concatenate([model.period_s[known], model.period_s[known][::-1]]), 5),
        "y": numbers(np.concatenate([model.p15_db[known], model.p85_db[known][::-1]]), 1),
        "mode": "none",
        "fill": "toself",
        "fillcolor": colour,
        "opacity": 0.18,
        "legendgroup": model.channel.name,
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _median(model: NoiseModel, colour: str) -> Figure:
    return {
        "x": numbers(model.period_s, 5),
        "y": numbers(model.median_db, 1),
        "customdata": list(zip(numbers(model.p15_db, 1), numbers(model.p85_db, 1), strict=True)),
        "mode": "lines",
        "line": {"color": colour, "width": 2},
        "name": plain(model.channel.code),
        "legendgroup": model.channel.name,
        "hovertemplate": "%{y:.1f} dB (%{customdata[0]:.1f} … %{customdata[1]:.1f})",
    }

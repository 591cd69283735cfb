"""The severity page's charts of the delays, and of the correction for them."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from site_builder.analysis.severity.example import DelayExample
from site_builder.analysis.severity.findings import CovidDepth
from site_builder.arrays import Floats
from site_builder.render.kit.charts import theme
from site_builder.render.kit.charts.theme import Colour
from site_builder.render.kit.language import Language
from site_builder.render.pages.severity.intervals import level_line
from site_builder.severity.delays.readout import SHOWN_DELAYS

_SHOWN_DAYS = 61
_FIRST_SURVEY_DAY = 10  # before it hardly anyone has antibodies, and the ratio is wild


def delay_figures(covid: CovidDepth, language: Language) -> dict[str, go.Figure]:
    _ = language.gettext
    example = covid.example
    cases = {_("Infections"): example.infections, _("Fitted cases"): example.fitted_cases}
    deaths = {_("Predicted from cases"): example.predicted_deaths}
    return {
        "kernels": _from_infection(covid, language),
        "wave:cases": _wave(example, _("Reported cases"), example.cases, cases, language),
        "wave:deaths": _wave(example, _("Reported deaths"), example.deaths, deaths, language),
        "bias": _bias(example, language),
    }


def _lines(x: Any, series: dict[str, Floats], hover: str) -> list[go.Scatter]:
    return [
        go.Scatter(
            x=x,
            y=values,
            name=name,
            mode="lines",
            line={"color": colour.value, "dash": dash, "width": 2},
            hovertemplate=hover,
        )
        for (name, values), colour, dash in zip(
            series.items(), theme.SERIES, theme.DASHES, strict=False
        )
    ]


def _from_infection(covid: CovidDepth, language: Language) -> go.Figure:
    _ = language.gettext
    names = (_("Report"), _("Antibodies"), _("Death"))
    shares = {
        name: 100 * k[:_SHOWN_DAYS] for name, k in zip(names, covid.from_infection, strict=True)
    }
    return theme.figure(
        *_lines(np.arange(_SHOWN_DAYS), shares, "%{y:.1f}%"),
        height=280,
        xaxis={"title": _("Days since infection")},
        yaxis={"ticksuffix": "%", "rangemode": "tozero"},
        hovermode="x unified",
    )


def _calendar(example: DelayExample, language: Language) -> tuple[Any, dict[str, str]]:
    """A simulation gets day numbers, as dates would make it look real."""
    days = np.arange(example.cases.size)
    if example.source is None:
        return days, {"title": language.gettext("Day of the simulation")}
    return np.datetime64(example.start) + days, {}


def _wave(
    example: DelayExample, name: str, counts: Floats, curves: dict[str, Floats], language: Language
) -> go.Figure:
    x, x_axis = _calendar(example, language)
    marker = {"color": Colour.MUTED.faded(35), "line": {"width": 0}}
    bars = go.Bar(x=x, y=counts, name=name, marker=marker, hovertemplate="%{y:,.0f}")
    lines = _lines(x, curves, "%{y:,.0f}")
    return theme.figure(bars, *lines, xaxis=x_axis, bargap=0.1, hovermode="x unified")


def _bias(example: DelayExample, language: Language) -> go.Figure:
    x, x_axis = _calendar(example, language)
    curves = {
        language.ngettext("%(n)s day", "%(n)s days", delay) % {"n": delay}: example.psi[
            _FIRST_SURVEY_DAY:, delay
        ]
        for delay in SHOWN_DELAYS
    }
    return theme.figure(
        *_lines(x[_FIRST_SURVEY_DAY:], curves, "%{y:.2f}×"),
        xaxis=x_axis,
        yaxis={"range": [0.4, 3], "ticksuffix": "×"},
        shapes=[level_line(1)],
        hovermode="x unified",
    )

"""The severity page's charts that compare the intervals."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from site_builder.analysis.severity.findings import (
    COVERAGE_RATES,
    DEATH_COUNTS,
    REGION_LEVELS,
    CovidDepth,
    Regions,
    Severity,
)
from site_builder.render.kit.charts import theme
from site_builder.render.kit.charts.theme import Colour
from site_builder.render.kit.language import Language
from site_builder.render.pages.severity.surveys import Row, forest, rate
from site_builder.severity.survey.intervals import METHODS, RECOMMENDED

_ROOM_FOR_LAST_TICK = {"r": 22}


def interval_figures(severity: Severity, language: Language) -> dict[str, go.Figure]:
    figures = {
        f"coverage:{size}": _coverage(severity, size, language) for size in severity.coverage
    }
    if severity.intervals:
        figures["intervals"] = _side_by_side(severity, language)
    return figures


def _side_by_side(severity: Severity, language: Language) -> go.Figure:
    _ = language.gettext

    def rows(*, deaths_only: bool) -> list[Row]:
        return [
            Row(_(METHODS[key].name), found, Colour.RED if key == RECOMMENDED else Colour.BLUE)
            for key, found in severity.intervals.items()
            if METHODS[key].deaths_only == deaths_only
        ]

    both = [Row(_("Both counts")), *rows(deaths_only=False)]
    one = [Row(""), Row(_("Deaths only")), *rows(deaths_only=True)]
    axis = {"ticksuffix": "%", "showgrid": True, "rangemode": "tozero", "tickangle": 0}
    return forest(both + one, axis, language)


def _coverage(severity: Severity, size: int, language: Language) -> go.Figure:
    """A panel for each method, as their saw teeth would hide each other."""
    methods = severity.coverage[size]
    _ = language.gettext
    where = _("True death rate") + ": %{x:.2r}%"
    ends = _("Mean ends over the truth") + ": %{customdata[0]:.2f} – %{customdata[1]:.2f}"
    ticks = [1e-4, 1e-3, 1e-2, 1e-1]
    traces, layout = [], dict[str, Any]()
    shapes, titles = [], []
    for place, (key, found) in enumerate(methods.items()):
        name, axis = _(METHODS[key].name), f"y{place + 1}" if place else "y"
        top = 1 - place / len(methods) - 0.045
        traces.append(
            go.Scatter(
                x=100 * COVERAGE_RATES,
                y=100 * found.covered,
                customdata=np.transpose([found.relative_lo, found.relative_hi]),
                yaxis=axis,
                mode="lines",
                line={"color": Colour.BLUE.value, "width": 1.5},
                hovertemplate=f"<b>%{{y:.1f}}%</b><br>{where}<br>{ends}<extra></extra>",
            )
        )
        layout[f"yaxis{axis[1:]}"] = {
            "domain": [max(top - 0.155, 0), top],
            "range": [78, 101],
            "tickvals": [80, 95],
            "ticktext": [language.percent(0.8), language.percent(0.95)],
            "fixedrange": True,
        }
        shapes.append(level_line(95, axis))
        titles.append(
            {"text": name, "font": {"color": Colour.INK.value}, "showarrow": False}
            | {"xref": "paper", "x": 0, "yref": "paper", "y": top, "yanchor": "bottom"}
        )
    x_axis = {
        "type": "log",
        "anchor": f"y{len(methods)}",
        "tickvals": [100 * tick for tick in ticks],
        "ticktext": [rate(language, tick, 1) for tick in ticks],
        "title": _("True death rate"),
    }
    return theme.figure(
        *traces,
        height=520,
        xaxis=x_axis,
        shapes=shapes,
        annotations=titles,
        showlegend=False,
        margin=_ROOM_FOR_LAST_TICK,
        **layout,
    )


def level_line(height: float, axis: str = "y") -> dict[str, Any]:
    """A dotted rule across a chart."""
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1}
    line = {"color": Colour.INK.value, "width": 1, "dash": "dot"}
    return across | {"yref": axis, "y0": height, "y1": height, "line": line}


def ends_by_deaths(covid: CovidDepth, language: Language) -> go.Figure:
    traces = [
        go.Scatter(
            x=[*DEATH_COUNTS, None, *DEATH_COUNTS],
            y=[*ends[:, 0].tolist(), None, *ends[:, 1].tolist()],
            name=language.gettext(METHODS[key].name),
            mode="lines",
            line={"color": colour.value, "dash": dash, "width": 1.8},
            hovertemplate="%{x}: %{y:.2f}×",
        )
        for (key, ends), colour, dash in zip(
            covid.relative_ends.items(), theme.SERIES, theme.DASHES, strict=False
        )
    ]
    x_axis = {"type": "log", "dtick": 1, "title": language.gettext("Deaths")}
    y_axis = {"range": [-1, 4], "ticksuffix": "×"}
    return theme.figure(
        *traces, xaxis=x_axis, yaxis=y_axis, shapes=[level_line(1)], margin=_ROOM_FOR_LAST_TICK
    )


def regions(found: Regions, x_title: str, y_title: str, language: Language) -> go.Figure:
    traces = [
        go.Contour(
            x=100 * found.x,
            y=100 * found.y,
            z=found.surface.round(3),
            # Plotly shades what fails the constraint.
            contours={"type": "constraint", "operation": "<", "value": float(height)},
            fillcolor=Colour.BLUE.faded(20),
            line={"color": Colour.BLUE.value, "dash": dash, "width": 1.5},
            name=language.percent(level),
            hoverinfo="skip",
        )
        for level, height, dash in zip(REGION_LEVELS, found.heights, theme.DASHES, strict=False)
    ]
    x_axis, y_axis = ({"title": title, "ticksuffix": "%"} for title in (x_title, y_title))
    return theme.figure(*traces, xaxis=x_axis, yaxis=y_axis)

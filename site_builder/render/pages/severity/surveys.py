"""The severity page's charts of the surveys: forest plots and posteriors."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from site_builder.analysis.severity.findings import Severity
from site_builder.analysis.severity.surveys import Comparison, SurveyEstimate
from site_builder.render.kit.charts import theme
from site_builder.render.kit.charts.theme import Colour
from site_builder.render.kit.language import Language
from site_builder.severity.density import Density
from site_builder.severity.model import Interval
from site_builder.severity.pooling.combining import COMBINERS

_ROW_PIXELS = 25
_VALUE_PIXELS = 50
_LONGEST_LABEL = 22
_MOST_DECADES = 4


class Row(NamedTuple):
    """A line of a forest plot; without an interval it is a heading."""

    label: str
    interval: Interval | None = None
    colour: Colour = Colour.BLUE
    symbol: str = "circle"


def rate(language: Language, share: float | None, digits: int = 2) -> str:
    """A share as a percentage with so many significant digits."""
    magnitude = math.floor(math.log10(abs(100 * share))) if share else digits - 1
    return language.percent(share, max(digits - 1 - magnitude, 0))


def survey_name(language: Language, severity: Severity, estimate: SurveyEstimate) -> str:
    """A site's own names are not ours to translate."""
    return language.gettext(estimate.record.name) if severity.covid else estimate.record.name


def by_rate(comparison: Comparison) -> list[int]:
    """The surveys' positions from the lowest rate up, and last those without one."""
    rates = [estimate.interval.estimate or math.inf for estimate in comparison.estimates]
    return sorted(range(len(rates)), key=rates.__getitem__)


def survey_figures(severity: Severity, language: Language) -> dict[str, go.Figure]:
    _ = language.gettext
    # One order and one axis for all delays, so that the switch moves nothing but the rates.
    order = by_rate(severity.comparisons[severity.delay])
    shown = [
        estimate.interval for each in severity.comparisons.values() for estimate in each.estimates
    ]
    axis = _log_axis(shown, language)
    headline, figures = severity.headline, {}
    colours = {headline: Colour.RED}
    for delay, comparison in severity.comparisons.items():
        estimates = [comparison.estimates[index] for index in order]
        names = [survey_name(language, severity, estimate) for estimate in estimates]
        rows = [
            Row(name, estimate.interval) for name, estimate in zip(names, estimates, strict=True)
        ]
        curves = [
            (name, estimate.posterior) for name, estimate in zip(names, estimates, strict=True)
        ]
        combined = comparison.combination
        together = None
        if len(comparison.usable) > 1:
            rows += [Row(""), Row(_("Combined"))] + [
                Row(_(COMBINERS[key].name), found, colours.get(key, Colour.MUTED), "diamond")
                for key, found in combined.intervals.items()
            ]
            together = (_(COMBINERS[headline].name), combined.densities[headline])
        figures[f"forest:{delay}"] = forest(rows, axis, language, with_values=True)
        figures[f"posteriors:{delay}"] = _ridges(curves, together, axis)
    return figures


def _log_axis(intervals: Sequence[Interval], language: Language) -> dict[str, Any]:
    ends = [100 * end for found in intervals for end in (found.lo, found.hi) if end and end > 0]
    top = math.log10(max(ends)) + 0.1
    bottom = max(math.log10(min(ends)) - 0.1, top - _MOST_DECADES)
    axis = {"type": "log", "range": [bottom, top], "showgrid": True}
    if top - bottom < 1:
        return axis | {"ticksuffix": "%"}
    decades = range(math.floor(bottom), math.ceil(top) + 1)
    steps = (1, 3) if top - bottom < 1.6 else (1,)  # more labels would collide on a phone
    ticks = [step * 10.0**decade for decade in decades for step in steps]
    labels = [rate(language, tick / 100, 1) for tick in ticks]
    minor = {"dtick": "D1", "ticks": "outside", "ticklen": 3, "tickcolor": Colour.MUTED.value}
    return axis | {"tickvals": ticks, "ticktext": labels, "minor": minor}


def _row_axis(labels: Sequence[str], headroom: float = 0.6) -> dict[str, Any]:
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": labels,
        "tickfont": {"color": Colour.INK.value},
        "range": [len(labels) - 0.4, -headroom],
        "showgrid": False,
        "fixedrange": True,
    }


def _label(text: str) -> str:
    lines = textwrap.wrap(text, _LONGEST_LABEL, max_lines=2, placeholder="…")
    return "<br>".join(map(theme.plain, lines))


def forest(
    rows: Sequence[Row], axis: dict[str, Any], language: Language, *, with_values: bool = False
) -> go.Figure:
    """Each interval as a line, with its estimate as a mark. The red one runs behind them all."""
    least = 10 ** axis["range"][0] / 10 if axis.get("type") == "log" else -math.inf
    traces = []
    for colour, symbol in dict.fromkeys((row.colour, row.symbol) for row in rows):
        x: list[float | None] = []
        y: list[int | None] = []
        marks, places, texts = [], [], []
        for place, row in enumerate(rows):
            found = row.interval
            if (row.colour, row.symbol) != (colour, symbol) or found is None:
                continue
            if found.estimate is None or found.lo is None or found.hi is None:
                continue
            x += [max(100 * found.lo, least), 100 * found.hi, None]
            y += [place, place, None]
            marks.append(100 * found.estimate)
            places.append(place)
            mean, lo, hi = (rate(language, share) for share in (found.estimate, found.lo, found.hi))
            texts.append(f"{theme.plain(row.label)}<br><b>{mean}</b> ({lo} – {hi})")
        line = {"color": colour.value, "width": 2}
        marker = {"color": colour.value, "symbol": symbol, "size": 9}
        traces += [
            go.Scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip"),
            go.Scatter(
                x=marks, y=places, mode="markers", marker=marker, text=texts, hoverinfo="text"
            ),
        ]
    labels = [_styled(row, _label(row.label)) for row in rows]
    two_lines = any("<br>" in label for label in labels)
    pitch = _ROW_PIXELS + 8 if two_lines else _ROW_PIXELS
    return theme.figure(
        *traces,
        height=pitch * len(rows) + 50,
        xaxis=axis,
        yaxis=_row_axis(labels),
        shapes=[_band(row.interval) for row in rows if row.interval and row.colour == Colour.RED],
        annotations=_values(rows, language) if with_values else [],
        margin={"r": _VALUE_PIXELS} if with_values else {},
        showlegend=False,
        hovermode="y",
    )


def _styled(row: Row, text: str) -> str:
    # Plotly would measure an empty tag from the chart's edge, and widen the margin by it.
    return f"<b>{text}</b>" if text and (row.interval is None or row.colour == Colour.RED) else text


def _band(interval: Interval) -> dict[str, Any]:
    lo, hi = (100 * (end or 0.0) for end in (interval.lo, interval.hi))
    place = {"type": "rect", "x0": lo, "x1": hi, "yref": "paper", "y0": 0, "y1": 1}
    return place | {"layer": "below", "fillcolor": Colour.RED.faded(10), "line": {"width": 0}}


def _values(rows: Sequence[Row], language: Language) -> list[dict[str, Any]]:
    column = {"xref": "paper", "x": 1, "xanchor": "right", "xshift": _VALUE_PIXELS}
    style = {"showarrow": False, "font": {"color": Colour.INK.value}}
    return [
        column | style | {"y": place, "text": _styled(row, rate(language, row.interval.estimate))}
        for place, row in enumerate(rows)
        if row.interval
    ]


def _ridges(
    curves: Sequence[tuple[str, Density | None]],
    together: tuple[str, Density] | None,
    axis: dict[str, Any],
) -> go.Figure:
    """Each posterior on a line of its own, as the density of the logarithm at one height."""
    traces = []
    rows = [*curves, *([together] if together else [])]
    for place, (_name, density) in enumerate(rows):
        if density is None:
            continue
        lowest, highest = density.quantile([5e-4, 1 - 5e-4])
        rates = np.geomspace(lowest, highest, 70)
        heights = density.at(rates) * rates
        colour = Colour.BLUE if place < len(curves) else Colour.RED
        traces.append(
            go.Scatter(
                x=100 * np.concatenate((rates[:1], rates, rates[-1:])),
                y=place - 0.9 * np.pad(heights / heights.max(), 1),
                mode="lines",
                line={"color": colour.value, "width": 1.3},
                fill="toself",
                fillcolor=colour.faded(25),
                hoverinfo="skip",
            )
        )
    return theme.figure(
        *traces,
        height=32 * len(rows) + 70,
        xaxis=axis,
        yaxis=_row_axis([_label(name) for name, _ in rows], headroom=1.1) | {"showgrid": True},
        showlegend=False,
    )

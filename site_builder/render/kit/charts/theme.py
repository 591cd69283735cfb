"""The look that all charts share. The stylesheet holds the colours, for light and dark."""

import html
import json
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.utils import PlotlyJSONEncoder

from site_builder.render.kit.language import Language

_SIGNIFICANT_DIGITS = 5


class Colour(StrEnum):
    """Names of the stylesheet's variables, which the browser puts in before it draws."""

    INK = "var(--ink)"
    MUTED = "var(--muted)"
    RULE = "var(--rule)"
    PAPER = "var(--paper)"
    BLUE = "var(--blue)"
    RED = "var(--red)"
    GREEN = "var(--green)"
    AMBER = "var(--amber)"
    PURPLE = "var(--purple)"
    SKY = "var(--sky)"

    def faded(self, percent: int) -> str:
        """The colour at that opacity."""
        return f"{self[:-1]}/{percent})"


# Okabe and Ito's hues, which colour-blind readers can tell apart, each with a dash of its own.
SERIES = (Colour.BLUE, Colour.RED, Colour.GREEN, Colour.PURPLE, Colour.AMBER, Colour.SKY)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")

_AXIS = {
    "automargin": True,
    "zeroline": False,
    "gridcolor": Colour.RULE.faded(70),
    "linecolor": Colour.MUTED.value,
    "tickcolor": Colour.MUTED.value,
    "title": {"font": {"size": 13}, "standoff": 8},
    "exponentformat": "none",
    "separatethousands": True,
    "minorloglabels": "complete",
}
_TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": Colour.MUTED.value},
        "paper_bgcolor": Colour.PAPER.value,
        "plot_bgcolor": Colour.PAPER.value,
        "colorway": [colour.value for colour in SERIES],
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "legend": {
            "orientation": "h",
            "x": 0,
            "xref": "container",
            "y": 1,
            "yref": "container",
            "yanchor": "top",
            "traceorder": "normal",
            "font": {"color": Colour.INK.value},
        },
        "hoverlabel": {
            "bgcolor": Colour.PAPER.value,
            "bordercolor": Colour.RULE.value,
            "font": {"color": Colour.INK.value, "size": 13},
            "namelength": -1,
        },
        "xaxis": _AXIS | {"showgrid": False, "showline": True, "ticks": "outside", "ticklen": 4},
        "yaxis": _AXIS | {"ticklabelstandoff": 4},
    }
}


def figure(*traces: Any, height: int = 320, **layout: Any) -> go.Figure:
    """A Plotly figure that will get the site's look. Its title belongs in the page's HTML."""
    return go.Figure(traces, go.Layout(height=height, template={}, **layout))


def band(
    x: Any,
    lo: Any,
    hi: Any,
    colour: Colour,
    name: str | None = None,
    opacity: int = 20,
    **both: Any,
) -> tuple[go.Scatter, go.Scatter]:
    """An interval as two traces, the second filled down to the first. Unknown days leave gaps."""
    common = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"} | both
    lower = go.Scatter(y=lo, **common | {"showlegend": False})
    shown = {"name": name, "showlegend": name is not None}
    upper = go.Scatter(y=hi, fill="tonexty", fillcolor=colour.faded(opacity), **shown | common)
    return lower, upper


def plain(text: str) -> str:
    """Users' text for a chart, where Plotly would otherwise read tags and placeholders in it."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def figures_json(figures: Mapping[str, go.Figure], language: Language) -> str:
    """What the browser needs to draw a page's figures in the reader's language."""
    content = {
        "template": _TEMPLATE,
        "locale": _plotly_locale(language),
        "figures": {name: _compact(_spec(drawn)) for name, drawn in figures.items()},
    }
    return json.dumps(content, cls=PlotlyJSONEncoder, ensure_ascii=False, separators=(",", ":"))


def _spec(drawn: go.Figure) -> dict[str, Any]:
    # Trace by trace, since the whole figure's dictionary holds arrays in base64 at full precision.
    layout = drawn.layout.to_plotly_json()
    layout.pop("template", None)
    return {"data": [trace.to_plotly_json() for trace in drawn.data], "layout": layout}


def _compact(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        is_date = value.dtype.kind == "M"
        value = (np.datetime_as_string(value, "D") if is_date else value).tolist()
    if isinstance(value, float):
        return float(f"{value:.{_SIGNIFICANT_DIGITS}g}") if abs(value) < 1e5 else value
    if isinstance(value, dict):
        return {key: _compact(item) for key, item in value.items()}
    return [_compact(item) for item in value] if isinstance(value, list | tuple) else value


def _plotly_locale(language: Language) -> dict[str, str | Sequence[str]]:
    days, months = language.locale.days["format"], language.locale.months["format"]
    from_sunday = (6, 0, 1, 2, 3, 4, 5)
    day = "%-d." if language.code == "de" else "%-d"
    return {
        "days": [days["wide"][number] for number in from_sunday],
        "shortDays": [days["abbreviated"][number] for number in from_sunday],
        "months": [months["wide"][number] for number in range(1, 13)],
        "shortMonths": [months["abbreviated"][number] for number in range(1, 13)],
        "date": f"{day} %b %Y",
        "dayMonth": f"{day} %b",
        "dayMonthYear": f"{day} %b %Y",
        "decimal": language.decimal,
        "thousands": language.thousands,
    }

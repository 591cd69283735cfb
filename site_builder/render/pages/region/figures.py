"""The figures of a source's region pages, without data: the browser fills them from the CSV.

Each trace's ``meta`` says from which columns, as ``static/js/charts/series.js`` describes. Beyond
that, ``bound`` marks an interval's edge, ``method`` a trace that is drawn on request, ``compare``
the one that stands for its region in comparisons, and ``when`` one for "alone" or "comparing".
``longest`` gives the days of the longest period in which a trace is drawn.
"""

from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from site_builder.analysis.regions.estimates import applicable_methods
from site_builder.analysis.results import Prepared
from site_builder.cleaning import Repair
from site_builder.cleaning.wording import WORDING
from site_builder.dispersion import Flag
from site_builder.dispersion.offspring import MIDDLE_RATE
from site_builder.render.kit.charts import theme
from site_builder.render.kit.charts.theme import DASHES, SERIES, Colour
from site_builder.render.kit.language import Language
from site_builder.render.kit.late_reports import VISIBLY_INCOMPLETE
from site_builder.render.pages.superspreading.figures import RATE_LOOKS
from site_builder.rt.headline.timing import rounded_delay
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Method
from site_builder.rt.trend import Trend

# What the first chart shares with its light version. site.css has its height and margins too.
_COUNTS_HEIGHT, _COUNTS_MARGIN = 300, {"t": 8, "b": 40}
COUNTS_GRIDLINES = 1 + (_COUNTS_HEIGHT - sum(_COUNTS_MARGIN.values())) / 40  # Plotly's rule
REPAIRS_AT = 0.975  # of the height
HOLIDAYS = {"at": 0.015, "longest": 366}

SEASONS = 4  # the latest, and as many before it as the level looks back on
_LEFT_MARGIN = 52  # the same for all, so that the time axes line up
_DAY_MS = 86_400_000
_HIGHEST_R = 4
_MARKED = [kind for kind in WORDING if kind != Repair.WEEKLY]
_MARKED_NOTES = [kind.name.lower() for kind in _MARKED]
_WITHOUT_TREND = {"trend": [None, Trend.TOO_FEW_CASES.id]}
_NOT_ABOUT_INDIVIDUALS = {"note": [Flag.VERY_HIGH_COUNTS.name.lower()]}
_INTERVAL = "%{{y:{0}}} (%{{customdata[0]:{0}}} – %{{customdata[1]:{0}}})"
_EVENT = {
    "type": "rect",
    "yref": "paper",
    "y0": 0,
    "y1": 0.96,  # its label stays below the marks of repairs
    "layer": "below",
    "fillcolor": Colour.MUTED.faded(12),
    "line": {"width": 1, "color": Colour.MUTED.faded(25)},
    "label": {"textposition": "top left", "font": {"size": 11, "color": Colour.MUTED.value}},
}


def region_figures(prepared: Prepared, language: Language) -> dict[str, go.Figure]:
    weekly = prepared.source.weekly
    figures = {
        "cases": _cases(weekly, language),
        "seasons": _seasons(),
        "r": _reproduction(prepared, language),
        "growth": _growth(prepared, language),
        "deaths": _deaths(weekly, language),
    }
    if prepared.source.measure == "cases":
        figures |= {"fatality": _fatality(language), "dispersion": _dispersion(language)}
    return figures


def days_before_report(prepared: Prepared, method: Method) -> int:
    """How much earlier than its report date an estimate is drawn: at the date of infection."""
    assumptions = prepared.dataset.assumptions
    return round(rounded_delay(assumptions) + method.lag_days(assumptions))


def _figure(*traces: Any, height: int, level: float | None = None, **meta: Any) -> go.Figure:
    figure = theme.figure(
        *traces,
        height=height,
        showlegend=True,
        hovermode="x unified",
        bargap=0.12,
        margin={"l": _LEFT_MARGIN},
        xaxis={"type": "date", "hoverformat": "%a, %x"},
        yaxis={"fixedrange": True},
        meta={"event": _EVENT, **meta} | ({} if level is None else {"include": level}),
    )
    if level is not None:
        rule = {"color": Colour.INK.value, "width": 1}
        figure.add_shape(type="line", xref="paper", x0=0, x1=1, y0=level, y1=level, line=rule)
    return figure


def _line(name: str, colour: Colour, hover: str, dash: str = "solid", **meta: Any) -> go.Scatter:
    line = {"color": colour.value, "width": 2.2 if dash == "solid" else 1.8, "dash": dash}
    return go.Scatter(name=name, mode="lines", line=line, hovertemplate=hover, meta=meta)


def _band(
    lo: str, hi: str, colour: Colour, name: str | None, opacity: int = 20, **meta: Any
) -> Any:
    traces = theme.band(None, None, None, colour, name, opacity)
    for trace, column in zip(traces, (lo, hi), strict=True):
        trace.meta = {"y": column, "bound": True, **meta}
    return traces


def _comparing() -> list[dict[str, object]]:
    styles = zip(SERIES[1:], cycle(DASHES[1:]))
    return [{"color": colour.value, "width": 2, "dash": dash} for colour, dash in styles]


def _counts(column: str, weekly: bool, colour: Colour, name: str, language: Language) -> list[Any]:
    _ = language.gettext
    meta = {"y": column, "when": "alone"}
    bars = go.Bar(
        name=name, marker={"color": colour.faded(50 if weekly else 30), "line": {"width": 0}}
    )
    bars.hovertemplate = "%{y:,.0f}"
    total = _line(
        name, Colour.BLUE, "%{y:,.1~f}", y=column, window=7, when="comparing", compare=True
    )
    if weekly:  # a bar covers the week that ends on its date
        week = meta | {"window": 7, "onlyOn": "reported"}
        return [bars.update(meta=week, offset=-6.2 * _DAY_MS, width=6.4 * _DAY_MS), total]
    mean = _line(_("7-day mean"), colour, "%{y:,.1~f}", window=7, factor=1 / 7, **meta)
    return [bars.update(meta=meta), mean, total]


def _count_figure(
    language: Language, *traces: Any, height: int, per_head: str, absolute: str
) -> go.Figure:
    words: dict[str, Any] = {"perHead": per_head, "absolute": absolute}
    # For comparisons with a source that counts something else.
    _ = language.gettext
    words["mixed"] = {"perHead": _("Per 100,000 in 7 days"), "absolute": _("In 7 days")}
    return _figure(
        *traces, height=height, counts=True, fromZero=True, comparing=_comparing(), **words
    )


def _cases(weekly: bool, language: Language) -> go.Figure:
    _ = language.gettext
    # A forecast is a week's total. As a daily mean it continues the 7-day mean, which ends there.
    ahead = {"table": "forecast", "factor": 1 if weekly else 1 / 7, "when": "alone"}
    hover = _("%(median)s in the week (90%% interval %(lo)s – %(hi)s)") % {
        name: f"%{{customdata[{index}]:,.0f}}" for index, name in enumerate(("median", "lo", "hi"))
    }
    median = _line(_("Forecast"), Colour.PURPLE, hover, "dot", y="median", **ahead)
    median.meta |= {"also": ["median", "lo90", "hi90"]}
    bars, *lines = _counts("cases", weekly, Colour.BLUE, _("Cases"), language)
    bars.meta |= {"incomplete": False, "repairs": _MARKED_NOTES}
    figure = _count_figure(
        language,
        bars,
        *_incomplete_bars(bars, language),
        *lines,
        median,
        *_band("lo90", "hi90", Colour.PURPLE, _("50% and 90% intervals"), 18, **ahead),
        *_band("lo50", "hi50", Colour.PURPLE, None, 28, **ahead),
        _repair_marks(weekly, language),
        _holiday_marks(language),
        height=_COUNTS_HEIGHT,
        per_head=_("Cases per 100,000 in 7 days"),
        absolute=_("Cases in 7 days"),
    )
    marks = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
    return figure.update_layout(yaxis2=marks, barmode="overlay", margin=_COUNTS_MARGIN)


def _incomplete_bars(complete: go.Bar, language: Language) -> list[go.Bar]:
    """Where reports still arrive: what is in so far, within the outline of what is expected."""
    _ = language.gettext
    meta = {"incomplete": True, "repairs": _MARKED_NOTES, "when": "alone"}
    bounds = ["nowcast_lo", "nowcast_hi"]
    so_far, expected = go.Bar(complete), go.Bar(complete)
    so_far.meta = meta | {"y": "reported"}
    so_far.update(name=_("Reported so far"), showlegend=False)
    expected.meta = meta | {"y": "nowcast", "also": bounds, "whiskers": bounds}
    expected.meta |= {"apart": ["reported", VISIBLY_INCOMPLETE]}
    expected.update(
        name=_("Expected with late reports"),
        marker={"color": Colour.GREEN.faded(18), "line": {"color": Colour.GREEN.value, "width": 1}},
        error_y={"color": Colour.GREEN.value, "thickness": 1.2, "width": 0},
        hovertemplate=_INTERVAL.format(",.0f"),
    )
    return [expected, so_far]


def _holiday_marks(language: Language) -> go.Scatter:
    name = language.gettext("Public holiday")
    return go.Scatter(
        name=name,
        mode="markers",
        marker={"symbol": "diamond", "size": 5, "color": Colour.MUTED.faded(75)},
        yaxis="y2",
        hovertemplate=f"{name}<extra></extra>",
        meta={"table": "holidays", "y": "date", "when": "alone", **HOLIDAYS},
    )


def _repair_marks(weekly: bool, language: Language) -> go.Scatter:
    """On an axis of their own, so that a backlog's published size stays out of the range."""
    _ = language.gettext
    words = {kind.name.lower(): _(WORDING[kind].label) for kind in _MARKED}
    published = _("published: %(count)s") % {"count": "%{customdata[1]:,}"}
    meta = {"y": "date", "at": REPAIRS_AT, "rows": {"note": list(words)}, "when": "alone"}
    return go.Scatter(
        name=_("Repaired or left out"),
        mode="markers",
        marker={"symbol": "triangle-down", "size": 7, "color": Colour.AMBER.value},
        yaxis="y2",
        hovertemplate=f"%{{customdata[0]}}, {published}<extra></extra>",
        meta=meta
        | {"also": ["note", "reported"], "words": words}
        | ({"onlyOn": "reported"} if weekly else {}),
    )


def _seasons() -> go.Figure:
    """``static/js/charts/seasons.js`` names the traces and lays them on one calendar."""
    hover = "%{customdata|%x}: %{y:,.0f}<extra></extra>"
    styles = zip(SERIES[:SEASONS], DASHES, strict=False)
    lines = [_line("", colour, hover, dash, y="cases", window=7) for colour, dash in styles]
    lines[0].update(mode="lines+markers", line_width=3, marker={"opacity": 1}, cliponaxis=False)
    peak = {"type": "line", "xref": "paper", "x0": 0, "x1": 1}
    words = {"textposition": "start", "yanchor": "bottom"}
    return theme.figure(
        *lines,
        height=280,
        showlegend=True,
        margin={"l": _LEFT_MARGIN, "t": 8},
        xaxis={"type": "date", "tickformat": "%b", "dtick": "M2", "fixedrange": True},
        yaxis={"fixedrange": True},
        meta={"peak": peak | {"line": {"color": Colour.INK.value, "width": 1}, "label": words}},
    )


def _reproduction(prepared: Prepared, language: Language) -> go.Figure:
    _ = language.gettext

    def traces(method: Method, colour: Colour, dash: str, /, **meta: Any) -> list[Any]:
        flagged = {method.undrawn_flag: [1]} if method.undrawn_flag else {}
        meta |= {"shift": -days_before_report(prepared, method), "unless": _WITHOUT_TREND | flagged}
        is_headline = method.id == HEADLINE
        column = f"{HEADLINE}_revised" if is_headline else method.id
        bounds = [f"{column}_lo", f"{column}_hi"]
        name, hover = _(method.name), _INTERVAL.format(".2f")
        line = _line(
            "R" if is_headline else name, colour, hover, dash, y=column, also=bounds, **meta
        )
        line.meta |= {"compare": is_headline}
        band_name, opacity = (_("95% interval"), 22) if is_headline else (None, 10)
        return [*_band(bounds[0], bounds[1], colour, band_name, opacity, **meta), line]

    others = [
        each for each in applicable_methods(prepared.dataset.assumptions) if each.id != HEADLINE
    ]
    styles = zip(others, cycle(SERIES[1:]), cycle(DASHES[1:]))
    on_request = [
        trace
        for method, colour, dash in styles
        for trace in traces(method, colour, dash, method=method.id)
    ]
    truth = _line(_("True R (simulated)"), Colour.INK, "%{y:.2f}", "dot", y="true_r", when="alone")
    truth.meta |= {"shift": -rounded_delay(prepared.dataset.assumptions)}
    headline = traces(METHODS[HEADLINE], Colour.BLUE, "solid")
    return _figure(
        *headline, truth, *on_request, height=300, level=1, cap=_HIGHEST_R, comparing=_comparing()
    )


def _growth(prepared: Prepared, language: Language) -> go.Figure:
    _ = language.gettext
    meta: dict[str, Any] = {"shift": -days_before_report(prepared, METHODS[HEADLINE])}
    meta |= {"unless": _WITHOUT_TREND}
    column, hover = f"{HEADLINE}_growth_rate", _INTERVAL.format("+.1%")
    bounds = [f"{column}_lo", f"{column}_hi"]
    figure = _figure(
        *_band(bounds[0], bounds[1], Colour.BLUE, _("95% interval"), 22, **meta),
        _line(_("Growth rate"), Colour.BLUE, hover, y=column, also=bounds, compare=True, **meta),
        height=220,
        level=0,
        comparing=_comparing(),
    )
    return figure.update_yaxes(tickformat=".1~%")


def _deaths(weekly: bool, language: Language) -> go.Figure:
    _ = language.gettext
    return _count_figure(
        language,
        *_counts("deaths", weekly, Colour.INK, _("Deaths"), language),
        height=220,
        per_head=_("Deaths per 100,000 in 7 days"),
        absolute=_("Deaths in 7 days"),
    )


def _fatality(language: Language) -> go.Figure:
    _ = language.gettext
    hover, bounds = _INTERVAL.format(".2%"), ["cfr_lo", "cfr_hi"]
    figure = _figure(
        *_band("cfr_lo", "cfr_hi", Colour.BLUE, _("95% interval")),
        _line(_("Case fatality ratio"), Colour.BLUE, hover, y="cfr", also=bounds, compare=True),
        height=220,
        counts=True,
        fromZero=True,
        comparing=_comparing(),
    )
    return figure.update_yaxes(tickformat=".3~%")


def _dispersion(language: Language) -> go.Figure:
    _ = language.gettext
    traces = []
    for rate, (colour, dash) in RATE_LOOKS.items():
        meta: dict[str, Any] = {"table": "dispersion", "rows": {"p0": [rate]}}
        meta |= {"unless": _NOT_ABOUT_INDIVIDUALS}
        name = _("%(rate)s reported") % {"rate": language.percent(rate)}
        if rate == MIDDLE_RATE:  # three bands would blur into one
            traces += _band("r_lo", "r_hi", colour, _("95% interval"), **meta)
        hover = _INTERVAL.format(".3~r")
        traces.append(_line(name, colour, hover, dash, y="r", also=["r_lo", "r_hi"], **meta))
    return _figure(*traces, height=260, counts=True, fromZero=True, cap=1)

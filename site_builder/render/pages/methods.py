"""The methods page: what the numbers mean, how they are made and how they were checked."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np
import plotly.graph_objects as go
from latex2mathml.converter import convert
from markupsafe import Markup

from site_builder.analysis.regions.estimates import applicable_methods
from site_builder.analysis.results import Prepared
from site_builder.arrays import Floats
from site_builder.cleaning.wording import WORDING
from site_builder.render.files.csv_columns import days_from
from site_builder.render.kit.charts import theme
from site_builder.render.kit.charts.theme import Colour
from site_builder.render.kit.language import Language
from site_builder.render.kit.page import Page
from site_builder.rt import Estimate
from site_builder.rt.headline.timing import rounded_delay
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.trend import CUTS, Trend
from site_builder.simulate.seir import BASIC_R_FROM_DAY
from site_builder.validation.evidence import Comparison, Evidence, SeirEvidence

_R_TICKS = (0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4)


def methods_page(evidence: Evidence, language: Language) -> Page:
    _ = language.gettext
    sources, seir = evidence.sources, evidence.seir
    used = {
        method.id
        for prepared in sources
        for method in applicable_methods(prepared.dataset.assumptions)
    }
    figures = {
        "generation": _generation_figure(sources, language),
        "seir:infected": _seir_figure(seir, seir.from_infected, language),
        "seir:infectious": _seir_figure(seir, seir.from_infectious, language),
        "seir-cases": _seir_cases_figure(seir, language),
        "coverage": _coverage_figure(seir, language),
    }
    for name, comparison, label in (
        ("publishers", evidence.publishers, "%(n)s"),
        ("profiles", evidence.profiles, "%(n)s"),
        ("fixed-days", evidence.fixed_days, _("%(n)s d")),
    ):
        if comparison:
            figures[name] = _comparison_figure(comparison, label)
    return Page(
        path="methods.html",
        template="methods/page.html",
        title=_("Methods"),
        description=_(
            "What R means, how it is estimated and checked, and what it cannot tell you."
        ),
        context={
            "evidence": evidence,
            "methods": [method for method in METHODS.values() if method.id in used],
            "headline": METHODS[HEADLINE],
            "mathml": _mathml,
            "rounded_delay": rounded_delay,
            "trends": list(
                zip(list(Trend)[Trend.DECLINING :], (0, *CUTS), (*CUTS, 1), strict=True)
            ),
            "repairs": WORDING,
            "coverage": (np.nanmin(seir.coverage), np.nanmax(seir.coverage)),
        },
        figures=figures,
    )


@cache
def _mathml(latex: str, display: str = "block") -> Markup:
    """Equations that stand side by side get a line each, to fit a phone."""
    lines = re.split(r",\s*\\q?quad", latex)
    mathml = "".join(convert(line, display=display) for line in lines)
    # The converter makes "is distributed as" a letter, which gets no space around it.
    return Markup(mathml.replace("<mi>&#x0007E;</mi>", "<mo>&#x0223C;</mo>"))


def _line(y: Floats, name: str, place: int, **trace: object) -> go.Scatter:
    style = {
        "color": theme.SERIES[place % len(theme.SERIES)].value,
        "dash": theme.DASHES[place % len(theme.DASHES)],
        "width": 2,
    }
    return go.Scatter(y=y, name=name, mode="lines", line=style, **trace)


def _level(y: float) -> dict[str, object]:
    line = {"color": Colour.INK.value, "width": 1}
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": line}


def _r_axis(*series: Floats) -> dict[str, object]:
    """A log scale on which the wild values of an outbreak's first days may run off the chart."""
    lowest, highest = np.nanmin(series), np.nanmax(series)
    shown = np.clip([lowest, highest], (_R_TICKS[0], 1), (1, _R_TICKS[-1]))
    return {
        "type": "log",
        "range": (np.log10(shown) + np.array([-0.04, 0.04])).tolist(),
        "tickvals": _R_TICKS,
        "hoverformat": ".2f",
    }


def _generation_figure(sources: Sequence[Prepared], language: Language) -> go.Figure:
    _ = language.gettext
    weights = {
        s.dataset.assumptions.generation.name: s.dataset.assumptions.generation.weights
        for s in sources
    }
    last_day = max(np.searchsorted(np.cumsum(by_lag), 0.99) for by_lag in weights.values()) + 1
    return theme.figure(
        *(
            _line(np.append(by_lag, 0), theme.plain(name[:24]), place)
            for place, (name, by_lag) in enumerate(weights.items())
        ),
        height=260,
        showlegend=True,
        hovermode="x unified",
        xaxis={"title": {"text": _("Days since infection")}, "range": [0, int(last_day)]},
        yaxis={
            "tickformat": ".0%",
            "hoverformat": ".1%",
            "rangemode": "tozero",
            "fixedrange": True,
        },
    )


def _by_simulated_day(
    language: Language, *traces: go.Scatter, level: float | None = None, **layout: object
) -> go.Figure:
    _ = language.gettext
    dotted = {"color": Colour.MUTED.value, "width": 1, "dash": "dot"}
    changes = [
        {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": day, "x1": day, "line": dotted}
        for day in BASIC_R_FROM_DAY
        if day
    ]
    return theme.figure(
        *traces,
        height=280,
        hovermode="x unified",
        xaxis={"title": {"text": _("Day of the simulation")}},
        shapes=changes if level is None else [*changes, _level(level)],
        **layout,
    )


def _seir_cases_figure(seir: SeirEvidence, language: Language) -> go.Figure:
    _ = language.gettext
    return _by_simulated_day(
        language,
        _line(seir.infected, _("Newly infected"), 0),
        _line(seir.infectious, _("Newly infectious"), 1),
        yaxis={"rangemode": "tozero", "fixedrange": True},
    )


def _seir_figure(seir: SeirEvidence, estimate: Estimate, language: Language) -> go.Figure:
    _ = language.gettext
    return _by_simulated_day(
        language,
        *theme.band(None, estimate.lo, estimate.hi, Colour.BLUE, _("95% interval")),
        _line(estimate.r, _("Estimate"), 0),
        _line(seir.true_r, _("True R"), 1),
        level=1,
        yaxis=_r_axis(estimate.lo, estimate.hi),
    )


def _coverage_figure(seir: SeirEvidence, language: Language) -> go.Figure:
    _ = language.gettext
    return _by_simulated_day(
        language,
        _line(seir.coverage, _("Coverage"), 0),
        level=0.95,
        yaxis={"range": [0.8, 1], "tickformat": ".0%", "hoverformat": ".1%", "fixedrange": True},
    )


def _comparison_figure(comparison: Comparison, label: str) -> go.Figure:
    return theme.figure(
        *(
            _line(r, label % {"n": name}, place, x=days_from(comparison.start, r.size))
            for place, (name, r) in enumerate(comparison.variants.items())
        ),
        hovermode="x unified",
        shapes=[_level(1)],
        yaxis=_r_axis(*comparison.variants.values()),
    )

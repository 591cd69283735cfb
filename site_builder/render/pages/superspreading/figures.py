"""The charts of one region on the page on superspreading."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from site_builder.analysis.superspreading.cluster_tracing import (
    CLUSTER_SIZES,
    TRACING_RATES,
    Tracing,
)
from site_builder.analysis.superspreading.depth import LORENZ_POINTS, MOST_TRANSMISSION, RegionDepth
from site_builder.arrays import Floats
from site_builder.dispersion import Flag
from site_builder.dispersion.flags import is_masked
from site_builder.dispersion.goodness_of_fit import LEVEL
from site_builder.dispersion.offspring import MIDDLE_RATE, REPORTING_RATES
from site_builder.render.kit.charts import theme
from site_builder.render.kit.charts.theme import Colour
from site_builder.render.kit.language import Language

_MOST_POINTS = 360  # the values are weekly means, so a long series loses little by thinning
RATE_LOOKS = dict(
    zip(
        REPORTING_RATES,
        ((Colour.GREEN, "dot"), (Colour.BLUE, "solid"), (Colour.RED, "dash")),
        strict=True,
    )
)
_R_TICKS = (0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1)
_FINE_R_TICKS = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2)
_WIDEST_FINE_RANGE = 40  # as a ratio
_HIGHEST_R = 3


class DepthFigures:
    def __init__(self, depth: RegionDepth, language: Language) -> None:
        self._depth, self._language = depth, language
        counts, flags = depth.estimate.counts, depth.estimate.dispersion.flags
        self._dates = np.datetime64(counts.start) + np.arange(flags.size)
        first, last = np.flatnonzero(~is_masked(flags))[[0, -1]]
        # Counted back from the end, so that the latest value is always drawn.
        self._days = np.arange(last, first - 1, -math.ceil((last - first + 1) / _MOST_POINTS))[::-1]
        self._greyed = flags[self._days] == Flag.VERY_HIGH_COUNTS

    def all(self) -> dict[str, go.Figure]:
        """By name, without those for which the region has nothing to show."""
        depth = self._depth
        figures = {"r": self._r(), "adjusted": self._adjusted(), "widening": self._widening()}
        for name, by_rate in depth.probabilities.items():
            figures[name] = self._over_time(by_rate, ".2~%", 220, tickformat=".3~%")
        if depth.typical:
            figures["lorenz"] = self._lorenz()
        if depth.fits:
            figures["fits"] = self._fits()
        if depth.tracing:
            for size in CLUSTER_SIZES:
                figures[f"tracing_{size}"] = self._tracing(depth.tracing, size)
        return figures

    def _r(self) -> go.Figure:
        by_rate = self._depth.estimate.offspring
        values = {rate: own.r.value for rate, own in by_rate.items()}
        return self._over_time(values, ".2~r", 320, **self._log_axis(*values.values()))

    def _over_time(
        self, by_rate: Mapping[float, Floats], digits: str, height: int, **yaxis: Any
    ) -> go.Figure:
        traces = []
        for rate, values in by_rate.items():
            traces += self._partly_grey(values, self._reported(rate), *RATE_LOOKS[rate], digits)
        return self._timeline(*traces, *self._grey_key(), height=height, yaxis=yaxis)

    def _adjusted(self) -> go.Figure:
        _ = self._language.gettext
        offspring, days = self._depth.estimate.offspring[MIDDLE_RATE], self._days
        x, r, adjusted = self._dates[days], offspring.r, offspring.r_adjusted
        # A limit that does not exist runs off the top of the chart.
        hi = np.where(self._greyed, np.nan, np.minimum(adjusted.hi[days], 10 * _HIGHEST_R))
        line, *pale = self._partly_grey(
            adjusted.value, _("Adjusted"), Colour.AMBER, "solid", ".2~r", width=2
        )
        return self._timeline(
            *theme.band(x, adjusted.lo[days], hi, Colour.AMBER),
            line,
            *(part.update(line_color=Colour.AMBER.faded(60)) for part in pale),
            *self._partly_grey(r.value, _("Unadjusted"), Colour.BLUE, "solid", ".2~r", width=1),
            *self._grey_key(),
            yaxis=self._log_axis(r.value, adjusted.value),
        )

    def _lorenz(self) -> go.Figure:
        _ = self._language.gettext
        lines = [
            _line(LORENZ_POINTS, typical.lorenz, self._reported(rate), *RATE_LOOKS[rate], ".0%")
            for rate, typical in self._depth.typical.items()
        ]
        alike = _line([0, 1], [0, 1], _("All cases alike"), Colour.MUTED, "dashdot", "", width=1)
        shares = {"tickformat": ".0%", "hoverformat": ".0%", "range": [0, 1.01], "dtick": 0.2}
        return theme.figure(
            *lines,
            alike.update(hoverinfo="skip", hovertemplate=None),
            hovermode="x unified",
            xaxis=shares | {"title": {"text": _("Share of cases, the most infectious first")}},
            yaxis=shares,
            shapes=[_level(MOST_TRANSMISSION)],
        )

    def _widening(self) -> go.Figure:
        _ = self._language.gettext
        days, bands = self._depth.intervals.days, self._depth.intervals.bands
        x, wide, narrow = self._dates[days], bands["day_centred"], bands["poisson"]
        line = _line(x, wide.value[days], "R", Colour.INK, "solid", ".2f", width=1)
        return self._timeline(
            *theme.band(x, wide.lo[days], wide.hi[days], Colour.SKY, _("With superspreading"), 45),
            *theme.band(x, narrow.lo[days], narrow.hi[days], Colour.BLUE, _("Without"), 70),
            line.update(showlegend=False),
            shapes=[_level(1)],
        )

    def _fits(self) -> go.Figure:
        _ = self._language.gettext
        fits = self._depth.fits
        x = self._dates[[test.day for test in fits]]
        tests = (
            (_("Meintanis’s test"), [test.meintanis_p for test in fits], Colour.BLUE, "circle"),
            (_("Smooth test"), [test.best_p for test in fits], Colour.RED, "circle-open"),
        )
        points = (
            go.Scatter(
                x=x,
                y=p_values,
                name=name,
                mode="markers",
                marker={"color": colour.value, "symbol": symbol, "size": 5},
                hovertemplate="%{y:.3f}",
            )
            for name, p_values, colour, symbol in tests
        )
        ticks = [0.001, 0.01, LEVEL, 0.2, 1]
        yaxis = {"type": "log", "tickvals": ticks, "tickformat": "~r", "range": [-3.1, 0.1]}
        return self._timeline(*points, height=280, yaxis=yaxis, shapes=[_level(LEVEL)])

    def _tracing(self, tracing: Tracing, size: int) -> go.Figure:
        _ = self._language.gettext
        x, untraced = self._dates[tracing.days], tracing.scenarios[TRACING_RATES[0], None]
        bands: list[go.Scatter] = []
        lines = []
        for rate in TRACING_RATES:
            scenario, (colour, dash) = tracing.scenarios[rate, size], RATE_LOOKS[rate]
            name = _("Traced, %(rate)s reported") % {"rate": self._language.percent(rate)}
            bands += theme.band(x, scenario.lo, scenario.hi, colour, opacity=14)
            lines.append(_line(x, scenario.expected, name, colour, dash, ",.0f", width=2.2))
        highest = max(scenario.hi.max() for scenario in tracing.scenarios.values())
        return self._timeline(
            *bands,
            _line(x, tracing.observed, _("Actual cases"), Colour.MUTED, "dashdot", ",.0f", width=1),
            _line(x, untraced.expected, _("Model, no tracing"), Colour.INK, "solid", ",.0f"),
            *lines,
            yaxis={"range": [0, 1.03 * max(highest, tracing.observed.max())]},
        )

    def _partly_grey(
        self, values: Floats, name: str, colour: Colour, dash: str, digits: str, width: float = 1.6
    ) -> list[go.Scatter]:
        x, y, greyed = self._dates[self._days], values[self._days], self._greyed
        traces = [_line(x, np.where(greyed, np.nan, y), name, colour, dash, digits, width)]
        if greyed.any():
            joined = np.convolve(greyed, [1, 1, 1])[1:-1] > 0  # so that both parts meet
            grey = _line(x, np.where(joined, y, np.nan), name, colour, dash, digits, 1)
            grey.update(line_color=Colour.MUTED.faded(45), hoverinfo="skip", hovertemplate=None)
            traces.append(grey.update(showlegend=False, legendgroup=name))
            traces[0].update(legendgroup=name)
        return traces

    def _grey_key(self) -> list[go.Scatter]:
        _ = self._language.gettext
        key = go.Scatter(
            x=[None],
            y=[None],
            name=_("Counts too high"),
            mode="lines",
            line={"color": Colour.MUTED.faded(45), "width": 1},
        )
        return [key] if self._greyed.any() else []

    def _log_axis(self, *series: Floats) -> dict[str, Any]:
        drawn = np.concatenate([values[self._days] for values in series])
        lowest = max(np.nanmin(drawn, initial=0.05) / 1.3, _R_TICKS[0])
        highest = min(np.nanmax(drawn, initial=0.2) * 1.3, _HIGHEST_R)
        return {
            "type": "log",
            "range": np.log10([lowest, highest]).tolist(),
            "tickvals": _R_TICKS if highest > _WIDEST_FINE_RANGE * lowest else _FINE_R_TICKS,
            "tickformat": "~r",
        }

    def _reported(self, rate: float) -> str:
        _ = self._language.gettext
        return _("%(rate)s reported") % {"rate": self._language.percent(rate)}

    @staticmethod
    def _timeline(*traces: go.Scatter, **layout: Any) -> go.Figure:
        xaxis = {"type": "date", "hoverformat": "%x"}
        return theme.figure(*traces, hovermode="x unified", xaxis=xaxis, **layout)


def groups_figure(uneven: Floats, even: Floats, language: Language) -> go.Figure:
    """How many people a case infects, with and without superspreading."""
    _ = language.gettext
    labels = ["0", "1", "2", "3–5", "6–19", "20+"]
    series = (
        (_("As estimated"), uneven, Colour.BLUE.value),
        (_("Without superspreading"), even, Colour.MUTED.faded(40)),
    )
    bars = (
        go.Bar(
            x=shares,
            y=labels,
            orientation="h",
            name=name,
            marker={"color": colour},
            text=[language.percent(share, 1 if 0.0005 <= share < 0.02 else 0) for share in shares],
            textposition="outside",
            constraintext="none",
            cliponaxis=False,
            hoverinfo="skip",
        )
        for name, shares, colour in series
    )
    return theme.figure(
        *bars,
        height=300,
        bargap=0.2,
        dragmode=False,
        xaxis={"visible": False, "range": [0, 1.2 * max(uneven[0], even[0])]},
        yaxis={
            "type": "category",
            "autorange": "reversed",
            "title": {"text": _("People infected")},
        },
    )


def _line(
    x: Any, y: Any, name: str, colour: Colour, dash: str, digits: str, width: float = 1.6
) -> go.Scatter:
    style = {"color": colour.value, "dash": dash, "width": width}
    return go.Scatter(
        x=x, y=y, name=name, mode="lines", line=style, hovertemplate=f"%{{y:{digits}}}"
    )


def _level(y: float) -> dict[str, Any]:
    line = {"color": Colour.INK.value, "width": 1, "dash": "dot"}
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": line}

"""The scoreboard page: how each forecaster did on each source."""

from collections.abc import Sequence
from datetime import timedelta

import plotly.graph_objects as go

from site_builder.analysis.forecasts.findings import Forecasts
from site_builder.analysis.forecasts.scoreboard import Score
from site_builder.forecast.forecasters import ATLAS, BASELINE, FORECASTERS, RENEWAL
from site_builder.forecast.quantiles import HORIZONS, MEDIAN, NOMINAL, interval
from site_builder.render.kit.charts import theme
from site_builder.render.kit.charts.theme import Colour
from site_builder.render.kit.language import Language
from site_builder.render.kit.page import Page

_FEWEST_SCORED = 10  # fewer forecasts say nothing about who is better
_FEW_WEEKS = 26
_RUNAWAY = 10  # times the baseline's score; so large a figure needs explaining
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")


def forecasts_page(results: Sequence[Forecasts], language: Language) -> Page:
    _ = language.gettext
    judged = [result for result in results if _can_be_judged(result)]
    return Page(
        path="forecasts.html",
        template="forecasts/page.html",
        title=_("Forecasts"),
        description=_("How well past forecasts of weekly counts did, for every forecaster."),
        context={
            "sections": [_section(result) for result in results],
            "judged": len(judged),
            "won": sum(_winners(result) == [ATLAS.id] * len(HORIZONS) for result in judged),
            "held": sorted(result.overall_record.share for result in judged),
            "rivals": [
                forecaster
                for forecaster in FORECASTERS.values()
                if forecaster != ATLAS and any(forecaster.id in each.latest for each in judged)
            ],
            "forecasters": [
                forecaster
                for forecaster in FORECASTERS.values()
                if any(forecaster.id in result.latest for result in results)
            ],
        },
        figures={
            f"{result.source.id}:{horizon}": _calibration(result.scoreboard.at(horizon), language)
            for result in judged
            for horizon in HORIZONS
        },
    )


def _can_be_judged(result: Forecasts) -> bool:
    return all(score.n >= _FEWEST_SCORED for score in result.scoreboard.scores)


def _ranked(result: Forecasts, horizon: int) -> list[Score]:
    return sorted(result.scoreboard.at(horizon), key=lambda score: score.wis)


def _winners(result: Forecasts) -> list[str]:
    return [_ranked(result, horizon)[0].forecaster.id for horizon in HORIZONS]


def _section(result: Forecasts) -> dict[str, object]:
    board = result.scoreboard
    return {
        "source": result.source,
        "board": board if _can_be_judged(result) else None,
        "rankings": {horizon: _ranked(result, horizon) for horizon in HORIZONS},
        "atlas": [score for score in board.scores if score.forecaster == ATLAS],
        "record": result.overall_record,
        "short": len(board.dates) < _FEW_WEEKS,
        "runaway": any(
            score.forecaster in RENEWAL and score.relative_wis > _RUNAWAY for score in board.scores
        ),
        "outlook": _outlook(result),
    }


def _outlook(result: Forecasts) -> dict[str, object] | None:
    """The latest forecast of the source's widest region."""
    top = result.source.places[0]
    quantiles = result.latest[ATLAS.id].get(top.id)
    if quantiles is None:
        return None
    ends = [result.reference_date + timedelta(weeks=horizon) for horizon in HORIZONS]
    weeks = zip(ends, quantiles[:, MEDIAN], *interval(quantiles, 0.9), strict=True)
    return {"region": top, "weeks": list(weeks)}


def _calibration(scores: Sequence[Score], language: Language) -> go.Figure:
    _ = language.gettext
    ideal = go.Scatter(
        x=[0, 1],
        y=[0, 1],
        mode="lines",
        line={"color": Colour.INK.value, "width": 1},
        hoverinfo="skip",
        showlegend=False,
    )
    axis = {"range": [0, 1.02], "tickformat": ".0%", "dtick": 0.25, "fixedrange": True}
    corner = {"showarrow": False, "font": {"color": Colour.MUTED.value}}
    return theme.figure(
        ideal,
        *(_calibration_line(score, language) for score in scores),
        height=380,
        xaxis=axis
        | {"range": [0, 1.07], "title": {"text": _("Share that an interval should hold")}},
        yaxis=axis | {"title": {"text": _("Share that it held")}},
        annotations=[
            corner | {"text": _("Too wide"), "x": 0.02, "y": 0.95, "xanchor": "left"},
            corner | {"text": _("Too narrow"), "x": 1, "y": 0.04, "xanchor": "right"},
        ],
    )


def _calibration_line(score: Score, language: Language) -> go.Scatter:
    _ = language.gettext
    place = list(FORECASTERS).index(score.forecaster.id)
    colour = Colour.MUTED if score.forecaster == BASELINE else theme.SERIES[place]
    return go.Scatter(
        x=NOMINAL,
        y=score.coverage,
        name=_(score.forecaster.name),
        mode="lines+markers",
        line={
            "color": colour.value,
            "dash": theme.DASHES[place],
            "width": 3 if score.forecaster == ATLAS else 1.5,
        },
        marker={"symbol": _SYMBOLS[place], "size": 6},
        hovertemplate=_("The %(claimed)s interval held %(held)s")
        % {"claimed": "%{x:.0%}", "held": "%{y:.0%}"},
    )

"""Which past forecasts are compared, and how each forecaster did on them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from site_builder.analysis.forecasts.backtest import Weeks
from site_builder.arrays import Bools, Floats, Ints
from site_builder.forecast.forecasters import BASELINE, FORECASTERS, Forecaster
from site_builder.forecast.quantiles import HORIZONS, NOMINAL, interval_index
from site_builder.forecast.scores import held, weighted_interval_score

SCORE_COLUMNS = (
    "method", "horizon", "n", "wis", "relative_wis", "coverage_50", "coverage_90", "coverage_95",
    "basis",
)  # fmt: skip
# Simulating is slow, so a large source is compared on a sample.
_MOST_PLACES = 40
_MOST_FORECASTS = 600
_ENOUGH_REAL_TIME = 26  # weeks with releases, from which the weeks without are no longer scored


@dataclass(frozen=True, eq=False)
class Score:
    """One forecaster at one horizon. Its figures are NaN where ``n`` is 0."""

    forecaster: Forecaster
    horizon: int
    n: int
    wis: float
    relative_wis: float  # over the baseline's
    typical_relative_wis: float  # the median of the places' own ratios
    coverage: Floats  # of each of the ``NOMINAL`` intervals

    def held(self, share: float) -> float:
        return float(self.coverage[interval_index(share)])


@dataclass(frozen=True, eq=False)
class Scoreboard:
    """Every forecaster on the same places and dates."""

    scores: tuple[Score, ...]
    places: int
    dates: tuple[date, ...]  # the reference dates with a scored forecast
    sampled: bool
    real_time_from: date | None = None  # the first of them that was replayed on its day's release

    @property
    def basis(self) -> Literal["real_time", "mixed", "revised"]:
        """Whether the forecasts saw the counts as published on their day, or as revised since."""
        if self.real_time_from is None:
            return "revised"
        return "real_time" if self.real_time_from == self.dates[0] else "mixed"

    def at(self, horizon: int) -> list[Score]:
        return [score for score in self.scores if score.horizon == horizon]

    def rows(self) -> Iterator[tuple[object, ...]]:
        """The rows under ``SCORE_COLUMNS``."""
        for score in self.scores:
            coverage = (score.held(share) for share in (0.5, 0.9, 0.95))
            figures = score.n, score.wis, score.relative_wis, *coverage
            yield score.forecaster.id, score.horizon, *figures, self.basis


def scorable(weeks: Weeks) -> Bools:
    """By place, week and horizon, whether a forecast counts.

    It needs an outcome that is no net withdrawal of cases. A place without a case for two weeks is
    left out, since forecasting 0 again and again would flatter every forecaster.
    """
    had_cases = weeks.totals > 0
    had_cases[:, 1:] |= weeks.totals[:, :-1] > 0
    counts: Bools = had_cases[..., None] & (weeks.outcomes() >= 0)
    if (counts.any(axis=(0, 2)) & weeks.real_time).sum() >= _ENOUGH_REAL_TIME:
        counts[:, ~weeks.real_time] = False
    return counts


def sample(weeks: Weeks, counts: Bools, most: int = _MOST_FORECASTS) -> Bools:
    """Choose the forecasts to compare: places of all sizes, at evenly spaced dates."""
    possible = _comparable(weeks, counts)
    by_size = np.argsort(np.nansum(weeks.totals, axis=1), kind="stable")
    rows = by_size[possible[by_size].any(axis=1)]
    if rows.size > _MOST_PLACES and possible.sum() > most:
        rows = rows[((np.arange(_MOST_PLACES) + 0.5) * rows.size / _MOST_PLACES).astype(int)]
    stride = max(math.ceil(possible[rows].sum() / most), 1)
    chosen = np.zeros_like(possible)
    for turn, row in enumerate(rows):  # the places take turns, so that every week has some
        chosen[row, turn % stride :: stride] = True
    return chosen & possible


def _comparable(weeks: Weeks, counts: Bools) -> Bools:
    """Leave out a place whose cases would mostly count again in the places within it."""
    possible = np.asarray(counts.any(axis=-1))
    ids = [place.id for place in weeks.places]
    cases = dict(zip(ids, np.nansum(weeks.totals, axis=1) * possible.any(axis=1), strict=True))
    for row, place in enumerate(ids):
        within = sum(cases[child.id] for child in weeks.dataset.source.children[place])
        if within > max(cases[place] / 2, 0):
            possible[row] = False
    return possible


def scoreboard(
    weeks: Weeks, made: Mapping[str, Floats], chosen: Bools, counts: Bools
) -> Scoreboard:
    """Score the ``chosen`` forecasts that count and that every forecaster has ``made``."""
    rows, columns = np.nonzero(chosen)
    outcomes = weeks.outcomes()[chosen]
    shared = counts[chosen]
    for quantiles in made.values():
        shared &= np.isfinite(quantiles).all(axis=-1)
    scores = []
    for forecaster in (each for each in FORECASTERS.values() if each.id in made):
        for index, horizon in enumerate(HORIZONS):
            used = shared[:, index]
            own, base = (made[each.id][used, index] for each in (forecaster, BASELINE))
            scores.append(_score(forecaster, horizon, own, base, outcomes[used, index], rows[used]))
    scored = shared.any(axis=1)
    dated = np.unique(columns[scored])
    in_real_time = (weeks.references[week] for week in dated[weeks.real_time[dated]])
    return Scoreboard(
        tuple(scores),
        places=np.unique(rows[scored]).size,
        dates=tuple(weeks.references[week] for week in dated),
        sampled=bool(chosen.sum() < _comparable(weeks, counts).sum()),
        real_time_from=next(in_real_time, None),
    )


def _median_ratio(wis: Floats, baseline_wis: Floats, place: Ints) -> float:
    """The median over places of each one's score relative to the baseline's."""
    own, base = np.bincount(place, wis), np.bincount(place, baseline_wis)
    return float(np.median(own[base > 0] / base[base > 0])) if base.any() else np.nan


def _score(
    forecaster: Forecaster,
    horizon: int,
    quantiles: Floats,
    baseline: Floats,
    observed: Floats,
    place: Ints,
) -> Score:
    if observed.size == 0:
        return Score(forecaster, horizon, 0, np.nan, np.nan, np.nan, np.full(NOMINAL.size, np.nan))
    wis, base = (weighted_interval_score(each, observed) for each in (quantiles, baseline))
    return Score(
        forecaster,
        horizon,
        observed.size,
        wis=float(wis.mean()),
        relative_wis=float(wis.sum() / base.sum()) if base.any() else np.nan,
        typical_relative_wis=_median_ratio(wis, base, place),
        coverage=held(quantiles, observed).mean(axis=0),
    )

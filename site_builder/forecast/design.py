"""The regressions' predictors for each week, as far as they depend on nothing that is learned.

They are worked out for many weeks at once, which is several times quicker for few regions.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.forecast.days_off import days_off, weeks_after_christmas
from site_builder.forecast.history import History
from site_builder.forecast.predictors import (
    Term,
    error_terms,
    holiday_terms,
    season_terms,
    trend_terms,
)
from site_builder.forecast.quantiles import HORIZONS
from site_builder.forecast.season import Season
from site_builder.forecast.signals import Signal
from site_builder.forecast.standing import standing

_FORECASTS_AT_ONCE = 2000  # weeks times regions; this bounds the memory, and changes no result


class Design(NamedTuple):
    """One week and horizon. Each matrix has a row for each of ``regions`` and a column per term."""

    horizon: int
    growth_priors: list[tuple[float, float]]
    error_priors: list[tuple[float, float]]
    regions: Ints  # those that get a forecast
    signals: Floats  # with a row per signal
    of_trend: Floats
    of_season: Floats
    per_trend: Floats  # this and the next belong to ``of_season``, as in ``Term``
    per_rise: Floats
    of_holidays: Floats
    of_error: Floats

    def for_growth(self, trend: Floats) -> Floats:
        """All predictors of growth, given the change that those of the trend alone predict."""
        trend = trend[:, None]
        season = self.of_season + trend * self.per_trend + np.maximum(trend, 0) * self.per_rise
        return np.concatenate((self.of_trend, season, self.of_holidays), axis=1)


def designs(history: History, dips_on_holidays: bool) -> Iterator[tuple[Design, ...]]:
    """For each week in turn, one design per horizon."""
    regions, count, _ = history.signals.shape
    step = max(_FORECASTS_AT_ONCE // regions, 1)
    for first in range(0, count, step):
        yield from _of_weeks(history, range(count)[first : first + step], dips_on_holidays)


def priors(terms: list[Term]) -> list[tuple[float, float]]:
    """The mean and the standard deviation that are assumed for each coefficient."""
    return [(term.prior, term.prior_sd) for term in terms]


def _of_weeks(history: History, weeks: range, dips: bool) -> Iterator[tuple[Design, ...]]:
    signals = np.ascontiguousarray(history.signals[:, weeks.start : weeks.stop].T, np.float64)
    present = np.isfinite(signals[Signal.LEVEL])
    behind = np.nan_to_num(signals[Signal.DAYS_BEHIND]).astype(np.int64)
    season, among_peers = Season(history, weeks, signals), standing(history, weeks, present)
    references = history.references[weeks.start : weeks.stop]
    regions, own_signals = np.nonzero(present)[1], np.ascontiguousarray(signals[:, present])
    edges = [0, *np.cumsum(present.sum(axis=1)).tolist()]

    def by_week(horizon: int) -> Iterator[Design]:
        off = days_off(history.holidays, weeks, behind, horizon)
        trend = trend_terms(signals, among_peers, horizon)
        seasonal = season_terms(
            signals, season, weeks_after_christmas(references, horizon), horizon
        )
        holidays = holiday_terms(signals, off, horizon, dips)
        error = error_terms(signals, off, horizon)
        assumed = priors(trend + seasonal + holidays), priors(error)
        matrices = (
            _matrix(trend, present),
            *(_matrix(seasonal, present, part) for part in ("values", "per_trend", "per_rise")),
            _matrix(holidays, present),
            _matrix(error, present),
        )
        for start, stop in pairwise(edges):
            rows = slice(start, stop)
            own = (matrix[rows] for matrix in matrices)
            yield Design(horizon, *assumed, regions[rows], own_signals[:, rows], *own)

    return zip(*map(by_week, HORIZONS), strict=True)


def _matrix(terms: list[Term], present: Bools, part: str = "values") -> Floats:
    return np.asarray(np.stack([getattr(term, part) for term in terms], axis=-1)[present])

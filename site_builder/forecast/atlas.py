"""The ``atlas`` forecast, which learns week by week from the errors of all regions.

One regression gives the centre and another the typical error. Past errors, in units of that,
give the quantiles, and a running check on their coverage corrects the width.
"""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from site_builder.arrays import Floats, Ints, as_daily_counts
from site_builder.errors import InputError
from site_builder.forecast.calibration import CHECKED_SHARE, ErrorShapes, Widening, as_one_week
from site_builder.forecast.predictors import USUAL_ERROR, Term, error_terms, growth_terms
from site_builder.forecast.quantiles import HORIZONS, interval, no_forecast
from site_builder.forecast.regression import RunningRegression
from site_builder.forecast.signals import DAYS_NEEDED, OFFSET, Signal, log_total, signals
from site_builder.forecast.totals import reported_totals

_GROWTH_KEPT_PER_WEEK = 0.99
_ERROR_KEPT_PER_WEEK = 0.98
_NEWEST_ERROR_SHARE = 0.15  # in a region's running mean of its own errors
_HUBER = 0.7  # beyond this many typical errors, an outcome counts as in a median regression
_LARGEST_SURPRISE = 3.0  # in typical errors; a backlog says no more about the next error than this
_MEAN_SURPRISE = 0.9  # what is left of a mean of 1 after that cut
_LARGEST_ERROR = 0.7  # typical, a week ahead; several warning signs at once must not multiply up
_LATER_PRIOR_SD = 0.5  # of a later week's growth coefficients, over the first week's
_HALF_WEIGHT_CASES = 50.0  # small counts say little about growth


def atlas_forecast(cases: ArrayLike) -> Floats:
    """Forecast the totals of the two weeks after the last day.

    Parameters
    ----------
    cases
        New cases on consecutive days, NaN where unknown: one series, or one row per region.
        The regions learn from each other. The counts are used as they are, without repairs.

    Returns
    -------
    Floats
        The quantiles at ``LEVELS``, in the shape (2, 23) or (regions, 2, 23). They are NaN for
        a series of under a week, or with no count in its last 21 days.
    """
    table, single = _as_table(cases)
    forecaster, quantiles = AtlasForecaster(len(table)), no_forecast(len(table))
    days = table.shape[1]
    to_whole_weeks = 7 * math.ceil(days / 7) - days
    padded = np.pad(table, ((0, 0), (DAYS_NEEDED - 7 + to_whole_weeks, 0)), constant_values=np.nan)
    windows = sliding_window_view(padded, DAYS_NEEDED, axis=1)[:, ::7]
    found = np.array(
        [signals(days, np.where(np.isnan(days), np.inf, 1.0), days[:, -7:]) for days in windows]
    )
    totals = np.array([reported_totals(days[:, -7:]) for days in windows])
    for week in range(totals.shape[1]):
        quantiles = forecaster.next_week(found[:, week], totals[:, week])
    return quantiles[0] if single else quantiles


def _as_table(cases: ArrayLike) -> tuple[Floats, bool]:
    try:
        table = np.asarray(cases, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"cases: expected numbers ({error}). Use NaN for unknown days.") from None
    if table.ndim not in (1, 2) or table.size == 0:
        raise InputError(
            f"cases: found an array of shape {table.shape}. Pass one number per day, or one row "
            "of them per region."
        )
    return np.array([as_daily_counts(row) for row in np.atleast_2d(table)]), table.ndim == 1


class AtlasForecaster:
    """Is shown a source one week after the other, so it cannot know what comes later."""

    def __init__(self, regions: int) -> None:
        self._horizons = [_Horizon(horizon, regions) for horizon in HORIZONS]

    def next_week(self, signals: Floats, totals: Floats) -> Floats:
        """Learn from each region's total of the week just ended, and forecast the next two."""
        quantiles = no_forecast(len(signals))
        regions = np.flatnonzero(np.isfinite(signals[:, Signal.LEVEL]))
        for index, horizon in enumerate(self._horizons):
            horizon.learn(totals)
            if index:
                # A later week's outcomes come later. On its own it would lag behind an outbreak,
                # and take back the first week's rise.
                horizon.growth.prior = self._horizons[0].growth.coefficients
            quantiles[regions, index] = horizon.forecast(regions, signals[regions])
        return quantiles


@dataclass(frozen=True, eq=False)
class _Issued:
    """One week's forecasts of one horizon, kept until their outcomes are known."""

    regions: Ints
    level: Floats
    growth_predictors: Floats
    error_predictors: Floats
    change: Floats
    typical_error: Floats
    quantiles: Floats

    def with_outcome(self, totals: Floats) -> "_Issued":
        known = totals[self.regions] >= 0
        return _Issued(**{name: values[known] for name, values in vars(self).items()})


class _Horizon:
    def __init__(self, weeks: int, regions: int) -> None:
        self._weeks = weeks
        self._waiting: deque[_Issued] = deque()
        no_signals, none = np.empty((0, len(Signal))), np.empty(0)
        leeway = 1.0 if weeks == 1 else _LATER_PRIOR_SD
        self.growth = _regression(growth_terms(no_signals, weeks), _GROWTH_KEPT_PER_WEEK, leeway)
        self._error = _regression(error_terms(no_signals, none, none, weeks), _ERROR_KEPT_PER_WEEK)
        self._past_error = np.full(regions, USUAL_ERROR[weeks])
        self._shapes = ErrorShapes()
        self._widening = Widening(regions)

    def forecast(self, regions: Ints, signals: Floats) -> Floats:
        level = signals[:, Signal.LEVEL]
        for_growth = _matrix(growth_terms(signals, self._weeks))
        change = self.growth.predict(for_growth)
        for_error = _matrix(error_terms(signals, self._past_error[regions], change, self._weeks))
        largest = _LARGEST_ERROR * np.sqrt(self._weeks + signals[:, Signal.BEHIND])
        typical = 1 / np.hypot(np.exp(-self._error.predict(for_error)), 1 / largest)
        width = typical * self._widening.factor(regions)
        ratios = _ratio(width[:, None] * self._shapes.quantiles(level))
        quantiles: Floats = np.maximum(np.exp(level + change)[:, None] * ratios - OFFSET, 0)
        issued = _Issued(regions, level, for_growth, for_error, change, typical, quantiles)
        self._waiting.append(issued)
        return quantiles

    def learn(self, totals: Floats) -> None:
        if len(self._waiting) < self._weeks:
            return
        issued = self._waiting.popleft().with_outcome(totals)
        regions, typical, observed = issued.regions, issued.typical_error, totals[issued.regions]
        change = log_total(observed) - issued.level
        log_error = change - issued.change
        error = _error(log_error)
        weights = as_one_week(_weight(issued.level, _HALF_WEIGHT_CASES))

        precision = weights / (typical * np.maximum(np.abs(log_error), _HUBER * typical))
        self.growth.add_week(issued.growth_predictors, change, precision)
        # One scoring step of a gamma regression with a logarithmic link.
        surprise = np.minimum(np.abs(error) / typical, _LARGEST_SURPRISE) - _MEAN_SURPRISE
        self._error.add_week(issued.error_predictors, np.log(typical) + surprise, weights)
        newest = np.minimum(np.abs(error), 2 * _LARGEST_ERROR)
        self._past_error[regions] += _NEWEST_ERROR_SHARE * (newest - self._past_error[regions])

        # Weeks of nothing but zeros are easy, and must not narrow the intervals of the others.
        has_cases = _weight(issued.level, 1.0)
        self._shapes.add_week(error / typical, issued.level, has_cases)
        lo, hi = interval(issued.quantiles, CHECKED_SHARE)
        self._widening.add_week(regions, (observed < lo) | (observed > hi), has_cases)


def _error(log_ratio: Floats) -> Floats:
    """The factor by which the outcome is above or below the forecast, on a square-root scale.

    Small errors equal the logarithm, but its heavy tails would put the outer quantiles hundreds of
    times from the median. Half and double are equally far, so no error takes a large count to 0;
    a small one gets there through ``OFFSET``.
    """
    return np.asarray(2 * np.sign(log_ratio) * np.expm1(np.abs(log_ratio) / 2))


def _ratio(error: Floats) -> Floats:
    return np.asarray((1 + np.abs(error) / 2) ** (2 * np.sign(error)))


def _weight(level: Floats, half_at: float) -> Floats:
    """From about 0 for a week without cases to 1 for one with many."""
    cases: Floats = np.maximum(np.exp(level) - OFFSET, 0.1)
    return cases / (cases + half_at)


def _regression(terms: list[Term], kept_per_week: float, leeway: float = 1.0) -> RunningRegression:
    prior, prior_sd = np.array([(term.prior, term.prior_sd) for term in terms]).T
    return RunningRegression(prior, leeway * prior_sd, kept_per_week)


def _matrix(terms: list[Term]) -> Floats:
    return np.column_stack([term.values for term in terms])

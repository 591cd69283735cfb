"""The ``atlas`` forecast, which learns week by week from the errors of all regions.

One regression gives the centre and another the typical error. Past errors, in units of that,
give the quantiles, and a running check on their coverage corrects the width.
"""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from site_builder.arrays import Bools, Floats, Ints, as_daily_counts
from site_builder.errors import InputError
from site_builder.forecast.calibration import CHECKED_SHARE, ErrorShapes, Widening, as_one_week
from site_builder.forecast.days_off import DAYS_AFTER, DAYS_BEFORE, days_off, weeks_after_christmas
from site_builder.forecast.predictors import (
    USUAL_ERROR,
    Term,
    error_terms,
    holiday_terms,
    season_terms,
    trend_terms,
)
from site_builder.forecast.quantiles import HORIZONS, interval, no_forecast
from site_builder.forecast.regression import RunningRegression
from site_builder.forecast.season import Season
from site_builder.forecast.signals import DAYS_NEEDED, OFFSET, Signal, log_total, signals
from site_builder.forecast.standing import Standing, standing
from site_builder.forecast.totals import reported_totals

_GROWTH_KEPT_PER_WEEK = 0.99
_ERROR_KEPT_PER_WEEK = 0.98
_NEWEST_ERROR_SHARE = 0.15  # in a region's running mean of its own errors
_HUBER = 0.7  # beyond this many typical errors, an outcome counts as in a median regression
_LARGEST_SURPRISE = 3.0  # in typical errors; a backlog says no more about the next error than this
_MEAN_SURPRISE = 0.9  # what is left of a mean of 1 after that cut
_LARGEST_ERROR = 0.7  # typical, a week ahead; several warning signs at once must not multiply up
_LATER_PRIOR_SD = 0.5  # of a later week's growth coefficients, over the first week's
# Without it, the weeks of a steep rise would teach the forecast to ignore the peak that follows.
_SHARED_ERROR = 0.05
_HALF_WEIGHT_CASES = 50.0  # small counts say little about growth
_MOST_WEEKS_LATE = 3  # for an outcome to be learned from


def atlas_forecast(cases: ArrayLike) -> Floats:
    """Forecast the totals of the two weeks after the last day.

    Parameters
    ----------
    cases
        New cases on consecutive days, NaN where unknown: one series, or one row per region.
        The regions learn from each other. The counts are used as they are, without repairs.
        Earlier years show it the season. It has no dates, so it knows no holidays.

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
    totals = np.array([reported_totals(days[:, -7:]) for days in windows])
    no_doubt = np.zeros(totals.shape[1])
    found = np.array(
        [
            signals(days, np.where(np.isnan(days), np.inf, 1.0), days[:, -7:], own, no_doubt)
            for days, own in zip(windows, totals, strict=True)
        ]
    )
    no_holidays = np.zeros((len(table), DAYS_BEFORE + DAYS_AFTER), np.bool_)
    for week in range(totals.shape[1]):
        quantiles = forecaster.next_week(Week(found[:, week], totals[:, : week + 1], no_holidays))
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


@dataclass(frozen=True, eq=False)
class Week:
    """What is known on a forecast's date, with a row per region."""

    signals: Floats
    totals: Floats  # of every week so far, the one just ended last
    holidays: Bools  # the working days lost, from ``DAYS_BEFORE`` to ``DAYS_AFTER``
    reference: date | None = None


class AtlasForecaster:
    """Is shown a source one week after the other, so it cannot know what comes later."""

    def __init__(self, regions: int, dips_on_holidays: bool = True) -> None:
        self._horizons = [_Horizon(horizon, regions, dips_on_holidays) for horizon in HORIZONS]

    def next_week(self, week: Week) -> Floats:
        """Learn from the totals that have become known, and forecast the next two weeks."""
        quantiles = no_forecast(len(week.signals))
        regions = np.flatnonzero(np.isfinite(week.signals[:, Signal.LEVEL]))
        own = Week(
            week.signals[regions], week.totals[regions], week.holidays[regions], week.reference
        )
        behind = np.rint(own.signals[:, Signal.DAYS_BEHIND] / 7).astype(np.int64)
        season = Season(own.totals, own.signals[:, Signal.LEVEL], behind)
        among_peers = standing(own.totals)
        for index, horizon in enumerate(self._horizons):
            horizon.learn(week.totals)
            if index:
                # A later week's outcomes come later. On its own it would lag behind an outbreak,
                # and take back the first week's rise.
                horizon.growth.assume(self._horizons[0].growth.coefficients)
            quantiles[regions, index] = horizon.forecast(regions, own, season, among_peers)
        return quantiles


@dataclass(frozen=True, eq=False)
class _Issued:
    """Forecasts of one horizon, kept until their outcomes are known."""

    regions: Ints
    target: Ints  # the number of the week that is forecast
    level: Floats
    growth_predictors: Floats
    error_predictors: Floats
    change: Floats
    typical_error: Floats
    quantiles: Floats

    def only(self, chosen: Bools) -> "_Issued":
        return _Issued(*(values[chosen] for values in vars(self).values()))

    def joined(self, other: "_Issued") -> "_Issued":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Issued(*map(np.concatenate, pairs))


class _Horizon:
    def __init__(self, weeks: int, regions: int, dips_on_holidays: bool) -> None:
        self._weeks = weeks
        self._past_error = np.full(regions, USUAL_ERROR[weeks])
        self._shapes = ErrorShapes()
        self._widening = Widening(regions)
        self._waiting: _Issued | None = None
        # The terms of no region at all still say what is assumed of each.
        signals, totals, none = np.empty((0, len(Signal))), np.empty((0, 1)), np.empty(0)
        off = days_off(np.empty((0, 0), np.bool_), none.astype(np.int64), weeks)
        terms = [
            *trend_terms(signals, standing(totals), weeks),
            *season_terms(signals, Season(totals, none, none.astype(np.int64)), none, 0, weeks),
            *holiday_terms(signals, off, weeks, dips_on_holidays),
        ]
        prior, prior_sd = _assumed(terms)
        leeway = 1.0 if weeks == 1 else _LATER_PRIOR_SD
        self.growth = RunningRegression(
            prior, leeway * prior_sd, _GROWTH_KEPT_PER_WEEK, _SHARED_ERROR
        )
        prior, prior_sd = _assumed(error_terms(signals, none, none, off, weeks))
        self._error = RunningRegression(prior, prior_sd, _ERROR_KEPT_PER_WEEK)

    def forecast(self, regions: Ints, week: Week, season: Season, among_peers: Standing) -> Floats:
        signals, ahead = week.signals, self._weeks
        level = signals[:, Signal.LEVEL]
        off = days_off(week.holidays, signals[:, Signal.DAYS_BEHIND].astype(np.int64), ahead)
        recent = _matrix(trend_terms(signals, among_peers, ahead))
        trend = (recent * self.growth.coefficients[: recent.shape[1]]).sum(axis=1)
        after_christmas = weeks_after_christmas(week.reference, ahead)
        calendar = season_terms(signals, season, trend, after_christmas, ahead)
        for_growth = np.hstack((recent, _matrix(calendar + holiday_terms(signals, off, ahead))))
        change = self.growth.predict(for_growth)
        for_error = _matrix(error_terms(signals, self._past_error[regions], change, off, ahead))
        largest = _LARGEST_ERROR * np.sqrt(ahead + signals[:, Signal.BEHIND])
        typical = 1 / np.hypot(np.exp(-self._error.predict(for_error)), 1 / largest)
        width = typical * self._widening.factor(regions)
        ratios = _ratio(width[:, None] * self._shapes.quantiles(level))
        quantiles: Floats = np.maximum(np.exp(level + change)[:, None] * ratios - OFFSET, 0)
        target = np.full(regions.size, week.totals.shape[1] - 1 + ahead)
        issued = _Issued(regions, target, level, for_growth, for_error, change, typical, quantiles)
        self._waiting = self._waiting.joined(issued) if self._waiting else issued
        return quantiles

    def learn(self, totals: Floats) -> None:
        """Learn from each forecast once, as soon as its outcome is known."""
        waiting, latest = self._waiting, totals.shape[1] - 1
        if waiting is None:
            return
        outcomes = totals[waiting.regions, np.minimum(waiting.target, latest)]
        known = (waiting.target <= latest) & (outcomes >= 0)
        self._waiting = waiting.only(~known & (waiting.target > latest - _MOST_WEEKS_LATE))
        if not known.any():
            return
        issued, observed = waiting.only(known), outcomes[known]
        regions, typical = issued.regions, issued.typical_error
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


def _assumed(terms: list[Term]) -> tuple[Floats, Floats]:
    return np.array([term.prior for term in terms]), np.array([term.prior_sd for term in terms])


def _matrix(terms: list[Term]) -> Floats:
    return np.array([term.values for term in terms]).T

"""The ``atlas`` forecast, which learns week by week from the errors of all regions.

One regression gives the centre and another the typical error. Past errors, in units of that,
give the quantiles, and a running check on their coverage corrects the width.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from site_builder.arrays import Bools, Floats, Ints, as_daily_counts
from site_builder.errors import InputError
from site_builder.forecast.calibration import CHECKED_SHARE, ErrorShapes, Widening, as_one_week
from site_builder.forecast.days_off import DAYS_AFTER, DAYS_BEFORE
from site_builder.forecast.design import Design, designs, priors
from site_builder.forecast.history import History
from site_builder.forecast.predictors import USUAL_ERROR, record_terms
from site_builder.forecast.quantiles import interval, no_forecast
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
    weeks = totals.shape[1]
    no_holidays = np.zeros((len(table), 7 * weeks + DAYS_BEFORE + DAYS_AFTER), np.bool_)
    history = History(found, totals[None], np.zeros(weeks, np.int64), no_holidays, [None] * weeks)
    quantiles = deque(replay(history), maxlen=1).pop()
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


def replay(history: History, dips_on_holidays: bool = True) -> Iterator[Floats]:
    """Each week, learn from the totals that have become known, and forecast the next two weeks."""
    regions = len(history.signals)
    horizons: list[_Horizon] = []
    for week, of_week in enumerate(designs(history, dips_on_holidays)):
        horizons = horizons or [_Horizon(design, regions) for design in of_week]
        quantiles = no_forecast(regions)
        for index, (horizon, design) in enumerate(zip(horizons, of_week, strict=True)):
            horizon.learn(history.known_in(week))
            if index:
                # A later week's outcomes come later. On its own it would lag behind an outbreak,
                # and take back the first week's rise.
                horizon.growth.assume(horizons[0].growth.coefficients)
            quantiles[design.regions, index] = horizon.forecast(design, week)
        yield quantiles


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
        rows = chosen.nonzero()[0]
        return _Issued(*(values.take(rows, axis=0) for values in vars(self).values()))

    def joined(self, other: "_Issued") -> "_Issued":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Issued(*map(np.concatenate, pairs))


class _Horizon:
    def __init__(self, first: Design, regions: int) -> None:
        self._weeks = weeks = first.horizon
        self._past_error = np.full(regions, USUAL_ERROR[weeks])
        self._shapes = ErrorShapes()
        self._widening = Widening(regions)
        self._waiting: _Issued | None = None
        prior, prior_sd = np.transpose(first.growth_priors)
        leeway = 1.0 if weeks == 1 else _LATER_PRIOR_SD
        self.growth = RunningRegression(
            prior, leeway * prior_sd, _GROWTH_KEPT_PER_WEEK, _SHARED_ERROR
        )
        # The terms of no region at all still say what is assumed of each.
        of_record = record_terms(first.signals[:, :0], np.empty(0), np.empty(0), weeks)
        prior, prior_sd = np.transpose(first.error_priors + priors(of_record))
        self._error = RunningRegression(prior, prior_sd, _ERROR_KEPT_PER_WEEK)

    def forecast(self, design: Design, week: int) -> Floats:
        regions, signals, ahead = design.regions, design.signals, self._weeks
        level = signals[Signal.LEVEL]
        for_growth = design.for_growth(trend=self.growth.predict(design.of_trend))
        change = self.growth.predict(for_growth)
        of_record = record_terms(signals, self._past_error[regions], change, ahead)
        for_error = np.column_stack((design.of_error, *(term.values for term in of_record)))
        largest = _LARGEST_ERROR * np.sqrt(ahead + signals[Signal.BEHIND])
        typical = 1 / np.hypot(np.exp(-self._error.predict(for_error)), 1 / largest)
        width = typical * self._widening.factor(regions)
        ratios = _ratio(width[:, None] * self._shapes.quantiles(level))
        quantiles: Floats = np.maximum(np.exp(level + change)[:, None] * ratios - OFFSET, 0)
        target = np.full(regions.size, week + ahead)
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
        still_open = ~known & (waiting.target > latest - _MOST_WEEKS_LATE)
        self._waiting = waiting.only(still_open) if still_open.any() else None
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
    factor = (1 + np.abs(error) / 2) ** 2
    return np.where(error < 0, 1 / factor, factor)


def _weight(level: Floats, half_at: float) -> Floats:
    """From about 0 for a week without cases to 1 for one with many."""
    cases: Floats = np.maximum(np.exp(level) - OFFSET, 0.1)
    return cases / (cases + half_at)

"""The exponential growth rate of the last two weeks, with its standard error."""

import numpy as np

from site_builder.arrays import Floats
from site_builder.jit import kernel
from site_builder.rt.windows import (
    at_least,
    window_sum,
)

DAYS = 14
_MIDDLE = (DAYS - 1) / 2
_SQUARED_OFFSETS = DAYS * (DAYS**2 - 1) / 12  # the sum of (day - middle)^2
FEWEST_CASES = 20
_NEWTON_STEPS = 12


def growth_rate(cases: Floats) -> tuple[Floats, Floats]:
    """The rate per day and its standard error, over the 14 days that end on each day.

    The rate is the least-squares slope of ln(cases), or a quasi-Poisson fit where a day is 0.
    It is NaN with under 20 cases, or if they all fall on the first or the last day.
    """
    total = at_least(window_sum(cases, DAYS), FEWEST_CASES)
    rate, se = _least_squares(np.log(np.where(cases > 0, cases, np.nan)))
    _refit_windows_with_zeros(cases, total, rate, se)
    return rate, se


@kernel
def _least_squares(logs: Floats) -> tuple[Floats, Floats]:
    rate, se = np.empty(logs.size), np.empty(logs.size)
    rates, errors = rate[DAYS - 1 :], se[DAYS - 1 :]  # by the window's first day
    for first in range(rates.size):
        # Measured from the first day, a constant series has a slope of exactly 0.
        level = slope = 0.0
        for day in range(DAYS):
            change = logs[np.uint64(first + day)] - logs[first]
            level += change
            slope += (day - _MIDDLE) * change
        level, slope = logs[first] + level / DAYS, slope / _SQUARED_OFFSETS
        squares = 0.0
        for day in range(DAYS):
            squares += (logs[np.uint64(first + day)] - level - slope * (day - _MIDDLE)) ** 2
        rates[first], errors[first] = slope, np.sqrt(squares / ((DAYS - 2) * _SQUARED_OFFSETS))
    return rate, se


@kernel
def _refit_windows_with_zeros(cases: Floats, total: Floats, rate: Floats, se: Floats) -> None:
    for last in range(cases.size):
        if np.isnan(total[last]):
            rate[last] = se[last] = np.nan
        elif np.isnan(rate[last]):
            rate[last], se[last] = _quasi_poisson(cases[last - DAYS + 1 : last + 1], total[last])


@kernel
def _quasi_poisson(window: Floats, total: float) -> tuple[float, float]:
    """At the likelihood's maximum, the curve's mean day is that of the cases."""
    since_first = until_last = 0.0
    for day in range(DAYS):
        since_first += day * window[day]
        until_last += (DAYS - 1 - day) * window[day]
    # Solving for the logit of the mean day, which is nearly linear in the rate, takes few steps.
    odds, rate = since_first / until_last, 0.0
    mass, mean, variance, factor = float(DAYS), _MIDDLE, _SQUARED_OFFSETS / DAYS, 1.0
    for _ in range(_NEWTON_STEPS):
        rest = DAYS - 1 - mean
        step = np.log(odds * rest / mean) * mean * rest / ((DAYS - 1) * variance)
        rate += step
        if abs(step) < 1e-7:
            pearson, expected = 0.0, total / mass
            for day in range(DAYS):
                pearson += (window[day] - expected) ** 2 / expected
                expected *= factor
            return rate, np.sqrt(max(pearson / (DAYS - 2), 1.0) / (total * variance))
        factor, height = np.exp(rate), 1.0
        mass = moment = square = 0.0
        for day in range(DAYS):
            mass += height
            moment += day * height
            square += day * day * height
            height *= factor
        mean = moment / mass
        variance = square / mass - mean * mean
    return np.nan, np.nan

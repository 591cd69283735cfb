"""Sums over the days before each day, and what they do about unknown days.

Every sum is taken afresh, not as a difference of running totals: a week without cases gives
exactly 0, and a huge count costs later days no precision.
"""

import numpy as np

from site_builder.arrays import Floats
from site_builder.jit import kernel

WEEK = 7
# The share of a generation time that may fall on unknown days. Without this allowance, the thin
# tail of a gamma would withhold every estimate for six weeks after one gap.
UNKNOWN_SHARE = 0.01


@kernel
def lagged_sum(values: Floats, weights: Floats) -> Floats:
    """The sum of ``weights[s] * values[t - s]`` for each day t, with zeros before the series."""
    total = np.zeros(values.size)
    for lag in range(min(weights.size, values.size)):
        # Indexing a view from 0 lets the compiler vectorise the loop.
        later, weight = total[lag:], weights[lag]
        for day in range(later.size):
            later[day] += weight * values[day]
    return total


def window_sum(values: Floats, days: int = WEEK) -> Floats:
    """Sum the ``days`` days that end on each day; NaN unless all of them are there and known."""
    total = lagged_sum(values, np.ones(days))
    total[: days - 1] = np.nan
    return total


def days_before(values: Floats, days: int) -> Floats:
    """Each day's value of ``days`` days earlier; NaN before the series."""
    earlier = np.full(values.size, np.nan)
    earlier[days:] = values[: max(values.size - days, 0)]
    return earlier


def first_known(values: Floats) -> int:
    """The day on which a series starts, or its length if no day is known."""
    known = ~np.isnan(values)
    return int(known.argmax()) if known.any() else values.size


def infectiousness(cases: Floats, weights: Floats) -> Floats:
    """The earlier cases, weighted by how infectious they are on each day.

    There are no cases before the first known day. Later unknown days make the result NaN while
    they hold over `UNKNOWN_SHARE` of the weights; then the known days are scaled up to the whole.
    """
    unknown = np.isnan(cases)
    if not unknown.any():
        return lagged_sum(cases, weights)
    total = lagged_sum(np.where(unknown, 0.0, cases), weights)
    start = first_known(cases)
    unknown[:start] = False
    missing = lagged_sum(unknown.astype(np.float64), weights)
    missing[:start] = np.nan
    return total / np.where(missing <= UNKNOWN_SHARE, 1 - missing, np.nan)


def at_least(values: Floats, minimum: float) -> Floats:
    """NaN where too small, so that everything computed from those days is withheld."""
    return np.where(values >= minimum, values, np.nan)

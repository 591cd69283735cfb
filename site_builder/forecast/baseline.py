"""The Forecast Hubs' baseline: no change, give or take the changes of the past."""

import math

import numpy as np

from site_builder.arrays import Floats
from site_builder.forecast.quantiles import HORIZONS, LEVELS, MEDIAN, no_forecast
from site_builder.jit import kernel

_MOST_WEEKS_BEHIND = 3


def baseline(totals: Floats) -> Floats:
    """Forecast from past weekly totals, the latest last; NaN where they show no change yet.

    Horizon h is the last total plus the sum of h past week-to-week changes, each taken with both
    signs, cut at 0. The quantiles are those of all such sums, not of a sample.
    """
    changes = np.diff(totals)
    changes = changes[np.isfinite(changes)]
    known = np.flatnonzero(np.isfinite(totals))
    if changes.size == 0 or (behind := totals.size - 1 - known[-1]) > _MOST_WEEKS_BEHIND:
        return no_forecast()
    steps = np.sort(np.concatenate((changes, -changes)))
    below = np.array(
        [_lower_quantiles(other, steps, LEVELS[:MEDIAN]) for other in (np.zeros(1), steps)]
    )
    # Weeks that are yet to be reported are further steps of the same random walk.
    below *= np.sqrt(1 + behind / np.array(HORIZONS))[:, None]
    spread = np.hstack((below, np.zeros((len(HORIZONS), 1)), -below[:, ::-1]))
    return np.asarray(np.maximum(totals[known[-1]] + spread, 0.0))


@kernel
def _lower_quantiles(first: Floats, second: Floats, levels: Floats) -> Floats:
    """Rising quantiles, below the median of 0, of all sums of one value from each sorted array.

    They are found by bisection, since listing the sums takes the square of the weeks.
    """
    quantiles, low = np.empty(levels.size), first[0] + second[0]
    for index, level in enumerate(levels):
        position = level * (first.size * second.size - 1)
        rank, high = int(position), 0.0
        while low < high:
            middle = (low + high) / 2
            count, below, above = _split(first, second, middle if middle < high else low)
            if count > rank:
                high = below
            else:
                low = above
        count, _, above = _split(first, second, low)
        quantiles[index] = low if count > rank + 1 else low + (position - rank) * (above - low)
    return quantiles


@kernel
def _split(first: Floats, second: Floats, value: float) -> tuple[int, float, float]:
    """Count the sums up to ``value``, and give the nearest sum on either side of it."""
    count, below, above = 0, -math.inf, math.inf
    within = second.size
    for term in first:
        while within > 0 and term + second[within - 1] > value:
            within -= 1
        count += within
        if within > 0:
            below = max(below, term + second[within - 1])
        if within < second.size:
            above = min(above, term + second[within])
    return count, below, above

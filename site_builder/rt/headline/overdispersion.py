"""The variance of a day's count over its mean, from differences in which the epidemic cancels.

The filters cannot give this: in large counts they leave the finest noise to changes of R.
"""

import math

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel

_MEMORY = 0.98  # per difference: about seven weeks of daily counts
_MOST_SURPRISE = 9.0  # three standard deviations, so that a holiday or a jump counts for little
_FIRST_FREE = 5  # differences, before there is anything to be surprised by


@kernel
def overdispersion(totals: Floats, days: Ints) -> Floats:
    """A running estimate from the reports so far. It is Poisson's 1 until they show more."""
    found, estimate, weight = np.ones(days.size), 1.0, 0.0
    for day in range(days.size):
        seen = _by_day(totals, days, day) if days[day] < 7 else _by_week(totals, days, day)
        if seen >= 0:
            if weight > _FIRST_FREE:
                seen = min(seen, _MOST_SURPRISE * max(estimate, 1.0))
            weight = _MEMORY * weight + 1
            estimate += (seen - estimate) / weight
        found[day] = max(estimate, 1.0)
    return found


@kernel
def _by_day(totals: Floats, days: Ints, day: int) -> float:
    """Pearson's chi-squared for two reports in a row against those of a week before, or NaN."""
    last = day - days[day]
    if last < 7 or last == day or days[day] != days[day - 7] or days[last] != days[last - 7]:
        return math.nan
    a, b, c, d = totals[day], totals[last], totals[day - 7], totals[last - 7]
    return float((a + b + c + d) * (a * d - b * c) ** 2 / ((a + b) * (c + d) * (a + c) * (b + d)))


@kernel
def _by_week(totals: Floats, days: Ints, day: int) -> float:
    """The squared third difference of log weekly totals over Poisson's variance of it, or NaN."""
    difference, counting = 0.0, 0.0
    for back, sign in ((0, 1), (7, -3), (14, 3), (21, -1)):
        if day < back or days[day - back] != 7 or not totals[day - back] > 0:
            return math.nan
        difference += sign * math.log(totals[day - back])
        counting += sign**2 / totals[day - back]
    return difference**2 / counting

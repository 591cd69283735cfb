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

# Days back and signs. Two successive days against the same weekdays a week before; or, for weekly
# totals, the third difference.
_DAILY = np.array([[0, 1, 7, 8], [1, -1, -1, 1]])
_WEEKLY = np.array([[0, 7, 14, 21], [1, -3, 3, -1]])


@kernel
def overdispersion(totals: Floats, days: Ints) -> Floats:
    """A running estimate from the reports so far. It is Poisson's 1 until they show more."""
    found, estimate, weight = np.ones(days.size), 1.0, 0.0
    for day in range(days.size):
        backs, signs = _DAILY if days[day] < 7 else _WEEKLY
        difference, counting, usable = 0.0, 0.0, days[day] > 0 and day >= backs[3]
        for term in range(4 if usable else 0):
            then = day - backs[term]
            same_shape = days[then] == days[day - backs[term] % 7]
            usable = usable and days[then] > 0 and same_shape and totals[then] > 0
            difference += signs[term] * math.log(totals[then] + 0.5)
            counting += signs[term] ** 2 / (totals[then] + 0.5)
        if usable:
            seen = difference**2 / counting
            if weight > _FIRST_FREE:
                seen = min(seen, _MOST_SURPRISE * max(estimate, 1.0))
            weight = _MEMORY * weight + 1
            estimate += (seen - estimate) / weight
        found[day] = max(estimate, 1.0)
    return found

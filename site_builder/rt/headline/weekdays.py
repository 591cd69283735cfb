"""A region's weekday pattern, as it could be known on each day."""

import numpy as np

from site_builder.arrays import Floats
from site_builder.jit import kernel

_KEPT_A_WEEK = 0.875  # a memory of about 8 weeks
_HALF_WEIGHT_LEVEL = 30.0  # the daily count at which a week says half of what a large one does
_LONG_BATCH = 5  # days, from which a batch keeps no trace of the weekdays
# The variance of a day's ratio until a second week shows it: from reporting, and times the count.
_USUAL_NOISE, _USUAL_OVERDISPERSION = 0.01, 4.0
_STEEPEST = 30.0  # a week with so many times the last one's cases shows a start, not a pattern


@kernel
def weekday_factors(cases: Floats, span: Floats) -> Floats:
    """Row t holds the seven factors known on day t, by day number modulo 7. Their mean is 1.

    A factor is the recent mean ratio of that weekday's count to the week around it.
    """
    factors = np.ones((cases.size, 7))
    weight, weeks, total, squares = np.zeros(7), np.zeros(7), np.zeros(7), np.zeros(7)
    levels, usual = np.full(cases.size + 7, np.nan), _USUAL_NOISE
    for day in range(6, cases.size):
        level = 0.0
        for earlier in range(day - 6, day + 1):
            level += cases[earlier] / 7
        levels[day + 7] = level
        if level > 0 and span[day - 3] < _LONG_BATCH and not level > _STEEPEST * levels[day]:
            weekday, ratio = (day - 3) % 7, cases[day - 3] / level
            new = level / (level + _HALF_WEIGHT_LEVEL)
            usual = new * (_USUAL_NOISE + _USUAL_OVERDISPERSION / level)
            weight[weekday] = _KEPT_A_WEEK * weight[weekday] + new
            weeks[weekday] = _KEPT_A_WEEK * weeks[weekday] + 1
            total[weekday] = _KEPT_A_WEEK * total[weekday] + new * ratio
            squares[weekday] = _KEPT_A_WEEK * squares[weekday] + new * ratio * ratio

        pattern, scatter, repeats, doubt = 0.0, 0.0, 0.0, 0.0
        for weekday in range(7):
            if weight[weekday] > 0:
                mean = factors[day, weekday] = total[weekday] / weight[weekday]
                pattern += (mean - 1) ** 2 / 7
                scatter += squares[weekday] - total[weekday] * mean
                repeats += weeks[weekday] - 1
                doubt += 1 / weight[weekday] / 7

        # Shrink towards no pattern by as much of it as chance would explain (James and Stein).
        noise = (scatter + usual) / (repeats + 1)
        kept = max(1 - noise * doubt / pattern, 0.0) if pattern > 0 else 0.0
        mean = 0.0
        for weekday in range(7):
            mean += factors[day, weekday] / 7
        for weekday in range(7):
            factor = 1 + kept * (factors[day, weekday] / mean - 1) if mean > 0 else 1.0
            factors[day, weekday] = max(factor, 1e-6)
    return factors

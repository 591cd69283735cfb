"""Tell differences between areas from differences between people.

People add a constant V' to an area's scatter. A spread τ of R between areas adds τ²·D, which
grows with the area's cases D. A line through the scatter of a week separates the two.
"""

from dataclasses import dataclass

from site_builder.arrays import Floats
from site_builder.dispersion.moments import WEEK, Generations, Moments
from site_builder.jit import kernel

_MOST_ROUNDS = 200
_FULL_STEPS = 10
_SETTLED = 1e-6
# Areas whose sizes differ by less than this (variance over mean square) do not determine a slope.
SAME_SIZE = 1e-9


@dataclass(frozen=True, eq=False)
class Line:
    """Each day's fit of the scatter; NaN on days without moments."""

    intercept: Floats  # V'
    slope: Floats  # τ²


def fit_line(pairs: Generations, scatter: Floats, found: Moments) -> Line:
    intercept, slope = found.variance.copy(), found.variance * 0
    _fit_days(pairs.parents, scatter, intercept, slope)
    return Line(intercept, slope)


@kernel
def _fit_days(parents: Floats, scatter: Floats, intercepts: Floats, slopes: Floats) -> None:
    """Least squares, reweighted by 1 / fit², from the flat line that the last two arrays hold."""
    for day in range(intercepts.size):
        if not intercepts[day] > 0:
            continue
        intercept, slope = intercepts[day], 0.0
        for round_ in range(_MOST_ROUNDS):
            w = wd = wdd = we = wde = 0.0
            for pooled in range(day - WEEK + 1, day + 1):
                for area in range(parents.shape[1]):
                    size = parents[pooled, area]
                    if size > 0:
                        fit = intercept + slope * size
                        weight = 1 / (fit * fit)
                        w += weight
                        wd += weight * size
                        wdd += weight * size * size
                        we += weight * scatter[pooled, area]
                        wde += weight * size * scatter[pooled, area]
            determinant = w * wdd - wd * wd
            new_slope = (w * wde - wd * we) / determinant
            if not (determinant > SAME_SIZE * w * wdd and new_slope > 0):
                new_slope = 0.0
            new_intercept = max((we - new_slope * wd) / w, 0.0)
            moved = abs(new_intercept - intercept) * w + abs(new_slope - slope) * wd
            # An outlier can make full steps swing between two lines for ever.
            step = 1.0 if round_ < _FULL_STEPS else _FULL_STEPS / (round_ + _FULL_STEPS)
            intercept += step * (new_intercept - intercept)
            slope += step * (new_slope - slope)
            if moved < _SETTLED * we:
                break
        if slope > 0:
            intercepts[day], slopes[day] = intercept, slope

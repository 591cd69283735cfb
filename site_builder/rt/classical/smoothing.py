"""Smoothing by local polynomials, for the estimators that look ahead."""

from functools import cache

import numpy as np

from site_builder.arrays import Floats, true_runs
from site_builder.rt.windows import lagged_sum


def savitzky_golay(values: Floats, days: int, degree: int) -> Floats:
    """Fit a polynomial to the ``days`` (odd) around each day; NaN in stretches shorter than that.

    Each stretch of known days is a series of its own, whose ends lie on its outermost fits.
    """
    smooth = np.full(values.size, np.nan)
    for stretch in _known_stretches(values):
        if values[stretch].size >= days:
            smooth[stretch] = _apply(_fit_weights(days, degree, False), values[stretch])
    return smooth


def loess(values: Floats, days: int) -> Floats:
    """Fit a tricube-weighted parabola to the ``days`` (odd) around each day, or all there are."""
    smooth = values.copy()
    for stretch in _known_stretches(values):
        size = values[stretch].size
        if size >= 3:
            longest_odd = size - 1 + size % 2
            smooth[stretch] = _apply(_fit_weights(min(days, longest_odd), 2, True), values[stretch])
    return smooth


def loess_leverage(days: int) -> float:
    """The weight of a day's own value in its `loess` fit, away from the ends."""
    return float(_fit_weights(days, 2, True)[days // 2, days // 2])


def _known_stretches(values: Floats) -> list[slice]:
    return [slice(begin, end) for begin, end in true_runs(~np.isnan(values))]


@cache
def _fit_weights(days: int, degree: int, tricube: bool) -> Floats:
    """Row i turns a window's values into the fitted value of its day i."""
    rows = np.empty((days, days))
    for day in range(days):
        offset = np.arange(days) - day
        offset = offset / (np.abs(offset).max() + 1)
        root_weight = (1 - np.abs(offset) ** 3) ** 1.5 if tricube else np.ones(days)
        design = np.vander(offset, degree + 1, increasing=True)
        rows[day] = np.linalg.pinv(design * root_weight[:, None])[0] * root_weight
    return rows


def _apply(rows: Floats, values: Floats) -> Floats:
    days = len(rows)
    half = days // 2
    inner = lagged_sum(values, rows[half])[days - 1 :]  # the middle row is symmetric
    return np.concatenate((rows[:half] @ values[:days], inner, rows[half + 1 :] @ values[-days:]))

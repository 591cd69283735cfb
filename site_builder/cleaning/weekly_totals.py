"""Smooth daily counts from weekly totals."""

import numpy as np

from site_builder.arrays import Floats, as_daily_counts
from site_builder.errors import InputError

_ROUNDS = 8
_STEEPEST_RATIO = 20.0  # between neighbouring weeks, as far as the curve's shape follows them


def daily_from_weekly(reported: Floats) -> Floats:
    """Spread each week's total over its days, along a curve that is smooth on the log scale.

    ``reported`` has each total on the last day of its week and NaN elsewhere. As in Nash et al.
    (2023), counts grow exponentially within a week, so steady growth is rebuilt exactly, in the
    last week too. Weeks without a total stay NaN, and the curve does not reach across them.
    """
    totals = as_daily_counts(reported, "reported")
    ends = np.flatnonzero(~np.isnan(totals))
    gaps = np.diff(ends)
    if (gaps < 7).any():
        first = int((gaps < 7).argmax())
        raise InputError(
            f"reported[{ends[first + 1]}]: expected weekly totals 7 days apart, found one "
            f"{gaps[first]} days after the last. Put NaN on the first six days of each week."
        )
    padded = np.full(totals.size + 6, np.nan)  # the first week may begin before the series
    for run in np.split(ends, np.flatnonzero(gaps > 7) + 1):
        if run.size:
            padded[run[0] : run[-1] + 7] = _spread(totals[run]).ravel()
    return padded[6:]


def _spread(totals: Floats) -> Floats:
    """A row of seven days for each of some consecutive weeks."""
    around = np.pad(totals, 1)
    floor = np.maximum(around[:-2], around[2:]) / _STEEPEST_RATIO
    targets = np.log(np.maximum(np.maximum(totals, floor), 1e-9))
    knots = targets.copy()
    for _ in range(_ROUNDS):
        days = np.exp(_curve(knots))
        knots += targets - np.log(days.sum(axis=1))
    return np.asarray(days * (totals / days.sum(axis=1))[:, None])


def _curve(knots: Floats) -> Floats:
    """A Catmull-Rom spline through the middles of the weeks, continued straight at both ends."""
    padded = np.pad(knots, 2, mode="reflect", reflect_type="odd")
    weeks_away = np.abs(np.arange(-3, 4) / 7 - np.arange(-2, 3)[:, None])
    near = 1 - weeks_away**2 * (2.5 - 1.5 * weeks_away)
    far = -0.5 * (weeks_away - 1) * np.maximum(2 - weeks_away, 0) ** 2
    basis = np.where(weeks_away < 1, near, far)
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, 5) @ basis)

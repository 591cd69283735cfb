"""Smooth daily counts from weekly totals."""

import numpy as np

from site_builder.arrays import Floats, as_daily_counts
from site_builder.errors import InputError

# The rounds and the ratio are judgements, not fitted. They shape a week but never change its total.
_ROUNDS = 8
REACH_WEEKS = 2 * _ROUNDS + 1  # no week further away has a part in the shape of a week
_STEEPEST_RATIO = 20.0  # between neighbouring weeks, as far as the curve's shape follows them
_TINY = 1e-9  # cases; keeps the log of an empty week finite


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
    weeks = np.arange(ends.size) + np.cumsum(np.diff(ends, prepend=0) > 7)
    apart = np.full(2 * ends.size, np.nan)
    apart[weeks] = totals[ends]
    padded = np.full(totals.size + 6, np.nan)  # the first week may begin before the series
    padded[ends[:, None] + np.arange(7)] = spread_weeks(apart)[weeks]
    return padded[6:]


def spread_weeks(totals: Floats) -> Floats:
    """A row of seven days for each week. An unknown week parts the curve."""
    floor = np.fmax(*neighbours(totals)) / _STEEPEST_RATIO
    targets = np.log(np.maximum(totals, np.fmax(floor, _TINY)))
    knots = targets.copy()
    for _ in range(_ROUNDS):
        days = np.exp(_curve(knots))
        knots += targets - np.log(days.sum(axis=0))
    return np.asarray((days * (totals / days.sum(axis=0))).T)


def neighbours(values: Floats, distance: int = 1) -> tuple[Floats, Floats]:
    """Each week's value so many weeks earlier, and later."""
    edge = np.full(distance, np.nan)
    padded = np.concatenate([edge, values, edge])
    return padded[: values.size], padded[2 * distance :]


def _curve(knots: Floats) -> Floats:
    """A Catmull-Rom spline through the middles of the weeks, with a row for each weekday."""
    before, after = neighbours(knots)
    rise_in, rise_out = _either(knots - before, after - knots)
    slope = np.where(np.isnan(knots), np.nan, (rise_in + rise_out) / 2)
    slope_before, slope_after = _either(*neighbours(slope))
    t = np.arange(1, 4)[:, None] / 7
    of_rise, of_own_slope, of_next_slope = t**2 * (3 - 2 * t), t * (1 - t) ** 2, t**2 * (t - 1)
    earlier = of_rise * rise_in + of_own_slope * slope + of_next_slope * slope_before
    later = of_rise * rise_out + of_own_slope * slope + of_next_slope * slope_after
    return np.concatenate([knots - earlier[::-1], knots[None], knots + later])


def _either(one: Floats, other: Floats) -> tuple[Floats, Floats]:
    """Each stands in for the other where that is unknown, which continues the curve at its ends."""
    one = np.where(np.isnan(one), other, one)
    one[np.isnan(one)] = 0
    return one, np.where(np.isnan(other), one, other)

"""Smooth daily counts from weekly totals."""

import numpy as np

from site_builder.arrays import Floats, as_daily_counts
from site_builder.errors import InputError
from site_builder.jit import kernel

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
    edge = np.full((*values.shape[:-1], distance), np.nan)
    padded = np.concatenate([edge, values, edge], axis=-1)
    return padded[..., : values.shape[-1]], padded[..., 2 * distance :]


@kernel
def _curve(knots: Floats) -> Floats:
    """A Catmull-Rom spline through the middles of the weeks, with a row for each weekday."""
    weeks = knots.size
    rise_in, rise_out = np.empty(weeks), np.empty(weeks)
    slopes = np.full(weeks + 2, np.nan)  # with an unknown one at either end
    for week in range(weeks):
        before = knots[week - 1] if week > 0 else np.nan
        after = knots[week + 1] if week + 1 < weeks else np.nan
        rise_in[week], rise_out[week] = _either(knots[week] - before, after - knots[week])
        if not np.isnan(knots[week]):
            slopes[week + 1] = (rise_in[week] + rise_out[week]) / 2
    curve = np.empty((7, weeks))
    for week in range(weeks):
        slope_before, slope_after = _either(slopes[week], slopes[week + 2])
        curve[3, week] = knots[week]
        for days in range(1, 4):
            t = days / 7
            of_rise, of_next_slope = t**2 * (3 - 2 * t), t**2 * (t - 1)
            own = t * (1 - t) ** 2 * slopes[week + 1]
            earlier = of_rise * rise_in[week] + own + of_next_slope * slope_before
            later = of_rise * rise_out[week] + own + of_next_slope * slope_after
            curve[3 - days, week], curve[3 + days, week] = (
                knots[week] - earlier,
                knots[week] + later,
            )
    return curve


@kernel
def _either(one: float, other: float) -> tuple[float, float]:
    """Each stands in for the other where that is unknown, which continues the curve at its ends."""
    if np.isnan(one):
        one = 0.0 if np.isnan(other) else other
    return one, one if np.isnan(other) else other

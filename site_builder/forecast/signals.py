"""What a region's latest weeks say about its next ones: level, growth and noise.

Every function takes one row per forecast date, and uses nothing from later rows.
"""

from enum import IntEnum

import numpy as np

from site_builder.arrays import Floats, Ints

MOST_DAYS_BEHIND = 20  # a region that has been silent for longer gets no forecast
_WEEKS = 5
DAYS_NEEDED = 7 * _WEEKS + MOST_DAYS_BEHIND + 1
OFFSET = 2.0  # added to weekly totals, so that a week without cases has a logarithm


class Signal(IntEnum):
    """The columns of :func:`signals`. Growth is the logarithm of a week-on-week ratio."""

    LEVEL = 0  # the logarithm of the latest known week's total
    GROWTH = 1
    EARLIER_GROWTH = 2
    OLDER_GROWTH = 3
    LAST_DAYS = 4  # by how much the last days' growth exceeds the week's
    LAST_DAY = 5
    TYPICAL_DAY = 6  # the same for the median day, which a holiday or a backlog does not move
    REPAIRS = 7  # what repairs took from the last week's reported total
    EARLIER_REPAIRS = 8
    OWED = 9  # how much of a week has been held back, beyond the region's habit
    BEHIND = 10  # the weeks since the latest known day, beyond the region's habit
    RECORD = 11  # the level against the highest earlier week
    DAILY_NOISE = 12
    WEEKLY_NOISE = 13
    OWN_DAYS = 14  # the share of the last two weeks' days that have a count of their own


def log_total(total: Floats) -> Floats:
    return np.log(np.maximum(total, 0) + OFFSET)


def days_behind(cases: Floats) -> Ints:
    """The days since each row's last known one; the row's length if it has none."""
    known = np.isfinite(cases)
    return np.where(known.any(axis=1), known[:, ::-1].argmax(axis=1), cases.shape[1])


def signals(cases: Floats, span: Floats, reported: Floats, totals: Floats) -> Floats:
    """One row of :class:`Signal` per weekly forecast date; NaN where there is no forecast.

    ``cases`` and ``span`` hold the last ``DAYS_NEEDED`` days as repaired on each date,
    ``reported`` the last 7 as published, and ``totals`` the reported total of that week.
    """
    behind = days_behind(cases)
    days = np.arange(-7 * _WEEKS, 0) - np.minimum(behind, MOST_DAYS_BEHIND)[:, None]
    recent = np.take_along_axis(cases, days, axis=1)
    own = np.take_along_axis(span, days, axis=1) == 1
    weeks = 7 * _mean(recent.reshape(-1, _WEEKS, 7))[:, ::-1]
    levels = log_total(weeks)
    growth = levels[:, :-1] - levels[:, 1:]

    found = np.empty((len(cases), len(Signal)))
    found[:, Signal.GROWTH] = growth[:, 0]
    found[:, Signal.EARLIER_GROWTH] = growth[:, 1]
    found[:, Signal.OLDER_GROWTH] = _mean(growth[:, 2:])
    found[:, Signal.LAST_DAYS] = _growth_of_last(3, recent) - growth[:, 0]
    found[:, Signal.LAST_DAY] = _growth_of_last(1, recent) - growth[:, 0]
    daily = np.log(recent + OFFSET / 7)
    daily_growth = daily[:, 7:] - daily[:, :-7]
    found[:, Signal.TYPICAL_DAY] = np.sort(daily_growth[:, -7:], axis=1)[:, 3] - growth[:, 0]
    reported_level = log_total(totals)
    found[:, Signal.REPAIRS] = reported_level - levels[:, 0]
    found[:, Signal.EARLIER_REPAIRS] = _earlier(reported_level, 1) - levels[:, 1]
    habit = np.nan_to_num(np.fmin(_earlier(behind, 1), _earlier(behind, 2)))
    unusual = np.maximum(behind - np.minimum(habit, 6), 0) / 7
    found[:, Signal.BEHIND] = unusual
    found[:, Signal.OWED] = np.log1p(unusual) * (reported[:, -1] == 0)
    found[:, Signal.RECORD] = levels[:, 0] - np.fmax.accumulate(_earlier(levels[:, 0], 3))
    found[:, Signal.OWN_DAYS] = own[:, -14:].mean(axis=1)
    found = np.nan_to_num(found)
    jumps = np.where(own[:, 8:] & own[:, 7:-1], np.abs(np.diff(daily_growth)), np.nan)
    found[:, Signal.DAILY_NOISE] = np.nan_to_num(_mean(jumps[:, -21:]), nan=1.0)
    found[:, Signal.WEEKLY_NOISE] = np.nan_to_num(_mean(np.abs(np.diff(growth))), nan=0.5)
    found[:, Signal.LEVEL] = levels[:, 0]
    found[(behind > MOST_DAYS_BEHIND) | np.isnan(recent[:, :-6]).all(axis=1)] = np.nan
    return found


def _growth_of_last(days: int, recent: Floats) -> Floats:
    offset = OFFSET * days / 7
    now, before = recent[:, -days:].sum(axis=1), recent[:, -7 - days : -7].sum(axis=1)
    return np.asarray(np.log((now + offset) / (before + offset)))


def _mean(values: Floats) -> Floats:
    """The mean of the known values along the last axis, NaN if there are none."""
    known = np.isfinite(values)
    count = known.sum(axis=-1)
    return np.where(known, values, 0).sum(axis=-1) / np.where(count > 0, count, np.nan)


def _earlier(values: Floats | Ints, weeks: int) -> Floats:
    return np.concatenate((np.full(weeks, np.nan), values))[: values.size]

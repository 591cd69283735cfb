"""What a region's latest weeks say about its next ones: level, growth and noise.

Arrays have one row per weekly forecast date, and no row's signals depend on a later row.
"""

from enum import IntEnum

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel

MOST_DAYS_BEHIND = 20  # a region that has been silent for longer gets no forecast
_WEEKS = 5
DAYS_NEEDED = 7 * _WEEKS + MOST_DAYS_BEHIND
OFFSET = 2.0  # added to weekly totals, so that a week without cases has a logarithm
FEW_CASES = 20.0  # in a week; at this level half of the growth is put down to chance
# Taken where a series is too short to show its noise, or has no daily counts.
_ASSUMED_DAILY_NOISE = 1.0
_ASSUMED_WEEKLY_NOISE = 0.5


class Signal(IntEnum):
    """The columns of :func:`signals`. Growth is the logarithm of a week-on-week ratio."""

    LEVEL = 0  # the logarithm of the latest known week's total
    RECORD = 1  # the level over the highest one up to three weeks ago
    GROWTH = 2
    EARLIER_GROWTH = 3  # a week before
    OLDER_GROWTH = 4  # in the two weeks before that
    LAST_DAYS = 5  # by how much the last 3 days' growth exceeds the week's
    LAST_DAY = 6
    TYPICAL_DAY = 7  # the same for the median day, which a holiday or a backlog does not move
    DAILY_NOISE = 8  # how much growth differs from one day to the next
    WEEKLY_NOISE = 9
    OWN_DAYS = 10  # the share of the last two weeks' days that have a count of their own
    REPAIRS = 11  # the last week's reported total over its repaired one
    BEHIND = 12  # the weeks since the latest known day, beyond the region's habit
    OWED = 13  # the same where zeros stand in for those days, so that a catch-up is due
    UNSEEN = 14  # the share of the last five weeks that is unknown, as in a short series
    LASTING_GROWTH = 15  # the least of the last two weeks' and the last 3 days', as far as known
    DAYS_BEHIND = 16  # the days since the latest known one, habit or not
    DOUBT = 17  # the nowcast's standard deviation of the level


def log_total(total: Floats) -> Floats:
    return np.log(np.maximum(total, 0) + OFFSET)


def limited(values: Floats, limit: float) -> Floats:
    """Leave small values as they are, and keep one wild week from being carried on in full."""
    return limit * np.tanh(values / limit)


def days_behind(cases: Floats) -> Ints:
    """The days since each row's last known one; the row's length if it has none."""
    known = np.isfinite(cases)
    return np.asarray(np.where(known.any(axis=1), known[:, ::-1].argmax(axis=1), cases.shape[1]))


def signals(cases: Floats, span: Floats, reported: Floats, totals: Floats, doubt: Floats) -> Floats:
    """One row of :class:`Signal` per forecast date; NaN where there can be no forecast.

    ``cases`` and ``span`` hold ``DAYS_NEEDED`` days or more as repaired on each date, and
    ``reported`` the last 7 as published. ``totals`` are those 7 days' sums, where they are whole.
    """
    behind = np.minimum(days_behind(cases), DAYS_NEEDED)
    days = np.arange(-7 * _WEEKS, 0) - np.minimum(behind, MOST_DAYS_BEHIND)[:, None]
    days += cases.shape[1] * np.arange(1, len(cases) + 1)[:, None]  # as the flat arrays count them
    recent, own = cases.take(days), span.take(days) == 1
    weeks = recent.reshape(-1, _WEEKS, 7)[:, ::-1]
    levels = log_total(7 * _mean(weeks))
    # A series' first days are compared with the same weekdays, or its growth would look slower.
    same_days = np.where(np.isnan(weeks[:, 1:]), np.nan, weeks[:, :-1])
    growth = log_total(7 * _mean(same_days)) - levels[:, 1:]
    daily = np.log(recent + OFFSET / 7)
    daily_growth = daily[:, 7:] - daily[:, :-7]
    daily_jumps = np.where(own[:, 8:] & own[:, 7:-1], np.abs(np.diff(daily_growth)), np.nan)

    reported_level = log_total(totals)
    # Repairs fill in the days that a table always skips, but no report will ever hold them.
    skips_days = np.isfinite(reported_level) & np.isnan(reported).any(axis=1)
    level = np.where(skips_days, reported_level, levels[:, 0])
    late, last_days = _weeks_late(behind), _growth_of_last(3, recent)
    columns = {
        Signal.LEVEL: level,
        Signal.RECORD: level - np.fmax.accumulate(_earlier(level, 3)),
        Signal.GROWTH: growth[:, 0],
        Signal.EARLIER_GROWTH: growth[:, 1],
        Signal.OLDER_GROWTH: _mean(growth[:, 2:]),
        Signal.LAST_DAYS: last_days - growth[:, 0],
        Signal.LAST_DAY: _growth_of_last(1, recent) - growth[:, 0],
        Signal.TYPICAL_DAY: np.sort(daily_growth[:, -7:], axis=1)[:, 3] - growth[:, 0],
        Signal.DAILY_NOISE: _mean(daily_jumps[:, -21:], _ASSUMED_DAILY_NOISE),
        Signal.WEEKLY_NOISE: _mean(np.abs(np.diff(growth)), _ASSUMED_WEEKLY_NOISE),
        Signal.OWN_DAYS: own[:, -14:].mean(axis=1),
        Signal.REPAIRS: reported_level - level,
        Signal.BEHIND: late,
        Signal.OWED: late * (reported[:, -1] == 0),
        Signal.UNSEEN: np.isnan(recent).mean(axis=1),
        Signal.LASTING_GROWTH: np.fmin.reduce([growth[:, 0], growth[:, 1], last_days]),
        Signal.DAYS_BEHIND: behind,
        Signal.DOUBT: doubt,
    }
    found: Floats = np.array([columns[signal] for signal in Signal]).T
    found[np.isnan(found)] = 0
    under_a_week = np.isnan(recent[:, :-6]).all(axis=1)
    found[under_a_week | (behind > MOST_DAYS_BEHIND)] = np.nan
    return found


def _weeks_late(behind: Ints) -> Floats:
    """A region that reports every Tuesday is as far behind at the end of a week as at its start."""
    habit = np.fmin.reduce([_earlier(behind, weeks) for weeks in (1, 2, 3)])
    return np.asarray(np.maximum(behind - np.where(habit < 7, habit, 0), 0) / 7)


def _growth_of_last(days: int, recent: Floats) -> Floats:
    offset = OFFSET * days / 7
    now, before = recent[:, -days:].sum(axis=1), recent[:, -7 - days : -7].sum(axis=1)
    return np.asarray(np.log((now + offset) / (before + offset)))


def _mean(values: Floats, default: float = np.nan) -> Floats:
    """The mean of the known values along the last axis."""
    rows = np.ascontiguousarray(values).reshape(-1, values.shape[-1])
    return _mean_of_rows(rows, default).reshape(values.shape[:-1])


@kernel
def _mean_of_rows(rows: Floats, default: float) -> Floats:
    means = np.empty(len(rows))
    for row in range(len(rows)):
        total = count = 0.0
        for value in rows[row]:
            if np.isfinite(value):
                total, count = total + value, count + 1
        means[row] = total / count if count else default
    return means


def _earlier(values: Floats | Ints, weeks: int) -> Floats:
    return np.concatenate((np.full(weeks, np.nan), values), dtype=np.float64)[: values.size]

"""Where holidays and the turn of the year fall, around a forecast's date."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from site_builder.arrays import Bools, Floats, Ints
from site_builder.forecast.quantiles import HORIZONS
from site_builder.forecast.signals import MOST_DAYS_BEHIND

DAYS_BEFORE = 14 + MOST_DAYS_BEHIND  # up to and with the forecast's date
DAYS_AFTER = 7 * max(HORIZONS)
# Schools and offices close from Christmas to New Year, which slows the spread. Counts show it in
# the weeks that end in these days from 1 January: not yet, fully, still fully, no longer.
_SLOWED = (-3, 4, 11, 18)


@dataclass(frozen=True, eq=False)
class DaysOff:
    """By week and region, how many working days were or will be lost to holidays."""

    latest_week: Floats  # the latest known one
    last_days: Floats  # its last three
    week_before: Floats
    last_days_before: Floats
    forecast_week: Floats


def days_off(holidays: Bools, weeks: range, behind: Ints, horizon: int) -> DaysOff:
    """``holidays`` has a row per region, which begins with the first week's ``DAYS_BEFORE``."""
    windows = sliding_window_view(holidays, DAYS_BEFORE + DAYS_AFTER, axis=1)
    around = windows[:, 7 * weeks.start : 7 * weeks.stop : 7].swapaxes(0, 1)
    so_far = np.cumsum(around, axis=-1, dtype=np.int8)
    so_far = np.concatenate((np.zeros_like(so_far[..., :1]), so_far), axis=-1)
    days = (DAYS_BEFORE - behind)[..., None] - np.array([0, 3, 7, 10, 14])
    now, *earlier = np.moveaxis(np.take_along_axis(so_far, days, axis=-1), -1, 0)
    three_days_ago, a_week_ago, ten_days_ago, two_weeks_ago = earlier
    end = DAYS_BEFORE + 7 * horizon
    counts = (
        now - a_week_ago,
        now - three_days_ago,
        a_week_ago - two_weeks_ago,
        a_week_ago - ten_days_ago,
        so_far[..., end] - so_far[..., end - 7],
    )
    return DaysOff(*(count.astype(np.float64) for count in counts))


def weeks_after_christmas(references: Sequence[date | None], horizon: int) -> Floats:
    """For each date (row), how many of the weeks up to the forecast one show the year-end break."""
    since_new_year = [
        (day - date(day.year + (day.month > 6), 1, 1)).days if day else np.inf for day in references
    ]
    ends = np.array(since_new_year)[:, None] + 7 * np.arange(1, horizon + 1)
    return np.asarray(np.interp(ends, _SLOWED, (0, 1, 1, 0)).sum(axis=1, keepdims=True))

"""Where holidays and the turn of the year fall, around a forecast's date."""

from dataclasses import dataclass
from datetime import date

import numpy as np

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
    """By region, how many working days were or will be lost to holidays."""

    latest_week: Floats  # the latest known one
    last_days: Floats  # its last three
    week_before: Floats
    last_days_before: Floats
    forecast_week: Floats


def days_off(holidays: Bools, behind: Ints, horizon: int) -> DaysOff:
    """``holidays`` has a row per region of ``DAYS_BEFORE + DAYS_AFTER`` days."""
    if not holidays.any():
        return DaysOff(*np.zeros((5, len(holidays))))
    known = np.take_along_axis(holidays, DAYS_BEFORE - behind[:, None] + np.arange(-14, 0), axis=1)
    end = DAYS_BEFORE + 7 * horizon
    stretches = known[:, 7:], known[:, 11:], known[:, :7], known[:, 4:7], holidays[:, end - 7 : end]
    return DaysOff(*(days.sum(axis=1, dtype=np.float64) for days in stretches))


def weeks_after_christmas(reference: date | None, horizon: int) -> float:
    """How many of the weeks up to the forecast one show the year-end break."""
    if reference is None:
        return 0.0
    since_new_year = (reference - date(reference.year + (reference.month > 6), 1, 1)).days
    ends = since_new_year + 7 * np.arange(1, horizon + 1)
    return float(np.interp(ends, _SLOWED, (0, 1, 1, 0)).sum())

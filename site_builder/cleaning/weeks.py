"""Repairs for a source that counts by week."""

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.cleaning.model import Cleaned, Repair
from site_builder.cleaning.weekly_totals import daily_from_weekly


def clean_weeks(reported: Floats, excluded: Bools, raw: bool) -> Cleaned:
    """Rebuild daily counts from totals that stand on the last day of each week.

    One week that is blank, negative or excluded is estimated from the two around it.
    """
    size = reported.size
    ends = np.arange(size)[::-7][::-1]
    week_of = np.searchsorted(ends, np.arange(size))
    totals = reported[ends]
    notes = np.where(np.isnan(totals), Repair.UNKNOWN, Repair.WEEKLY).astype(np.uint8)
    notes[totals < 0] = Repair.NEGATIVE if raw else Repair.REVISION
    span = np.full(ends.size, 7.0)
    if raw:
        totals = np.maximum(totals, 0)
    else:
        notes[week_of[excluded]] = Repair.EXCLUDED
        span[notes != Repair.WEEKLY] = np.inf
        totals = _fill_single_weeks(np.where(notes == Repair.WEEKLY, totals, np.nan))
        notes[(notes == Repair.UNKNOWN) & ~np.isnan(totals)] = Repair.FILLED
    span[np.isnan(totals)] = np.inf
    on_last_days = np.full(size, np.nan)
    on_last_days[ends] = totals
    return Cleaned(daily_from_weekly(on_last_days), notes[week_of], span[week_of])


def _fill_single_weeks(totals: Floats) -> Floats:
    around = np.pad(totals, 1, constant_values=np.nan) + 0.5  # so that a zero does not settle it
    between = np.maximum(np.sqrt(around[:-2] * around[2:]) - 0.5, 0)
    return np.where(np.isnan(totals), between, totals)

"""Carry the repairs of a series over to the imported cases within it."""

import numpy as np

from site_builder.arrays import Floats
from site_builder.cleaning.model import Cleaned


def imported_within(cleaned: Cleaned, reported: Floats, imported: Floats) -> Floats:
    """Imported cases keep their share of each report, so they never exceed the cases.

    An estimated day takes the share of the week on either side. A blank counts as none.
    """
    reported, imported = np.nan_to_num(reported), np.nan_to_num(imported)
    estimated = np.isinf(cleaned.span)
    share = np.zeros(reported.size)
    day = 0
    while day < reported.size:
        stop = _end_of_report(cleaned.span, day)
        days = np.arange(day, stop)
        if estimated[day]:
            days = np.arange(max(day - 7, 0), min(day + 8, reported.size))
            days = days[~estimated[days]]
        total = reported[days].sum()
        share[day:stop] = imported[days].sum() / total if total > 0 else 0
        day = stop
    own = cleaned.cases == reported
    scaled = np.where(own & (cleaned.span == 1), imported, share * cleaned.cases)
    return np.clip(scaled, 0, cleaned.cases)


def _end_of_report(span: Floats, day: int) -> int:
    """Where the days that share a report with ``day``, the first of them, end."""
    stop = day + 1
    while stop < span.size and stop - day < span[day] < np.inf and span[stop] == span[day]:
        stop += 1
    return stop

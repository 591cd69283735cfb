"""Reported weekly totals: what is forecast."""

import numpy as np

from site_builder.arrays import Floats


def reported_totals(reported: Floats) -> Floats:
    """Sum rows of 7 days; NaN for a week with a hole in it.

    A weekday that was blank in the last week with a report, too, is no hole: a table may skip
    weekends, or give one figure a week.
    """
    known = np.isfinite(reported)
    any_known = known.any(axis=1)
    expected = np.ones_like(known)
    with_reports = np.flatnonzero(any_known)
    expected[with_reports[1:]] = known[with_reports[:-1]]
    return np.where((known | ~expected).all(axis=1), np.nansum(reported, axis=1), np.nan)

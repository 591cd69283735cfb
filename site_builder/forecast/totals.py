"""Reported weekly totals: what is forecast."""

import numpy as np

from site_builder.arrays import Floats


def weekly_totals(reported: Floats) -> Floats:
    """Sum a whole number of weeks; NaN for a week with a hole in it.

    A series that always skips the same weekdays, as a weekly one does, has no hole there.
    """
    weeks = reported.reshape(-1, 7)
    known = np.isfinite(weeks).sum(axis=1)
    complete = (known == 7) | ((known > 0) & (known >= _usual(known)))
    return np.where(complete, np.nansum(weeks, axis=1), np.nan)


def _usual(known: np.typing.NDArray[np.int64]) -> np.typing.NDArray[np.int64]:
    """The days with a report in the week before, or 7 where that week has none."""
    before = np.concatenate(([0], known[:-1]))
    return np.where(before > 0, before, 7)

"""A region's place among the others. One that strays from it by chance tends to come back."""

from typing import NamedTuple

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.forecast.signals import OFFSET

_RECENT_WEEKS = 8


class Standing(NamedTuple):
    """How far each region's latest week lies above its usual place among the regions."""

    of_late: Floats
    of_the_year: Floats


def standing(totals: Floats) -> Standing:
    """From the weekly totals, with a row per region. It is 0 for a single region."""
    cases = np.where(totals[:, -53:] >= 0, totals[:, -53:] + OFFSET, np.nan)
    known = np.isfinite(cases)
    logs, regions = np.log(cases, out=np.zeros(cases.shape), where=known), known.sum(axis=0)
    above = known * (logs - logs.sum(axis=0) / np.maximum(regions, 1))

    def against(weights: Floats) -> Floats:
        total = (known * weights).sum(axis=1)
        usual = (above * weights).sum(axis=1) / np.maximum(total, 1e-9)
        found = known[:, -1] & (total > 0)
        # Regions that come and go move the mean of all, which says nothing about any of them.
        return np.asarray(found * (above[:, -1] - usual - _mean_of(above[:, -1] - usual, found)))

    age = np.arange(cases.shape[1])[::-1]
    size = np.nansum(cases, axis=0) / np.maximum(regions, 1)
    of_late = ((age > 0) & (age <= _RECENT_WEEKS)).astype(np.float64)
    return Standing(against(of_late), against(size))


def _mean_of(values: Floats, chosen: Bools) -> float:
    return float(values.sum(where=chosen) / max(chosen.sum(), 1))

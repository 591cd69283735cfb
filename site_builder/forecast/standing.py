"""A region's place among the others. One that strays from it by chance tends to come back."""

from typing import NamedTuple

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.forecast.history import History
from site_builder.forecast.signals import OFFSET

_RECENT_WEEKS = 8
_AGES = np.arange(53)[::-1]  # in weeks


class Standing(NamedTuple):
    """By week and region, how far the latest total lies above its usual place among the regions."""

    of_late: Floats
    of_the_year: Floats


def standing(history: History, weeks: range, present: Bools) -> Standing:
    """Among the regions that are ``present`` in each week. It is 0 for a single region."""
    cases = history.looking_back(weeks, np.array(weeks)[:, None] - _AGES) + OFFSET
    known = np.isfinite(cases) & present[..., None]
    logs = np.log(np.where(known, cases, 1))
    regions = np.maximum(known.sum(axis=1, keepdims=True), 1)
    above = known * (logs - logs.sum(axis=1, keepdims=True) / regions)

    def against(weights: Floats) -> Floats:
        total = (known * weights).sum(axis=-1)
        usual = (above * weights).sum(axis=-1) / np.maximum(total, 1e-9)
        found = known[..., -1] & (total > 0)
        strayed = found * (above[..., -1] - usual)
        # Regions that come and go move the mean of all, which says nothing about any of them.
        mean = strayed.sum(axis=1) / np.maximum(found.sum(axis=1), 1)
        return np.asarray(found * (strayed - mean[:, None]))

    size = np.where(known, cases, 0).sum(axis=1, keepdims=True) / regions
    of_late = ((_AGES > 0) & (_AGES <= _RECENT_WEEKS)).astype(np.float64)
    return Standing(against(of_late), against(size))

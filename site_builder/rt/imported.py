"""Imported cases infect others here, but were not infected here."""

import numpy as np

from site_builder.arrays import Floats
from site_builder.rt.model import Counts, Estimate
from site_builder.rt.windows import window_sum


def local_cases(counts: Counts) -> Floats:
    """The cases that were infected here: the numerator of R."""
    if counts.imported is None:
        return counts.cases
    return np.maximum(counts.cases - counts.imported, 0.0)


def scale_to_local(estimate: Estimate, counts: Counts, days: int, z: float) -> Estimate:
    """Correct an R that comes from the growth of all cases, and so has no numerator of its own.

    Local cases over infectiousness is all cases over infectiousness, times the local share.
    The share is taken over the method's ``days``, and its binomial error widens the interval.
    """
    if counts.imported is None:
        return estimate
    total = window_sum(counts.cases, days)
    total[total == 0] = np.nan
    local = window_sum(local_cases(counts), days)
    share = local / total
    spread = z * estimate.r * np.sqrt(np.maximum(local, 1) * (1 - share)) / total
    r = share * estimate.r
    lo = r - np.hypot(share * (estimate.r - estimate.lo), spread)
    hi = r + np.hypot(share * (estimate.hi - estimate.r), spread)
    return Estimate(r, np.maximum(lo, 0.0), hi, estimate.extra)

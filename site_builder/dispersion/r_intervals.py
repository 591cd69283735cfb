"""95% intervals for R that allow for superspreading. None depends on the reporting rate."""

import numpy as np
import scipy  # loads ``stats`` on first use, which takes most of a second

from site_builder.arrays import Floats
from site_builder.dispersion.moments import Moments
from site_builder.dispersion.resampling import Bounded

_LEVELS = np.array([[0.025], [0.975]])
_LARGEST_PATH = 1e12  # a path that has drifted this far must not overflow the generator


def exact_interval(mean: Floats, variance: Floats, parents: Floats) -> Bounded:
    """The limits that a parametric bootstrap of one day's total approaches, without its draws."""
    limits = np.full((2, mean.size), np.nan)
    wide = (variance > mean) & (mean > 0)
    narrow = ~wide & np.isfinite(mean + variance)
    size = mean[wide] ** 2 / (variance - mean)[wide] * parents[wide]
    limits[:, wide] = scipy.stats.nbinom.ppf(_LEVELS, size, mean[wide] / variance[wide])
    limits[:, narrow] = scipy.stats.poisson.ppf(_LEVELS, (mean * parents)[narrow])
    return Bounded(mean, *(limits / parents))


def recursive_interval(found: Moments, lag: int, start: int, paths: int, seed: int) -> Bounded:
    """Each path's total becomes the parents of its own next generation."""
    rng = np.random.default_rng(seed)
    limits = np.full((2, found.mean.size), np.nan)
    waiting: dict[int, Floats] = {}  # each path's parents, by the day on which they are due
    for day in range(start, found.mean.size):
        mean, variance = found.mean[day], found.variance[day]
        if not mean > 0:
            waiting.clear()
            continue
        parents = waiting.pop(day, np.empty(0))
        if parents.size == 0:
            parents = np.full(paths, found.parents[day])
        expected = mean * parents
        if variance > mean:
            scale = variance / mean - 1
            expected = rng.standard_gamma(expected / scale) * scale
        children = rng.poisson(expected).astype(np.float64)
        ranks = (_LEVELS[:, 0] * children.size).astype(np.int64) - 1
        if ranks[0] >= 0:  # else too few paths are alive to have a 2.5% quantile
            limits[:, day] = np.sort(children / parents)[ranks]
        waiting[day + lag] = np.minimum(children[children > 0], _LARGEST_PATH)
    return Bounded(found.mean, *limits)

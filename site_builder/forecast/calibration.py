"""From a typical error to quantiles: the shape of past errors, and a check on the width."""

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.forecast.quantiles import LEVELS
from site_builder.jit import kernel

_REGIONS_WORTH = 40.0  # regions err together, so one week is never worth more than this many
_EDGES = np.sinh(np.linspace(-4.0, 4.0, 401))  # fine near 0, and out to 27 typical errors
_SIZES = np.log([6.0, 120.0, 2400.0])  # of weekly totals; each has a shape of its own
_SHAPE_KEPT_PER_WEEK = 0.98
_PRIOR_ERRORS = 60.0  # what the assumed shape is worth at least
_ENOUGH_ERRORS = 400.0  # it fills up to this many, or a single outbreak would set the tails
_PRIOR_SCALE = 0.9  # of the assumed shape, in typical errors

CHECKED_SHARE = 0.9
_AIMED_MISSES = 0.09  # the updates fade, so that aiming at one in ten left coverage a point short
# Small steps: larger ones widen the intervals just after a surprise, when it is too late.
_STEP, _OWN_STEP = 0.06, 0.06
_WIDENING_KEPT_PER_WEEK = 0.99


def as_one_week(weights: Floats) -> Floats:
    """Scale the weights of one week's outcomes to what they are worth together."""
    return np.asarray(weights / (1 + weights.sum(axis=0) / _REGIONS_WORTH))


class ErrorShapes:
    """How errors are distributed in units of their predicted size. Old weeks fade.

    Few cases can only jump upwards, while many can also go unreported, so each size has a shape.
    """

    def __init__(self) -> None:
        # Until errors are known: Student's t with 2 degrees of freedom.
        middles = (_EDGES[1:] + _EDGES[:-1]) / 2
        mass = np.diff(_EDGES) * (1 + (middles / _PRIOR_SCALE) ** 2 / 2) ** -1.5
        self._prior = mass / mass.sum()
        self._seen = np.zeros((_SIZES.size, middles.size))

    def add_week(self, errors: Floats, level: Floats, weights: Floats) -> None:
        shares = as_one_week(_nearness(level) * weights[:, None])
        _add_errors(self._seen, _EDGES[1:-1].searchsorted(errors), shares)

    def quantiles(self, level: Floats) -> Floats:
        """A row of quantiles for each logarithm of a weekly total."""
        return _quantiles(self._seen, self._prior, _nearness(level), LEVELS)


@kernel
def _add_errors(seen: Floats, bins: Ints, shares: Floats) -> None:
    for size in range(len(seen)):
        for each in range(seen.shape[1]):
            seen[size, each] *= _SHAPE_KEPT_PER_WEEK
        for region in range(bins.size):
            seen[size, bins[region]] += shares[region, size]


@kernel
def _quantiles(seen: Floats, prior: Floats, nearness: Floats, levels: Floats) -> Floats:
    """Interpolate each size's distribution, and mix those of the sizes near each region's."""
    quantiles, below = np.zeros((len(nearness), levels.size)), np.empty(prior.size)
    for size in range(len(seen)):
        assumed, total = max(_ENOUGH_ERRORS - seen[size].sum(), _PRIOR_ERRORS), 0.0
        for each in range(prior.size):
            total += seen[size, each] + assumed * prior[each]
            below[each] = total
        upper = 1
        for index in range(levels.size):
            wanted = max(levels[index] * total, below[0])
            while below[upper] < wanted:
                upper += 1
            share = (wanted - below[upper - 1]) / (below[upper] - below[upper - 1])
            error = _EDGES[upper] + share * (_EDGES[upper + 1] - _EDGES[upper])
            for region in range(len(nearness)):
                quantiles[region, index] += nearness[region, size] * error
    return quantiles


class Widening:
    """Adaptive conformal updates (after Gibbs and Candès 2021), of the width.

    Each miss of the 90% interval widens later ones by ten times what each hit narrows them, for
    the source and for the region, so the width settles where about one in ten is missed.
    """

    def __init__(self, regions: int) -> None:
        self._shared = 0.0
        self._own = np.zeros(regions)

    def add_week(self, regions: Ints, missed: Bools, weights: Floats) -> None:
        excess = weights * (missed - _AIMED_MISSES)
        mean_excess = excess.sum() / (weights.sum() + 1)
        self._shared = _WIDENING_KEPT_PER_WEEK * self._shared + _STEP * mean_excess
        self._own[regions] = _WIDENING_KEPT_PER_WEEK * self._own[regions] + _OWN_STEP * excess

    def factor(self, regions: Ints) -> Floats:
        return np.exp(self._shared + self._own[regions])


@kernel
def _nearness(level: Floats) -> Floats:
    """Share each region out between the two nearest ``_SIZES``."""
    shares = np.zeros((level.size, _SIZES.size))
    for region in range(level.size):
        lower = 0
        while lower < _SIZES.size - 2 and level[region] > _SIZES[lower + 1]:
            lower += 1
        beyond = (level[region] - _SIZES[lower]) / (_SIZES[lower + 1] - _SIZES[lower])
        shares[region, lower + 1] = min(max(beyond, 0.0), 1.0)
        shares[region, lower] = 1 - shares[region, lower + 1]
    return shares

"""A probability density of a positive rate, held on a grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.severity.model import Interval, check_level, flagged


@dataclass(frozen=True, eq=False)
class Density:
    """A posterior of the IFR: ``values`` at increasing ``rates``, which are fractions.

    ``removed`` is the share of the mass that lay above the greatest rate allowed.
    """

    rates: Floats
    values: Floats
    removed: float = 0.0

    @cached_property
    def mean(self) -> float:
        return float(_integral(self.rates, self.values * self.rates)[-1])

    @cached_property
    def sd(self) -> float:
        return float(_integral(self.rates, self.values * (self.rates - self.mean) ** 2)[-1] ** 0.5)

    @cached_property
    def mode(self) -> float:
        """The highest peak, from a parabola through the three points at it."""
        top = int(self.values.argmax())
        if top == 0:
            return 0.0
        if top == self.rates.size - 1:
            return float(self.rates[top])
        rates, values = self.rates[top - 1 : top + 2], self.values[top - 1 : top + 2]
        slopes, middles = np.diff(values) / np.diff(rates), (rates[1:] + rates[:-1]) / 2
        return float(np.interp(0, -slopes, middles))

    def at(self, rates: ArrayLike) -> Floats:
        """The density at these rates."""
        return np.asarray(np.interp(np.asarray(rates), self.rates, self.values, left=0, right=0))

    def quantile(self, shares: ArrayLike) -> Floats:
        """The rates below which these shares of the mass lie."""
        return np.asarray(np.exp(np.interp(np.asarray(shares), self._cdf, np.log(self.rates))))

    def interval(self, level: float = 0.95) -> Interval:
        """The mean, and the credible interval with equal tails."""
        check_level(level)
        return flagged(self.mean, *self.quantile([(1 - level) / 2, (1 + level) / 2]))

    @cached_property
    def _cdf(self) -> Floats:
        return _integral(self.rates, self.values)


def normalised(rates: Floats, values: Floats, removed: float = 0.0) -> Density:
    return Density(rates, values / mass(rates, values), removed)


def mass(rates: Floats, values: Floats) -> float:
    return float(_integral(rates, values)[-1])


def _integral(rates: Floats, values: Floats) -> Floats:
    """Running trapezoids in the logarithm, in which our grids are even."""
    heights = values * rates
    areas = (heights[1:] + heights[:-1]) / 2 * np.diff(np.log(rates))
    return np.concatenate(([0.0], np.cumsum(areas)))

"""The negative binomial number of people whom one case infects, reported or not."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from site_builder.arrays import Floats
from site_builder.dispersion.moments import ratio
from site_builder.dispersion.resampling import Bounded, Excess
from site_builder.errors import InputError

REPORTING_RATES = (0.2, 0.35, 0.5)
MIDDLE_RATE = REPORTING_RATES[1]


@dataclass(frozen=True, eq=False)
class Offspring:
    """The distribution ``scipy.stats.nbinom(r, p)`` on each day, at one reporting rate.

    Attributes
    ----------
    reporting_rate
        The assumed share of infections that are reported, p0.
    p, r
        The parameters with their 95% limits; the smaller r, the more superspreading. They are NaN
        where no overdispersion is detectable. Where the data cannot rule out that there is none,
        ``r.hi`` is infinite and ``p.hi`` is 1.
    r_adjusted
        The same as ``r``, with differences in R between areas taken out.
    """

    reporting_rate: float
    p: Bounded
    r: Bounded
    r_adjusted: Bounded

    def probability(self, least: int, most: int | None = None) -> Floats:
        """The chance that a case infects from ``least`` to ``most`` people, both included."""
        if least < 0 or (most is not None and most < least):
            raise InputError(f"Expected 0 <= least <= most, found {least} and {most}.")
        beyond = 0 if most is None else at_least(most + 1, self.r.value, self.p.value)
        return at_least(least, self.r.value, self.p.value) - beyond


def at_least(count: int, size: Floats, success: Floats) -> Floats:
    """The upper tail of the negative binomial distribution."""
    if count <= 0:
        return size * 0 + 1
    return np.asarray(betainc(count, size, 1 - success))


def offspring(excess: Excess, reporting_rate: float) -> Offspring:
    if not 0 < reporting_rate <= 1:
        raise InputError(
            f"Reporting rate: found {reporting_rate:g}. "
            "Give the share of infections that are reported, above 0 and at most 1, such as 0.35."
        )
    odds = _inverse(excess.per_mean, reporting_rate)  # p / (1 - p)
    return Offspring(
        reporting_rate,
        p=Bounded(*(1 / (1 + 1 / side) for side in (odds.value, odds.lo, odds.hi))),
        r=_inverse(excess.per_square, reporting_rate),
        r_adjusted=_inverse(excess.adjusted, reporting_rate),
    )


def _inverse(excess: Bounded, scale: float) -> Bounded:
    top = np.where(excess.value > 0, scale, np.nan)
    unbounded = excess.lo <= 0
    hi = np.where(unbounded, top * np.inf, ratio(top, excess.lo))
    return Bounded(ratio(top, excess.value), ratio(top, excess.hi), hi)

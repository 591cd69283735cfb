"""Quantiles of p / (1 - p) for a beta-distributed p, which is a ratio of two gamma variables.

The log of that ratio has a variance near s² = 1 / alpha + 1 / beta. Its quantile, standardised, is
smooth in s and in beta's share of s², so one polynomial in the two serves every day of every
region, many times faster than inverting the distribution function.
"""

from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from site_builder.arrays import Floats

_LARGEST_S = 0.93  # the priors keep alpha above 1.69 and beta above 3.69
_S_NODES, _SHARE_NODES = 10, 12


def odds_quantiles(alpha: Floats, beta: Floats, levels: Floats) -> Floats:
    """The quantiles by level and day."""
    variance = 1 / alpha + 1 / beta
    s = np.sqrt(variance)
    by_s = chebvander(2 * s / _LARGEST_S - 1, _S_NODES - 1)
    by_share = chebvander(2 / (beta * variance) - 1, _SHARE_NODES - 1)
    scores = [((by_s @ _coefficients(level)) * by_share).sum(axis=1) for level in levels]
    return np.asarray(alpha / beta * np.exp(s * scores))


@cache
def _coefficients(level: float) -> Floats:
    from scipy.special import betaincinv  # slow to import

    x, y = chebpts1(_S_NODES), chebpts1(_SHARE_NODES)
    s, share = (x[:, None] + 1) / 2 * _LARGEST_S, (y + 1) / 2
    alpha, beta = 1 / (s**2 * (1 - share)), 1 / (s**2 * share)
    odds = betaincinv(alpha, beta, level) / betaincinv(beta, alpha, 1 - level)
    by_s = np.linalg.solve(chebvander(x, _S_NODES - 1), np.log(odds * beta / alpha) / s)
    return np.asarray(np.linalg.solve(chebvander(y, _SHARE_NODES - 1), by_s.T).T, np.float64)

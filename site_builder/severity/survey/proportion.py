"""Intervals for one binomial proportion: k of n. All but the Neyman belt take arrays of k."""

import functools
import math
from collections.abc import Callable

import numpy as np
from scipy.special import betainc, betaincc, betaincinv, expit, logit, xlog1py, xlogy

from site_builder.arrays import Bools, Floats
from site_builder.severity.model import z_score
from site_builder.severity.survey.bisection import FAR_LOG, boundary

Counts = Floats | float
Ends = tuple[Floats, Floats]
ProportionInterval = Callable[[Counts, float, float], Ends]

_BELT_POINTS = 3000


def deviance(k: Counts, n: Counts, p: Counts) -> Floats:
    """Twice the drop of the log-likelihood from k/n to p, without cancellation for large n."""
    observed = np.divide(k, n)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        hits = np.where(observed > 0, xlogy(k, observed / p), 0.0)
        misses = np.where(observed < 1, xlog1py(n - k, (p - observed) / np.subtract(1, p)), 0.0)
    return np.asarray(2 * (hits + misses))


def binomial_cdf(k: Counts, n: float, p: Counts) -> Floats:
    within = np.clip(k, 0, n - 1)
    inner = betaincc(within + 1, n - within, p)
    return np.where(np.less(k, 0), 0.0, np.where(np.greater_equal(k, n), 1.0, inner))


def binomial_masses(n: int, p: float) -> tuple[Floats, Floats]:
    """The counts that carry all but a negligible mass, and the mass of each."""
    if p in (0, 1):
        return np.array([float(n * p)]), np.ones(1)
    reach = 9 * math.sqrt(n * p * (1 - p)) + 20
    counts = np.arange(max(0, int(n * p - reach)), min(n, int(n * p + reach)) + 1, dtype=float)
    steps = np.log((n - counts[:-1]) / counts[1:]) + logit(p)
    logs = np.concatenate(([0.0], np.cumsum(steps)))
    masses = np.exp(logs - logs.max())
    return counts, masses / masses.sum()


def wald(k: Counts, n: float, level: float) -> Ends:
    p = np.asarray(k / n)
    half = z_score(level) * np.sqrt(p * (1 - p) / n)
    return p - half, p + half


def wilson(k: Counts, n: float, level: float) -> Ends:
    z = z_score(level)
    half = z * np.sqrt(k * (n - k) / n + z**2 / 4)
    return _closed(k, n, (k + z**2 / 2 - half) / (n + z**2), (k + z**2 / 2 + half) / (n + z**2))


def likelihood_ratio(k: Counts, n: float, level: float) -> Ends:
    return _within_deviance(k, n, z_score(level) ** 2)


def clopper_pearson(k: Counts, n: float, level: float) -> Ends:
    tail = (1 - level) / 2
    lo = beta_quantile(np.maximum(k, 1e-300), n - k + 1, tail)
    return _closed(k, n, lo, beta_quantile(k + 1, np.maximum(n - k, 1e-300), 1 - tail))


def jeffreys(k: Counts, n: float, level: float) -> Ends:
    lo, hi = (beta_quantile(k + 0.5, n - k + 0.5, (1 + side * level) / 2) for side in (-1, 1))
    return _closed(k, n, lo, hi)


def mid_p(k: Counts, n: float, level: float) -> Ends:
    limits = 1 - level * _sides(k)

    def is_lower(log_odds: Floats) -> Bools:
        p = expit(log_odds)
        return binomial_cdf(k - 1, n, p) + binomial_cdf(k, n, p) > limits

    return _closed(k, n, *expit(boundary(is_lower, -FAR_LOG, FAR_LOG)))


def neyman_belt(k: Counts, n: float, level: float) -> Ends:
    """Feldman and Cousins' ordering, with the binomial mass summed rather than simulated."""

    return _belt(float(k), n, level)


@functools.lru_cache(maxsize=256)  # a coverage study asks for each count of deaths many times
def _belt(k: float, n: float, level: float) -> Ends:
    def outermost(grid: Floats) -> Floats:
        # The accepted set can have gaps, so bisection could stop too early.
        for _ in range(4):
            accepted = np.flatnonzero(_mass_ranked_before(k, n, grid) < level)
            last = min(int(accepted.max(initial=0)), grid.size - 2)
            grid = np.linspace(grid[last], grid[last + 1], 40)
        return np.asarray(grid[0])

    # By Chernoff's bound, nothing is accepted beyond this deviance.
    least, most = map(float, _within_deviance(k, n, 2 * math.log(2 / (1 - level))))
    observed = k / n
    lo = outermost(np.geomspace(observed, least, _BELT_POINTS)) if k else np.zeros(())
    return _closed(k, n, lo, outermost(np.linspace(observed, most, _BELT_POINTS)))


def beta_quantile(a: Counts, b: Counts, share: float) -> Floats:
    """SciPy's own inverse can miss by far when a and b differ by many orders of magnitude."""
    quantile = np.asarray(betaincinv(a, b, share), dtype=np.float64)
    if (np.abs(betainc(a, b, quantile) - share) < 1e-9).all():
        return quantile
    far = np.full(quantile.shape, FAR_LOG)
    return expit(boundary(lambda x: betainc(a, b, expit(x)) < share, -far, far))


def _mass_ranked_before(k: float, n: float, p: Floats) -> Floats:
    """The mass of the counts that fit p better than k does: those between k and its mirror."""
    own, rising = deviance(k, n, p), n * p > k
    # By Bernstein's inequality, no count further out has so small a deviance.
    reach = np.sqrt(own.clip(0) * n * p * (1 - p)) + own + 1
    furthest = np.clip(n * p + np.where(rising, reach, -reach), 0, n)
    mirror = boundary(lambda count: deviance(count, n, p) < own, n * p, furthest, within=0.1)
    # The whole count nearest to the border is judged by itself.
    nearest = np.round(mirror)
    mirror = np.where(deviance(nearest, n, p) < own, nearest, nearest - np.where(rising, 1, -1))
    first, last = np.where(rising, k + 1, mirror), np.where(rising, mirror, k - 1)
    return np.maximum(binomial_cdf(last, n, p) - binomial_cdf(first - 1, n, p), 0)


def _within_deviance(k: Counts, n: float, limit: float) -> Ends:
    best = np.clip(logit(np.divide(k, n)), -FAR_LOG, FAR_LOG)
    ends = boundary(lambda x: deviance(k, n, expit(x)) < limit, best, FAR_LOG * _sides(k))
    return _closed(k, n, *expit(ends))


def _sides(k: Counts) -> Floats:
    """-1 and 1 on an axis before those of ``k``, so that one bisection finds both ends."""
    return np.expand_dims(np.array([-1.0, 1.0]), tuple(range(1, np.ndim(k) + 1)))


def _closed(k: Counts, n: float, lo: Floats, hi: Floats) -> Ends:
    return np.where(np.equal(k, 0), 0.0, lo), np.where(np.equal(k, n), 1.0, hi)

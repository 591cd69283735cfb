"""Outbreaks in which each day's cases have a random total infectiousness, their momentum."""

import numpy as np

from site_builder.arrays import Floats
from site_builder.jit import kernel

MOST_CASES = 1e12  # a day: above any population, and far below where Poisson draws overflow


def draw_momentum(cases: Floats, r: Floats, k: float, rng: np.random.Generator) -> Floats:
    """How many people ``cases`` are expected to infect. An infinite k is no superspreading."""
    if k == np.inf:
        return r * cases
    return np.asarray(rng.standard_gamma(k * cases) * (r / k))


def carry_on(
    past: Floats, r: Floats, k: float, weights: Floats, days: int, rng: np.random.Generator
) -> Floats:
    """Simulate the next days' cases (columns) of each outbreak (row), at its own constant R.

    ``past`` holds the momenta up to today, for at least the lags 1, 2, ... of ``weights``.
    """
    theta, cases = np.empty((weights.size + days, r.size)), np.empty((days, r.size))
    theta[: weights.size] = past[:, -weights.size :].T
    _renew(theta, cases, np.array(r, np.float64), float(k), weights[::-1].copy(), rng)
    return cases.T


@kernel
def _renew(
    theta: Floats,
    cases: Floats,
    r: Floats,
    k: float,
    oldest_first: Floats,
    rng: np.random.Generator,
) -> None:
    """Fill in ``cases``, and the momenta that follow the given ones. Both have a row per day."""
    lags = oldest_first.size
    for day in range(len(cases)):
        expected, momenta = np.zeros(r.size), theta[lags + day]
        for lag in range(lags):
            weight, earlier = oldest_first[lag], theta[day + lag]
            for i in range(r.size):
                expected[i] += weight * earlier[i]
        for i in range(r.size):
            cases[day, i] = rng.poisson(min(expected[i], MOST_CASES)) if expected[i] > 0 else 0
        for i in range(r.size):
            if k == np.inf:
                momenta[i] = r[i] * cases[day, i]
            else:
                momenta[i] = rng.standard_gamma(k * cases[day, i]) * (r[i] / k)


def outbreaks(
    start: float, r: Floats, k: float, weights: Floats, days: int, rng: np.random.Generator
) -> Floats:
    """An outbreak for each R: ``start`` cases a day for as long as the weights, then ``days``."""
    first = np.full((r.size, weights.size), float(start))
    past = draw_momentum(first, r[:, None], k, rng)
    return np.hstack([first, carry_on(past, r, k, weights, days, rng)])

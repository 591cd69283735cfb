"""Outbreaks in which each day's cases have a random total infectiousness, their momentum."""

import numpy as np

from site_builder.arrays import Floats

MOST_CASES = 1e12  # a day: above any population, and far below where Poisson draws overflow


def draw_momentum(cases: Floats, r: Floats, k: float, rng: np.random.Generator) -> Floats:
    """How many people ``cases`` are expected to infect. An infinite k is no superspreading."""
    if k == np.inf:
        return r * cases
    return np.asarray(rng.standard_gamma(k * cases) * (r / k))


def draw_cases(expected: Floats, rng: np.random.Generator) -> Floats:
    return rng.poisson(np.minimum(np.maximum(expected, 0), MOST_CASES)).astype(np.float64)


def carry_on(
    past: Floats, r: Floats, k: float, weights: Floats, days: int, rng: np.random.Generator
) -> Floats:
    """Simulate the next days' cases (columns) of each outbreak (row), at its own constant R.

    ``past`` holds the momenta up to today, for at least the lags 1, 2, ... of ``weights``.
    """
    oldest_first, lags = weights[::-1].copy(), weights.size
    theta, cases = np.empty((lags + days, r.size)), np.empty((days, r.size))
    theta[:lags] = past[:, -lags:].T
    for day in range(days):
        cases[day] = draw_cases(oldest_first @ theta[day : day + lags], rng)
        theta[lags + day] = draw_momentum(cases[day], r, k, rng)
    return cases.T


def outbreaks(
    start: float, r: Floats, k: float, weights: Floats, days: int, rng: np.random.Generator
) -> Floats:
    """An outbreak for each R: ``start`` cases a day for as long as the weights, then ``days``."""
    first = np.full((r.size, weights.size), float(start))
    past = draw_momentum(first, r[:, None], k, rng)
    return np.hstack([first, carry_on(past, r, k, weights, days, rng)])

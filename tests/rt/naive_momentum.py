"""The momentum model written the slow and obvious way, sharing no code with the product."""

import numpy as np
from scipy import optimize, stats

A0, B0 = 3.69, 6.994
WEIGHTS = np.diff(stats.gamma.cdf(np.arange(14), (4.46 / 2.63) ** 2, scale=2.63**2 / 4.46))
WEIGHTS /= WEIGHTS.sum()
W = np.array(
    [[WEIGHTS[12 + s - j] if 0 <= j - s < 13 else 0 for j in range(25)] for s in range(13)]
)


def weekly_means(cases):
    return np.array([sum(cases[day - 6 : day + 1]) / 7 for day in range(6, len(cases))])


def profile(window, k, r):
    """The log density of (log R, log theta), maximised over theta by a general optimiser."""
    present = window[:25] > 0
    a, w = k * window[:25][present], W[:, present]
    y = np.where(w.sum(axis=1) > 0, window[13:], 0)

    def loss(phi):
        theta = np.exp(phi)
        mean = w @ theta + 1e-300
        value = y @ np.log(mean) - mean.sum() + a @ phi - k * theta.sum() / r
        return -value, -(theta * (w.T @ (y / mean - 1) - k / r) + a)

    best = optimize.minimize(loss, np.log(r * a / k), jac=True, method="BFGS")
    return -best.fun - (a.sum() + A0) * np.log(r) - B0 / r


def allocation_sampler(window, k, draws, rng):
    """Another exact sampler of R, for whole counts: it gives each case an infector's day."""
    a, c, y = k * window[:25], W.sum(axis=0), window[13:].astype(int)
    grid = np.geomspace(0.2, 50, 1500)
    rates = k / grid[:, None] + c
    log_rates, log_prior = np.log(rates), -(A0 + a.sum()) * np.log(grid) - B0 / grid
    theta, chain = window[:25].copy(), []
    for _ in range(draws):
        shares = W * theta
        infected = rng.multinomial(y, shares / shares.sum(axis=1, keepdims=True)).sum(axis=0)
        log_density = log_prior - log_rates @ (a + infected)
        cdf = np.cumsum(np.exp(log_density - log_density.max()))
        at = np.searchsorted(cdf, rng.random() * cdf[-1])
        theta = rng.gamma(a + infected) / rates[at]
        chain.append(grid[at])
    return np.array(chain[200:])


def generation(means, k, alpha, beta):
    """The generation model's median and 95% interval on the last day."""
    length = np.arange(1, 14) @ WEIGHTS

    def between(near, far):
        return sum(means[-1 - i] * max(0, min(i + 1, far) - max(i, near)) for i in range(18))

    shapes = alpha + between(0, 13), beta + k * between(length, length + 13)
    return k * stats.betaprime.ppf([0.5, 0.025, 0.975], *shapes)

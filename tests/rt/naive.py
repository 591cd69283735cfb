"""The estimators as their definitions read: slow, day by day, and on complete series only."""

import math

import numpy as np
from scipy import optimize, signal, stats

Z = stats.norm.ppf(0.975)
WITHHELD = (math.nan,) * 3
QUANTILES = (0.5, 0.025, 0.975)


def pressure(cases, weights, day):
    return sum(w * cases[day - lag] for lag, w in enumerate(weights) if lag <= day)


def week(values, day, days=7):
    return sum(values[day - days + 1 : day + 1]) if day >= days - 1 else math.nan


def fraser(cases, local, generation, day):
    force = pressure(cases, generation.weights, day)
    if local[day] < 5 or force < 5:
        return WITHHELD
    r = local[day] / force
    return r, max(r - Z * math.sqrt(r / force), 0), r + Z * math.sqrt(r / force)


def cori(cases, local, generation, day):
    force = sum(pressure(cases, generation.weights, t) for t in range(day - 6, day + 1))
    if day < 7 or force < 10:
        return WITHHELD
    return stats.gamma.ppf(QUANTILES, 1 + week(local, day), scale=1 / (0.2 + force))


def wallinga_teunis(cases, local, generation, day):
    weights = generation.weights
    if day < 7 or week(cases, day) < 10 or weights[: len(cases) - day].sum() < 0.99:
        return WITHHELD
    mean = variance = 0.0
    for later in range(day - 5, min(len(cases), day + len(weights))):
        infectors = (t for t in range(day - 6, day + 1) if 0 < later - t < len(weights))
        from_week = sum(weights[later - t] * cases[t] for t in infectors)
        share = from_week / pressure(cases, weights, later) if from_week else 0
        mean += local[later] * share
        variance += local[later] * share * max(1 - share, 0)
    r, margin = mean / week(cases, day), Z * math.sqrt(variance) / week(cases, day)
    return r, max(r - margin, 0), r + margin


def bettencourt_ribeiro(cases, _local, generation, day):
    means = [week(cases, t) / 7 for t in range(day + 1)]
    now, before = week(means, day), week(means, day - 1)
    if not before >= 10:
        return WITHHELD
    factors = stats.gamma.ppf(QUANTILES, now, scale=1 / before) if now else (0, 0, 0)
    return [max(0, 1 + round(generation.mean) * math.log(b)) if b else 0 for b in factors]


def poisson_ratio(now, before):
    if not before >= 10:
        return WITHHELD
    factor = math.exp(Z * math.sqrt(1 / max(now, 1) + 1 / before))
    return now / before, now / before / factor, max(now, 1) / before * factor


def rki(cases, local, generation, day):
    return poisson_ratio(week(local, day), week(cases, day - round(generation.mean)))


def rki_smoothed(cases, local, generation, day):
    lag = round(generation.mean)
    now = week(signal.savgol_filter(local, 15, 3), day, lag)
    before = week(signal.savgol_filter(cases, 15, 3), day - lag, lag)
    return poisson_ratio(now, before) if now > 0 else WITHHELD


def growth_rate(cases, day):
    window, x = cases[max(day - 13, 0) : day + 1], np.arange(14)
    if day < 13 or window.sum() < 20 or not window[1:].any() or not window[:-1].any():
        return math.nan, math.nan
    if window.all():
        fit = stats.linregress(x, np.log(window))
        return fit.slope, fit.stderr

    def fitted(rate):
        return window.sum() * np.exp(rate * x) / np.exp(rate * x).sum()

    rate = optimize.brentq(lambda rate: x @ (window - fitted(rate)), -25, 25, xtol=1e-13)
    mean, design = fitted(rate), np.vander(x, 2)
    dispersion = max(((window - mean) ** 2 / mean).sum() / 12, 1)
    return rate, math.sqrt(dispersion * np.linalg.inv(design.T * mean @ design)[0, 0])


def _growth(r_of):
    def estimator(cases, _local, generation, day):
        rate, se = growth_rate(cases, day)
        r = r_of(rate, generation.mean, generation.sd)
        factor = math.exp(Z * math.hypot(generation.mean * se, rate * generation.sd_mean))
        return r, r / factor, r * factor

    return estimator


def _gamma_r(rate, mean, sd):
    theta, kappa = sd**2 / mean, (mean / sd) ** 2
    return (1 + rate * theta) ** kappa if rate > -1 / theta else math.nan


growth = _growth(_gamma_r)
growth_fixed = _growth(lambda rate, mean, _sd: math.exp(rate * mean))
growth_width = _growth(lambda rate, mean, sd: math.exp(rate * mean - (rate * sd) ** 2 / 2))


def bootstrap_sd(cases, weights, trend, replicates, rng):
    """The spread of the log ratios, from blocks that tile the series at a random phase."""
    days = len(cases)
    residuals, logs = (np.log1p(cases) - trend) * math.sqrt(13 / 12 / (1 - 0.055)), []
    for _ in range(replicates):
        drawn = np.empty(days)
        for begin in range(-rng.integers(7), days, 7):
            block = np.arange(max(begin, 0), min(begin + 7, days))
            moves = [move for move in range(-42, 43, 7) if 0 <= block[0] + move <= days - 7]
            drawn[block] = residuals[block + rng.choice(moves)]
        rebuilt = np.maximum(np.expm1(trend + drawn), 0)
        force = np.convolve(rebuilt, weights)[:days]
        sums = (np.convolve(values, np.ones(7))[7:days] for values in (rebuilt, force))
        logs.append(np.log(np.divide(*sums)))
    return np.std(logs, axis=0, ddof=1)

"""The dispersion formulas, written out one term at a time."""

import math

import numpy as np


def usable_pairs(counts, day, lag):
    """Each usable area's weekly sums: a generation earlier, and now."""
    if day < 6 + lag:
        return []
    weeks = (
        (sum(area[day - lag - 6 : day - lag + 1]), sum(area[day - 6 : day + 1]))
        for area in counts.T
    )
    return [(parents, children) for parents, children in weeks if parents > 0 and children >= 0]


def day_terms(counts, day, lag):
    """The day's R, and each usable area's parents and scatter."""
    pairs = usable_pairs(counts, day, lag)
    if len(pairs) < 2:
        return math.nan, [(math.nan, math.nan)]
    growth = sum(y for _, y in pairs) / sum(d for d, _ in pairs)
    return growth, [(d, (y - growth * d) ** 2 / d) for d, y in pairs]


def moments(counts, day, lag):
    week = [day_terms(counts, day - back, lag) for back in range(7)]
    mean = sum(growth for growth, _ in week) / 7
    return mean, sum(sum(e for _, e in terms) / len(terms) for _, terms in week) / 7


def line(counts, day, lag):
    """The intercept and slope of the week's scatter over its parents."""
    sizes, scatter = np.vstack([day_terms(counts, day - back, lag)[1] for back in range(7)]).T
    fit = np.ones(sizes.size)
    for _ in range(100):
        slope, intercept = np.polyfit(sizes, scatter, 1, w=1 / fit)
        if slope < 0:
            return moments(counts, day, lag)[1], 0.0
        fit = intercept + slope * sizes
    return intercept, slope


def meintanis(sample):
    mean = np.mean(sample)
    rho = np.var(sample) / mean - 1
    terms = [(y, (1 + rho) * y, mean + rho * y) for y in sample]
    return math.fsum(
        aj * ai / (yj + yi + 4) - (aj * ci + ai * cj) / (yj + yi + 5) + cj * ci / (yj + yi + 6)
        for yj, aj, cj in terms
        for yi, ai, ci in terms
    ) / len(sample)


def best(sample):
    mean = np.mean(sample)
    w = min(mean / np.var(sample), 1)
    b = [i * ((i - 1) * (1 - w) / w**2 + mean / w) for i in range(5)]
    total = 0
    for y in sample:
        values = [1, y - mean]
        for i in (1, 2, 3):
            values.append((y - mean - i * (2 - w) / w) * values[i] - b[i] * values[i - 1])
        total += values[4]
    return total**2 / (len(sample) * math.prod(b[1:]))


def traced_outbreak(start, p, r, rate, cluster_size, effectiveness, rng):
    """Reported cases per day, drawing every spreader's offspring and which are reported."""
    spreaders, reported = list(start), []
    for day in range(len(p)):
        infected = rng.negative_binomial(r[day], p[day], spreaders[day])
        seen = rng.binomial(infected, rate)
        spreaders.append(round(infected.sum() - effectiveness * seen[seen >= cluster_size].sum()))
        reported.append(seen.sum())
    return reported

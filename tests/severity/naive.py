"""The definitions, written out slowly."""

import numpy as np
from scipy import integrate, stats
from scipy.special import xlogy


def neyman_belt(k, n, level, grid):
    counts = np.arange(n + 1)

    def accepted(p):
        drop = xlogy(counts, counts / n / p) + xlogy(n - counts, (1 - counts / n) / (1 - p))
        return stats.binom.pmf(counts, n, p)[drop < drop[k]].sum() < level

    inside = [p for p in grid if accepted(p)]
    return min(inside), max(inside)


def ratio_cdf(survey, rate, prior):
    deaths = stats.beta(survey.deaths + prior, survey.population - survey.deaths + prior)
    infected = stats.beta(survey.positives + prior, survey.tested - survey.positives + prior)
    return integrate.quad(lambda u: deaths.cdf(rate * infected.ppf(u)), 0, 1, epsabs=1e-6)[0]


def resampled_rates(survey, draws):
    random = np.random.default_rng(0)
    deaths = random.binomial(survey.population, survey.deaths / survey.population, draws)
    positives = random.binomial(survey.tested, survey.prevalence, draws)
    found = positives > 0
    return deaths[found] / survey.population / (positives[found] / survey.tested)

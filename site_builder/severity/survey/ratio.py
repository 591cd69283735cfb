"""Frequentist intervals for the ratio of two proportions: the death rate over the prevalence."""

import math
from collections.abc import Sequence

import numpy as np

from site_builder.arrays import Floats
from site_builder.severity.model import NO_DEATHS, Survey, UndefinedError, z_score
from site_builder.severity.survey.bisection import FAR_LOG, boundary
from site_builder.severity.survey.proportion import ProportionInterval, deviance


def conditional(interval: ProportionInterval, survey: Survey, level: float) -> tuple[float, float]:
    """From an interval for the deaths' share of deaths and positives together."""
    shares = map(float, interval(survey.deaths, survey.deaths + survey.positives, level))
    lo, hi = (share / max(1 - share, 1e-16) * survey.tested / survey.population for share in shares)
    return lo, hi


def katz(survey: Survey, level: float) -> tuple[float, float]:
    return _around(survey, z_score(level) * _log_error(survey))


def newcombe(survey: Survey, level: float) -> tuple[float, float]:
    return _around(survey, 2 * math.asinh(z_score(level) * _log_error(survey) / 2))


def _log_error(survey: Survey) -> float:
    if not survey.deaths:
        raise UndefinedError(NO_DEATHS)
    of_deaths = 1 / survey.deaths - 1 / survey.population
    return math.sqrt(of_deaths + (1 / survey.positives - 1 / survey.tested))


def _around(survey: Survey, log_half_width: float) -> tuple[float, float]:
    if log_half_width > FAR_LOG:  # a tiny fraction of a death
        raise UndefinedError(NO_DEATHS)
    ifr = survey.ifr or 0.0
    return ifr * math.exp(-log_half_width), ifr * math.exp(log_half_width)


class ProfileLikelihood:
    """The likelihood of one IFR for all of ``surveys``, each with its own best prevalence."""

    def __init__(self, surveys: Sequence[Survey]) -> None:
        rows = [(s.deaths, s.population, s.positives, s.tested) for s in surveys]
        self._counts = np.array(rows, dtype=np.float64).T
        with np.errstate(divide="ignore"):
            own = np.maximum(np.log([survey.ifr or 0.0 for survey in surveys]), -FAR_LOG)
        # The deviance is convex in the logarithm, and least between the surveys' own ratios.
        self._best = boundary(
            lambda x: self._deviance(x + 1e-7) < self._deviance(x - 1e-7), own.min(), own.max()
        )
        self._no_deaths = not self._counts[0].any()
        self.ifr = 0.0 if self._no_deaths else float(np.exp(self._best))
        self.least_deviance = float(self._deviance(self._best))

    def interval(self, level: float) -> tuple[float, float]:
        limit = self.least_deviance + z_score(level) ** 2
        ends = boundary(lambda x: self._deviance(x) < limit, self._best, [-FAR_LOG, FAR_LOG])
        return 0.0 if self._no_deaths else math.exp(ends[0]), math.exp(ends[1])

    def _deviance(self, log_ifr: Floats) -> Floats:
        k1, n1, k2, n2 = self._counts
        ifr = np.exp(log_ifr)[..., None]
        # The smaller root of a quadratic, with the discriminant as a sum: nothing cancels.
        u, v = k1 + n2, ifr * (k2 + n1)
        root = np.sqrt((u - v) ** 2 + 4 * ifr * (n1 - k1) * (n2 - k2))
        prevalence = np.minimum(2 * (k1 + k2) / (u + v + root), 1)
        death_rate = np.minimum(prevalence * ifr, 1)
        return np.asarray((deviance(k1, n1, death_rate) + deviance(k2, n2, prevalence)).sum(-1))


def profile(survey: Survey, level: float) -> tuple[float, float]:
    return ProfileLikelihood([survey]).interval(level)

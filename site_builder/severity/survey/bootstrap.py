"""Bootstrap intervals for the IFR. All resamples are summed over, so there is no random error."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from site_builder.arrays import Bools, Floats
from site_builder.messages import translatable
from site_builder.severity.model import NO_DEATHS, NO_SPREAD, Survey, UndefinedError, z_score
from site_builder.severity.survey.bisection import boundary
from site_builder.severity.survey.proportion import binomial_masses

_MOST_TERMS = 20_000
_TOO_SKEWED = translatable("The counts are too small for this correction at this level.")


class _Resamples:
    """The law of deaths over positives when both are redrawn; draws without positives drop out."""

    def __init__(self, survey: Survey) -> None:
        if not survey.deaths:
            raise UndefinedError(NO_DEATHS)
        if survey.deaths == survey.population and survey.positives == survey.tested:
            raise UndefinedError(NO_SPREAD)
        self._survey = survey
        self._deaths, masses = binomial_masses(survey.population, survey.deaths / survey.population)
        self._deaths_below = np.concatenate(([0.0], np.cumsum(masses)))
        positives, masses = binomial_masses(survey.tested, survey.prevalence)
        # Among millions, neighbouring counts are so alike that every few can stand for the rest.
        kept = np.flatnonzero(positives)[:: 1 + positives.size // _MOST_TERMS]
        self._positives, self._masses = positives[kept], masses[kept] / masses[kept].sum()

    def _share(self, most_deaths: Floats) -> Floats:
        index = np.clip(most_deaths - self._deaths[0] + 1, 0, self._deaths.size).astype(np.int64)
        return np.asarray(self._deaths_below[index] @ self._masses)

    def bias(self) -> float:
        """The normal score of the estimate among the resamples. Ties count half."""
        deaths, positives = int(self._survey.deaths), int(self._survey.positives)
        # In whole numbers, so that ties are exact, and as offsets, so that nothing overflows.
        whole, rest = np.divmod((self._positives.astype(np.int64) - positives) * deaths, positives)
        level_with = (deaths + whole).astype(np.float64)
        without_ties = np.where(rest == 0, level_with - 1, level_with)
        return float(ndtri((self._share(level_with) + self._share(without_ties)) / 2))

    def ends(self, scores: Floats) -> tuple[float, float]:
        shares = np.clip(ndtr(scores), 1e-14, 1 - 1e-14)

        def reaches(log_ratio: Floats) -> Bools:
            return self._share(np.floor(np.exp(log_ratio)[:, None] * self._positives)) >= shares

        smallest = math.log(0.5 / self._positives[-1])
        ratios = np.exp(boundary(reaches, np.log(np.full(2, self._deaths[-1] + 1)), smallest))
        ratios[reaches(np.full(2, smallest))] = 0.0  # the resamples without a death
        lo, hi = ratios * self._survey.tested / self._survey.population
        return lo, hi


def _scores(level: float) -> Floats:
    z = z_score(level)
    return np.array([-z, z])


def percentile(survey: Survey, level: float) -> tuple[float, float]:
    return _Resamples(survey).ends(_scores(level))


def bias_corrected(survey: Survey, level: float) -> tuple[float, float]:
    resamples = _Resamples(survey)
    return resamples.ends(2 * resamples.bias() + _scores(level))


def accelerated(survey: Survey, level: float) -> tuple[float, float]:
    resamples = _Resamples(survey)
    bias = resamples.bias()
    shifted = bias + _scores(level)
    stretch = 1 - acceleration(survey) * shifted
    if (stretch <= 0).any():
        raise UndefinedError(_TOO_SKEWED)
    return resamples.ends(bias + shifted / stretch)


def acceleration(survey: Survey) -> float:
    """The two-sample jackknife in closed form: there are only four kinds of person."""
    k1, n1, k2, n2 = survey.deaths, survey.population, survey.positives, survey.tested
    people = np.array([k1, n1 - k1, k2, n2 - k2], dtype=np.float64)
    influence = np.array([1 / k1 - 1 / n1, -1 / n1, 1 / n2 - 1 / k2, 1 / n2])
    return float(people @ influence**3 / (6 * (people @ influence**2) ** 1.5))

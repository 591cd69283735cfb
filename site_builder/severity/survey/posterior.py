"""The posterior of the IFR: a ratio of two beta variables, each with a systematic scale error."""

import functools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import betainc, digamma, polygamma

from site_builder.arrays import Floats
from site_builder.errors import InputError
from site_builder.messages import translatable
from site_builder.severity.density import Density, mass, normalised
from site_builder.severity.model import NO_POSITIVES, TOO_MANY_DEATHS, Survey, UndefinedError
from site_builder.severity.survey.beta import JEFFREYS

ScalePrior = Literal["normal", "gamma"]

_SCALE_NODES = 201
_STEPS_PER_SD = 60
_REACH_IN_SDS = 30  # a product of posteriors that disagree is decided far out in their tails
_NEGLIGIBLE = -340.0  # a log mass whose square is still a normal float
_BEYOND_LIMIT = translatable("Most of the posterior lies above the greatest rate allowed.")


@dataclass(frozen=True, eq=False)
class _Mixture:
    """Beta(a, b) densities and their weights."""

    a: Floats
    b: Floats
    weights: Floats

    @functools.cached_property
    def log_moments(self) -> tuple[float, float]:
        """The mean and sd of the logarithm."""
        means = digamma(self.a) - digamma(self.a + self.b)
        variances = polygamma(1, self.a) - polygamma(1, self.a + self.b)
        mean = float(self.weights @ means)
        return mean, math.sqrt(self.weights @ (variances + (means - mean) ** 2))

    def log_masses(self, step: float) -> tuple[float, Floats]:
        """The masses of even bins of the logarithm, and the middle of the first."""
        mean, sd = self.log_moments
        reach = _REACH_IN_SDS * sd + step
        top = min(mean + reach, 0.0)
        edges = top - step * np.arange(math.ceil((top - mean + reach) / step), -1, -1)
        middles = edges[1:] - step / 2
        logs = np.outer(self.a, middles) + np.outer(self.b - 1, np.log(-np.expm1(middles)))
        logs -= logs.max(axis=1, keepdims=True)
        masses = np.exp(logs, out=np.zeros(logs.shape), where=logs > _NEGLIGIBLE)
        # With nearly everyone positive, the density is too steep at 1 to be sampled.
        steep = self.b < 3
        masses[steep] = np.diff(betainc(self.a[steep, None], self.b[steep, None], np.exp(edges)))
        totals = np.maximum(masses.sum(axis=1), 1e-300)
        mixed = (self.weights / totals) @ masses
        # A density narrower than a bin would otherwise be moved to that bin's middle.
        return float(middles[0] + mean - middles @ mixed / mixed.sum()), mixed


@functools.cache
def _gauss_legendre() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(_SCALE_NODES)


def _mixture(k: float, n: float, uncertainty: float, prior: float, law: ScalePrior) -> _Mixture:
    """The scale multiplies the count, and the data do not reweight it."""
    if uncertainty < 1e-9 or k < 1 or n == 1:
        return _Mixture(np.array([k + prior]), np.array([n - k + prior]), np.ones(1))
    # Betas far narrower than the scale's spread would leave gaps between the nodes. Smaller
    # counts in the same proportion close them, and add 0.25% to the variance at most.
    thinning = min(1.0, max((20 / uncertainty) ** 2, 400) / k)
    k, n = k * thinning, n * thinning
    least, most = max(1 - 5 * uncertainty, 1 / k), min(1 + 5 * uncertainty, n / k)
    nodes, weights = _gauss_legendre()
    scales = least + (most - least) * (nodes + 1) / 2
    if law == "gamma":
        logs = (np.log(scales) - scales) / uncertainty**2 - np.log(scales)
    else:
        logs = -(((scales - 1) / uncertainty) ** 2) / 2
    weights = weights * np.exp(logs - logs.max())
    return _Mixture(scales * k + prior, n - scales * k + prior, weights / weights.sum())


def ratio_density(survey: Survey, prior: float = JEFFREYS, law: ScalePrior = "normal") -> Density:
    """The logarithm of the ratio is a difference, so its density is one convolution."""
    if not survey.positives:
        raise UndefinedError(NO_POSITIVES)
    deaths = _mixture(survey.deaths, survey.population, survey.deaths_uncertainty, prior, law)
    positives = _mixture(survey.positives, survey.tested, survey.positives_uncertainty, prior, law)
    step = math.hypot(deaths.log_moments[1], positives.log_moments[1]) / _STEPS_PER_SD
    (first, above), (last, below) = deaths.log_masses(step), positives.log_masses(step)
    # Summed directly, because the rounding errors of an FFT would drown the tails.
    masses = np.convolve(above, below[::-1])
    rates = np.exp(first - last + step * (np.arange(masses.size) - below.size + 1))
    return normalised(rates, masses / rates)


def _limited_density(survey: Survey, max_ifr: float, law: ScalePrior = "normal") -> Density:
    whole = ratio_density(survey, JEFFREYS, law)
    if whole.rates[-1] <= max_ifr:
        return whole
    rates = np.append(whole.rates[whole.rates < max_ifr], max_ifr)
    values = whole.at(rates)
    kept = mass(rates, values)
    if kept < 0.5:
        raise UndefinedError(_BEYOND_LIMIT if max_ifr < 1 else TOO_MANY_DEATHS)
    return normalised(rates, values, removed=max(1 - kept, 0.0))


def ifr_posterior(
    survey: Survey, max_ifr: float = 1.0, scale_prior: ScalePrior = "normal"
) -> Density | str:
    """Find the posterior of a survey's IFR, with its systematic uncertainties.

    Parameters
    ----------
    survey
        The counts, which get Jeffreys priors.
    max_ifr
        The posterior is cut here and renormalised. With few positives its tail is so heavy that
        the mean depends on the cut. Mieskolainen et al.'s COVID-19 tables need 0.04.
    scale_prior
        The law of the systematic errors.

    Returns
    -------
    Density or str
        The posterior, or the reason why there is none.
    """
    if not 0 < max_ifr <= 1:
        raise InputError(f"max_ifr: found {max_ifr:g}. Give a fraction up to 1, as 0.04 for 4%.")
    if scale_prior not in ("normal", "gamma"):
        raise InputError(f"scale_prior: found {scale_prior!r}. Give 'normal' or 'gamma'.")
    try:
        return _limited_density(survey, max_ifr, scale_prior)
    except UndefinedError as reason:
        return str(reason)

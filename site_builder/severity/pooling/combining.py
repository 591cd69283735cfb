"""Seven ways to combine surveys. Their ranges mean different things, and none is best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr

from site_builder.arrays import Floats
from site_builder.errors import InputError
from site_builder.messages import translatable
from site_builder.severity.density import Density, normalised
from site_builder.severity.model import Interval, Survey, check_level, flagged, z_score
from site_builder.severity.pooling.random_effects import RandomEffects
from site_builder.severity.survey.posterior import ScalePrior, ifr_posterior
from site_builder.severity.survey.ratio import ProfileLikelihood

HEADLINE = "ot"
_SHARES = ndtr(np.linspace(-5.5, 5.5, 801))
_NO_SURVEY = translatable("No survey has a fatality rate.")
_NO_OVERLAP = translatable("The surveys' posteriors do not overlap.")
_TYPICAL = translatable("A typical survey's uncertainty")
_OF_THE_MEAN = translatable("Uncertainty of the mean over places")
_COMMON = translatable("Assumes one rate everywhere")


class Combiner(NamedTuple):
    name: str
    meaning: str  # of its range


COMBINERS = {
    "ot": Combiner(translatable("Barycentre"), _TYPICAL),
    "ot_weighted": Combiner(translatable("Weighted barycentre"), _TYPICAL),
    "mom": Combiner(translatable("Method of moments"), _OF_THE_MEAN),
    "normal_likelihood": Combiner(translatable("Normal likelihood"), _OF_THE_MEAN),
    "mean_of_posteriors": Combiner(
        translatable("Mean of posteriors"), translatable("Spread over the surveys")
    ),
    "product_of_posteriors": Combiner(translatable("Product of posteriors"), _COMMON),
    "joint_llr": Combiner(translatable("Joint likelihood"), _COMMON),
}


@dataclass(frozen=True, eq=False)
class Combination:
    """Several surveys' IFR, alone and together.

    Attributes
    ----------
    posteriors
        Each survey's, or the reason why it has none and was left out.
    intervals, modes
        By method id. An interval's estimate is the mean.
    densities
        The result of each method that works on the posteriors.
    misfit
        The deviance of one common IFR. If that were true, it would be about the number of
        surveys less one.
    """

    posteriors: Sequence[Density | str]
    intervals: Mapping[str, Interval]
    modes: Mapping[str, float]
    densities: Mapping[str, Density]
    misfit: float | None

    @property
    def one_rate_fits(self) -> bool:
        """Whether the counts leave one common IFR possible, at the 5% level."""
        degrees = sum(isinstance(found, Density) for found in self.posteriors) - 1
        return degrees < 1 or bool(chdtrc(degrees, self.misfit or 0.0) >= 0.05)


def combine_surveys(
    surveys: Sequence[Survey],
    level: float = 0.95,
    max_ifr: float = 1.0,
    scale_prior: ScalePrior = "normal",
) -> Combination:
    """Combine independent surveys in seven ways.

    Parameters
    ----------
    surveys
        Of the same disease and, ideally, the same age group.
    level
        Of the intervals.
    max_ifr, scale_prior
        As for :func:`ifr_posterior`.

    Returns
    -------
    Combination
        With the ids ``ot`` (the 2-Wasserstein barycentre), ``ot_weighted``, ``mom``,
        ``normal_likelihood``, ``mean_of_posteriors``, ``product_of_posteriors`` and ``joint_llr``.
    """
    check_level(level)
    if not surveys:
        raise InputError("Found no surveys to combine. Give at least one.")
    posteriors = [ifr_posterior(survey, max_ifr, scale_prior) for survey in surveys]
    usable = {i: found for i, found in enumerate(posteriors) if isinstance(found, Density)}
    if not usable:
        nothing = dict.fromkeys(COMBINERS, Interval(None, note=_NO_SURVEY))
        return Combination(posteriors, nothing, {}, {}, None)

    densities = _combined_densities(list(usable.values()))
    intervals = {key: density.interval(level) for key, density in densities.items()}
    modes = {key: density.mode for key, density in densities.items()}
    effects = random_effects(posteriors)
    spreads = {"mom": effects.moments_spread, "normal_likelihood": effects.likeliest_spread}
    for key, spread in spreads.items():
        mean, error = effects.pooled(spread)
        half = z_score(level) * error
        intervals[key], modes[key] = flagged(mean, mean - half, mean + half), mean
    joint = ProfileLikelihood([surveys[i] for i in usable])
    intervals["joint_llr"] = flagged(joint.ifr, *joint.interval(level))
    modes["joint_llr"] = joint.ifr
    ordered = {key: intervals.get(key, Interval(None, note=_NO_OVERLAP)) for key in COMBINERS}
    return Combination(posteriors, ordered, modes, densities, joint.least_deviance)


def random_effects(posteriors: Sequence[Density | str]) -> RandomEffects:
    moments = [(found.mean, found.sd) for found in posteriors if isinstance(found, Density)]
    return RandomEffects(*np.array(moments).T)


def population_mean(surveys: Sequence[Survey], posteriors: Sequence[Density | str]) -> float:
    """The expected IFR of all the places together, were they infected alike."""
    pairs = zip(surveys, posteriors, strict=True)
    means, people = np.array([(p.mean, s.population) for s, p in pairs if isinstance(p, Density)]).T
    return float(means @ people / people.sum())


def _combined_densities(posteriors: Sequence[Density]) -> dict[str, Density]:
    quantiles = np.array([posterior.quantile(_SHARES) for posterior in posteriors])
    precisions = np.array([posterior.sd**-2 for posterior in posteriors])
    rates = np.unique(quantiles)
    densities = {
        "ot": _barycentre(posteriors, quantiles, np.ones(len(posteriors))),
        "ot_weighted": _barycentre(posteriors, quantiles, precisions),
        "mean_of_posteriors": _mixture(posteriors, rates),
    }
    product = _product(posteriors)
    return densities | ({"product_of_posteriors": product} if product else {})


def _barycentre(posteriors: Sequence[Density], quantiles: Floats, weights: Floats) -> Density:
    """In one dimension, optimal transport averages the quantile functions."""
    shares = weights / weights.sum()
    heights = np.array([p.at(own) for p, own in zip(posteriors, quantiles, strict=True)])
    return normalised(shares @ quantiles, 1 / (shares @ (1 / np.maximum(heights, 1e-300))))


def _mixture(posteriors: Sequence[Density], rates: Floats) -> Density:
    # Points just outside each posterior keep a narrow one from leaking into the gap beside it.
    borders = [(p.rates[0] * (1 - 1e-9), p.rates[-1] * (1 + 1e-9)) for p in posteriors]
    rates = np.union1d(rates, np.clip(borders, rates[0], rates[-1]))
    return normalised(rates, sum((p.at(rates) for p in posteriors), np.zeros(rates.size)))


def _product(posteriors: Sequence[Density]) -> Density | None:
    supports = [posterior.rates[posterior.values > 0] for posterior in posteriors]
    least, most = max(rates[0] for rates in supports), min(rates[-1] for rates in supports)
    if least >= most:
        return None
    for _ in range(2):  # once to find the peak, and once more to resolve it
        rates = np.geomspace(least, most, 4001)
        logs = np.sum([_log_density(posterior, rates) for posterior in posteriors], axis=0)
        logs -= logs.max()
        near = np.flatnonzero(logs + np.log(rates) > (logs + np.log(rates)).max() - 30)
        least, most = rates[max(near[0] - 1, 0)], rates[min(near[-1] + 1, rates.size - 1)]
    return normalised(rates, np.exp(logs))


def _log_density(posterior: Density, rates: Floats) -> Floats:
    positive = posterior.values > 0
    logs = np.log(posterior.values[positive])
    return np.interp(np.log(rates), np.log(posterior.rates[positive]), logs)

"""The fifteen intervals for one survey's infection fatality rate."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from site_builder.messages import translatable
from site_builder.severity.model import (
    NO_DEATHS,
    NO_POSITIVES,
    NO_SPREAD,
    Interval,
    Survey,
    UndefinedError,
    check_level,
    flagged,
)
from site_builder.severity.survey import bootstrap, proportion, ratio
from site_builder.severity.survey.beta import FLAT, JEFFREYS
from site_builder.severity.survey.posterior import ratio_density

RECOMMENDED = "bayes_jeffreys"
_NO_WIDTH = translatable("This method gives an interval of no width for these counts.")


@dataclass(frozen=True)
class IntervalMethod:
    name: str
    ends: Callable[[Survey, float], tuple[float, float]]
    deaths_only: bool = False  # it ignores the survey's sampling error
    whole_deaths: bool = False  # it rounds an averaged count first

    def interval(self, survey: Survey, level: float) -> Interval:
        if survey.ifr is None:
            return Interval(None, note=NO_POSITIVES)
        counts = replace(survey, deaths=round(survey.deaths)) if self.whole_deaths else survey
        try:
            lo, hi = self.ends(counts, level)
        except UndefinedError as reason:
            return Interval(survey.ifr, note=str(reason))
        if hi - lo <= 1e-13 * hi:
            return Interval(survey.ifr, note=_NO_WIDTH)
        return flagged(survey.ifr, lo, hi)


def _of_deaths(
    name: str, interval: proportion.ProportionInterval, *, whole_deaths: bool = False
) -> IntervalMethod:
    def ends(survey: Survey, level: float) -> tuple[float, float]:
        lo, hi = map(float, interval(survey.deaths, survey.population, level))
        if lo == hi:
            raise UndefinedError(NO_SPREAD if survey.deaths else NO_DEATHS)
        return lo / survey.prevalence, hi / survey.prevalence

    return IntervalMethod(name, ends, deaths_only=True, whole_deaths=whole_deaths)


def _credible(prior: float, survey: Survey, level: float) -> tuple[float, float]:
    counts = replace(survey, deaths_uncertainty=0.0, positives_uncertainty=0.0)
    lo, hi = ratio_density(counts, prior).quantile([(1 - level) / 2, (1 + level) / 2])
    return lo, hi


METHODS = {
    "bayes_jeffreys": IntervalMethod(translatable("Bayes, Jeffreys"), partial(_credible, JEFFREYS)),
    "bayes_flat": IntervalMethod(translatable("Bayes, flat"), partial(_credible, FLAT)),
    "profile": IntervalMethod(translatable("Profile likelihood"), ratio.profile),
    "cond_midp": IntervalMethod(
        translatable("Conditional mid-p"),
        partial(ratio.conditional, proportion.mid_p),
        whole_deaths=True,
    ),
    "cond_cp": IntervalMethod(
        translatable("Conditional exact"), partial(ratio.conditional, proportion.clopper_pearson)
    ),
    "katz": IntervalMethod("Katz", ratio.katz),
    "newcombe": IntervalMethod("Newcombe", ratio.newcombe),
    "boot_percentile": IntervalMethod("Bootstrap", bootstrap.percentile, whole_deaths=True),
    "boot_bc": IntervalMethod("Bootstrap BC", bootstrap.bias_corrected, whole_deaths=True),
    "boot_bca": IntervalMethod("Bootstrap BCa", bootstrap.accelerated, whole_deaths=True),
    "wilson": _of_deaths("Wilson", proportion.wilson),
    "lr_chi2": _of_deaths(translatable("Likelihood ratio"), proportion.likelihood_ratio),
    "lr_mc": _of_deaths("Feldman–Cousins", proportion.neyman_belt, whole_deaths=True),
    "clopper_pearson": _of_deaths("Clopper–Pearson", proportion.clopper_pearson),
    "wald": _of_deaths("Wald", proportion.wald),
}


def ifr_intervals(survey: Survey, level: float = 0.95) -> dict[str, Interval]:
    """Estimate a survey's infection fatality rate with each of fifteen intervals.

    Parameters
    ----------
    survey
        Only its counts are used; :func:`ifr_posterior` adds the systematic uncertainties.
    level
        The confidence or credible level. The tails are equal.

    Returns
    -------
    dict
        By method id, with the recommended ``bayes_jeffreys`` first. Every estimate is the death
        rate over the prevalence.
    """
    check_level(level)
    return {key: method.interval(survey, level) for key, method in METHODS.items()}


def implied_infections(deaths: float, ifr: Interval) -> tuple[float | None, ...]:
    """The infections behind ``deaths`` elsewhere, and their low and high end; None if unbounded."""
    rates = (ifr.estimate, ifr.hi, ifr.lo)
    return tuple(deaths / rate if rate and rate > 0 else None for rate in rates)

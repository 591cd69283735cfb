"""Everything that the severity page shows, computed once for all languages."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from site_builder.analysis.severity.example import DelayExample, delay_example
from site_builder.analysis.severity.surveys import (
    PRINTED,
    Comparison,
    SurveyEstimate,
    SurveySet,
    compare_surveys,
)
from site_builder.arrays import Floats
from site_builder.severity.delays.distributions import COVID_DELAYS, FromInfection
from site_builder.severity.model import Interval, Survey
from site_builder.severity.pooling.combining import random_effects
from site_builder.severity.survey.beta import Beta, JointPosterior, joint_posterior
from site_builder.severity.survey.coverage import INTERVALS, Coverage, coverage, ifr_coverage
from site_builder.severity.survey.intervals import METHODS, ifr_intervals
from site_builder.severity.survey.population import simulate_populations
from site_builder.sources.model import Source
from site_builder.sources.surveys.printed import GANGELT, LOS_ANGELES
from site_builder.sources.surveys.reader import read_surveys

COVERAGE_SIZES = (100, 1000, 10_000)
COVERAGE_RATES = np.geomspace(1e-4, 1e-1, 241)
REGION_LEVELS = (0.68, 0.95)
DEATH_COUNTS = (1, 2, 3, 5, 7, 10, 20, 50, 100, 200, 500, 1000)
_RUNS = 200_000


@dataclass(frozen=True, eq=False)
class Regions:
    """A surface over two axes, and its height on the border of each of REGION_LEVELS."""

    x: Floats
    y: Floats
    surface: Floats  # by y, then x
    heights: Floats


@dataclass(frozen=True, eq=False)
class CovidDepth:
    """What goes with the printed surveys alone."""

    from_infection: FromInfection
    mean_days: Sequence[float]  # of each delay
    example: DelayExample
    simulated_ifr: Floats  # the 95% range of what repeats of Gangelt's survey would give
    repeated_positives: Floats  # the 95% range of the positives in such a repeat
    relative_ends: Mapping[str, Floats]  # by method: for each of DEATH_COUNTS, ends over estimate
    joint: Regions  # Gangelt's prevalence and death rate
    likelihood: Regions  # the mean IFR and its sd between places
    coverage: Sequence[
        tuple[SurveyEstimate, Mapping[str, float]]
    ]  # with few deaths, then with many


@dataclass(frozen=True, eq=False)
class Severity:
    comparisons: Mapping[str, Comparison]  # by delay
    delay: str  # that of the answer
    example: SurveyEstimate | None  # the survey whose intervals stand side by side
    intervals: Mapping[str, Interval]
    coverage: Mapping[int, Mapping[str, Coverage]]  # by population and method
    covid: CovidDepth | None  # None with a site's own surveys

    @property
    def headline(self) -> str:
        return self.comparisons[self.delay].headline

    @property
    def answer(self) -> Interval:
        return self.comparisons[self.delay].combination.intervals[self.headline]


def printed_coverage() -> dict[str, dict[str, float]]:
    """By printed survey and interval, how often it would hold the rate. This takes seconds."""
    return {
        estimate.record.name: {key: ifr_coverage(key, estimate.survey) for key in METHODS}
        for estimate in compare_surveys(PRINTED, PRINTED.usual_delay).estimates
        if estimate.record is GANGELT or estimate.record is LOS_ANGELES
    }


def analyse(
    surveys_file: Path | None,
    jhu: Source | None,
    seed: int,
    shares_held: Callable[[], Mapping[str, Mapping[str, float]]] = printed_coverage,
) -> Severity:
    """Use the site's own surveys, else the printed ones, with the JHU source if it was built."""
    surveys = SurveySet(read_surveys(surveys_file)) if surveys_file else PRINTED
    comparisons = {delay: compare_surveys(surveys, delay) for delay in surveys.delays}
    usual = comparisons[surveys.usual_delay]
    candidates = [
        estimate for estimate in usual.usable if surveys_file or estimate.record is GANGELT
    ]
    example = min(candidates, key=lambda estimate: estimate.is_vague, default=None)
    return Severity(
        comparisons,
        surveys.usual_delay,
        example,
        ifr_intervals(example.survey) if example else {},
        {n: {key: coverage(key, n, COVERAGE_RATES) for key in INTERVALS} for n in COVERAGE_SIZES},
        _covid_depth(usual, example.survey, jhu, seed, shares_held())
        if example and not surveys_file
        else None,
    )


def _covid_depth(
    usual: Comparison,
    gangelt: Survey,
    jhu: Source | None,
    seed: int,
    held: Mapping[str, Mapping[str, float]],
) -> CovidDepth:
    from_infection, tails = COVID_DELAYS.from_infection(), (0.025, 0.975)
    repeats = Beta.after(gangelt.positives, gangelt.tested).predictive(gangelt.tested)
    return CovidDepth(
        from_infection,
        [float(np.arange(weights.size) @ weights) for weights in from_infection],
        delay_example(jhu, seed),
        np.quantile(simulate_populations(gangelt, _RUNS, abs(seed)).surveyed_ifr, tails),
        np.searchsorted(np.cumsum(repeats), tails).astype(np.float64),
        {key: _relative_ends(key, gangelt) for key in ("bayes_jeffreys", "katz", "wilson", "wald")},
        _joint_regions(joint_posterior(gangelt)),
        _likelihood_regions(usual),
        [
            (estimate, held[record.name])
            for record in (GANGELT, LOS_ANGELES)
            for estimate in usual.estimates
            if estimate.record is record
        ],
    )


def _relative_ends(method: str, survey: Survey) -> Floats:
    found = [METHODS[method].interval(replace(survey, deaths=k), 0.95) for k in DEATH_COUNTS]
    values = np.array([(i.estimate, i.lo, i.hi) for i in found], dtype=np.float64)
    return values[:, 1:] / values[:, :1]


def _joint_regions(joint: JointPosterior) -> Regions:
    peak = joint.density.max()
    heights = joint.heights(REGION_LEVELS)
    return Regions(joint.prevalences, joint.death_rates, joint.density / peak, heights / peak)


def _likelihood_regions(comparison: Comparison) -> Regions:
    effects = random_effects(comparison.combination.posteriors)
    means = np.linspace(*effects.mean_interval(0.995), 50)
    spreads = np.linspace(0, effects.spread_interval(0.995)[1], 50)
    likelihood = np.exp(-effects.deviance(means, spreads[:, None]) / 2)
    # With two degrees of freedom, the χ² quantile of a level L lies at a likelihood of 1 − L.
    return Regions(means, spreads, likelihood, 1 - np.array(REGION_LEVELS))

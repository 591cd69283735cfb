"""A simulated population in which each person is tested, infected and dead, or not."""

import math
from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.errors import InputError
from site_builder.severity.model import Survey
from site_builder.severity.survey.assay import Assay


@dataclass(frozen=True, eq=False)
class Populations:
    """The spread of outcomes over many runs, which is not a confidence interval."""

    people: Ints  # by run, tested, infected and dead
    positives: Ints

    @property
    def true_ifr(self) -> Floats:
        """Deaths over infections, in the runs that have any infection."""
        deaths, infected = self.people[..., 1].sum((1, 2)), self.people[:, :, 1].sum((1, 2))
        return np.asarray(deaths[infected > 0] / infected[infected > 0])

    @property
    def surveyed_ifr(self) -> Floats:
        """What the survey would estimate, in the runs that have any positive."""
        found = self.positives > 0
        people = self.people[found]
        death_rate = people[..., 1].sum((1, 2)) / people.sum((1, 2, 3))
        return np.asarray(death_rate * people[:, 1].sum((1, 2)) / self.positives[found])


def greatest_correlation(survey: Survey) -> float:
    """The correlation of infection and death when nobody dies uninfected."""
    infected, dead = survey.prevalence, survey.deaths / survey.population
    if not (0 < infected < 1 and dead <= infected):
        raise InputError(
            "A simulation needs some people uninfected and no more dead than infected."
        )
    return math.sqrt(dead * (1 - infected) / (infected * (1 - dead)))


def simulate_populations(
    survey: Survey,
    runs: int,
    seed: int,
    *,
    fixed_sample: bool = True,
    correlation: float | None = None,
    assay: Assay | None = None,
) -> Populations:
    """Draw populations with the survey's rates; testing is independent of the rest.

    Without ``fixed_sample`` each person is tested by chance, so the number tested varies.
    """
    if survey.tested > survey.population:
        raise InputError("A simulation cannot test more people than the population holds.")
    random = np.random.default_rng(seed)
    fates = _fates(survey, greatest_correlation(survey) if correlation is None else correlation)
    tested = np.full(runs, survey.tested)
    if not fixed_sample:
        tested = random.binomial(survey.population, survey.tested / survey.population, runs)
    groups = np.stack([survey.population - tested, tested], axis=1)
    people = random.multinomial(groups, fates).reshape(runs, 2, 2, 2)
    healthy, positives = people[:, 1].sum(axis=2).T
    if assay:
        false_positives = random.binomial(healthy, 1 - assay.specificity)
        positives = random.binomial(positives, assay.sensitivity) + false_positives
    return Populations(people, positives)


def _fates(survey: Survey, correlation: float) -> Floats:
    """The chances of being neither, dead only, infected only, and both."""
    infected, dead = survey.prevalence, survey.deaths / survey.population
    both = correlation * math.sqrt(infected * (1 - infected) * dead * (1 - dead)) + infected * dead
    chances = np.array([1 - infected - dead + both, dead - both, infected - both, both])
    if not (chances > -1e-12).all():
        raise InputError(
            f"correlation: {correlation:g} is impossible at these rates. Give one nearer to 0."
        )
    return np.where(chances > 1e-15, chances, 0.0)

"""The beta posterior of one proportion, and the joint credible region of a survey's two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, xlog1py, xlogy

from site_builder.arrays import Floats
from site_builder.severity.model import Survey
from site_builder.severity.survey.proportion import beta_quantile

JEFFREYS, FLAT = 0.5, 1.0


@dataclass(frozen=True)
class Beta:
    a: float
    b: float

    @classmethod
    def after(cls, k: float, n: float, prior: float = JEFFREYS) -> "Beta":
        """The posterior after k of n under Beta(prior, prior); a prior of 0 is Haldane's."""
        return cls(k + prior, n - k + prior)

    @property
    def mean(self) -> float:
        return self.a / (self.a + self.b)

    def density(self, p: Floats) -> Floats:
        return np.exp(xlogy(self.a - 1, p) + xlog1py(self.b - 1, -p) - betaln(self.a, self.b))

    def predictive(self, n: int) -> Floats:
        """The beta-binomial chance of 0, 1, ..., n among n more people."""
        k = np.arange(n + 1.0)
        log_choices = -np.log(n + 1) - betaln(k + 1, n - k + 1)
        return np.asarray(
            np.exp(log_choices + betaln(k + self.a, n - k + self.b) - betaln(self.a, self.b))
        )


@dataclass(frozen=True, eq=False)
class JointPosterior:
    death_rates: Floats
    prevalences: Floats
    density: Floats  # by death rate, then prevalence

    def heights(self, levels: Sequence[float]) -> Floats:
        """The density on the border of the smallest region that holds each share of the mass."""
        falling = np.sort(self.density, axis=None)[::-1]
        return np.interp(levels, np.cumsum(falling) / falling.sum(), falling)


def joint_posterior(survey: Survey, points: int = 60) -> JointPosterior:
    def axis(k: float, n: float) -> tuple[Floats, Floats]:
        beta = Beta.after(k, n)
        ends = (float(beta_quantile(beta.a, beta.b, share)) for share in (1e-5, 1 - 1e-5))
        edges = np.linspace(next(ends), next(ends), points + 1)
        middles = (edges[1:] + edges[:-1]) / 2
        return middles, beta.density(middles)

    death_rates, of_deaths = axis(survey.deaths, survey.population)
    prevalences, of_positives = axis(survey.positives, survey.tested)
    return JointPosterior(death_rates, prevalences, np.outer(of_deaths, of_positives))

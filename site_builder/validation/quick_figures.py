"""The checks that need no data and no simulation, as numbers for the methods page."""

from dataclasses import dataclass

import numpy as np

from site_builder.dispersion.lorenz import transmission_share
from site_builder.messages import translatable
from site_builder.rt import generation_time, growth, growth_fixed
from site_builder.rt.johnson.dispersion import COVID_K
from site_builder.rt.johnson.window import layout_for
from site_builder.severity import Survey, ifr_intervals
from site_builder.severity.survey.intervals import RECOMMENDED
from site_builder.validation.check import (
    Miss,
    Outcome,
    near,
    own_target,
    paper_figure,
)
from site_builder.validation.experiments.johnson import PAPER
from site_builder.validation.studies.bonifazi import (
    R_OF_FIXED_GENERATION,
    R_OF_GAMMA_GENERATION,
    WEEKLY_DOUBLING,
    moments_of_weights,
)
from site_builder.validation.studies.johnson import TOP_TENTH


@dataclass(frozen=True)
class PaperFigure:
    paper: str  # empty where the figure is an expectation of ours
    quantity: str  # in English; the site translates it
    printed: float
    ours: float
    decimals: int  # as many as the paper prints
    miss: Miss | None = None

    @property
    def outcome(self) -> Outcome:
        if self.paper:
            printed = f"{self.printed:.{self.decimals}f}"
            return paper_figure(self.quantity, self.ours, printed, miss=self.miss).outcome
        rounding = near(self.printed, 10.0**-self.decimals / 2)
        return own_target(self.quantity, self.ours, rounding).outcome


def quick_figures() -> list[PaperFigure]:
    return [*_from_papers(), *_own_targets()]


def _own_targets() -> list[PaperFigure]:
    gamma, fixed = (
        estimator(WEEKLY_DOUBLING, "cereda").r[-1] for estimator in (growth, growth_fixed)
    )
    rows = (
        (translatable("R when cases double every week"), R_OF_GAMMA_GENERATION, gamma),
        (translatable("The same with generations of a fixed length"), R_OF_FIXED_GENERATION, fixed),
    )
    return [PaperFigure("", quantity, round(exact, 2), ours, 2) for quantity, exact, ours in rows]


def _from_papers() -> list[PaperFigure]:
    mean, sd = moments_of_weights(generation_time("cereda"))
    top_10, top_20 = 100 * transmission_share(np.array([0.1, 0.2]), COVID_K)
    gangelt = ifr_intervals(Survey(deaths=7, population=12597, positives=138, tested=919))
    fatal = gangelt[RECOMMENDED]
    ifr, lo, hi = 100 * np.array([fatal.estimate, fatal.lo, fatal.hi])
    by_paper = {
        "Bonifazi et al. (2021)": (
            (translatable("Mean generation time, days"), 6.7, mean, 1),
            (translatable("Its standard deviation, days"), 4.88, sd, 2),
        ),
        "Johnson et al. (2021)": (
            (
                translatable("Length of a generation, days"),
                4.87,
                layout_for(PAPER).generation_days,
                2,
            ),
            (
                translatable("Transmission by the most infectious fifth of cases, percent"),
                98,
                top_20,
                0,
            ),
            (
                translatable("By the top tenth, percent (the paper’s figure fits another k)"),
                84.6,
                top_10,
                1,
                TOP_TENTH,
            ),
        ),
        "Mieskolainen et al. (2020)": (
            (translatable("Infection fatality rate in Gangelt, percent"), 0.37, ifr, 2),
            (translatable("Lower end of its interval"), 0.16, lo, 2),
            (translatable("Upper end of its interval"), 0.74, hi, 2),
        ),
    }
    return [PaperFigure(paper, *row) for paper, rows in by_paper.items() for row in rows]

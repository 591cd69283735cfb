"""Bonifazi et al. (2021): R from the growth rate, and its variants on Italy's autumn of 2020."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from site_builder.arrays import Floats
from site_builder.rt import (
    GenerationTime,
    cori,
    generation_time,
    growth,
    growth_fixed,
    growth_width,
)
from site_builder.rt.methods import METHODS
from site_builder.rt.model import Assumptions, Counts
from site_builder.rt.windows import days_before
from site_builder.validation.check import (
    Check,
    Miss,
    RealData,
    at_most,
    near,
    own_target,
    paper_claim,
    paper_figure,
    skipped,
)
from site_builder.validation.published import published_cases

TITLE = "Bonifazi et al. (2021): A simplified estimate of the effective reproduction number"

# An example of ours, and what the paper's equations 15 and 36 give for it.
WEEKLY_DOUBLING = 1000 * 2 ** (np.arange(100) / 7)
R_OF_FIXED_GENERATION = 2 ** (6.7 / 7)
R_OF_GAMMA_GENERATION = (1 + np.log(2) / 7 * 3.57) ** 1.87

_FIRST_DAY, _LAST_DAY = date(2020, 2, 24), date(2021, 1, 31)
_AUTUMN = slice((date(2020, 9, 1) - _FIRST_DAY).days, (date(2020, 12, 16) - _FIRST_DAY).days)
_PERIOD_UNKNOWN = (
    "The paper does not say which days it compares, and the gap changes quickly with R. "
    "Ours are for the lowest and the highest R from 1 September to 15 December 2020."
)


def checks(real: RealData) -> Iterator[Check]:
    yield from formula_checks()
    cases = published_cases(real("dpc"), "italy", _FIRST_DAY, _LAST_DAY)
    if cases is None:
        yield skipped("Italy: the three variants (Figure 3)", "dpc", "9, 4, 12, 3%")
        yield skipped("Italy: agreement with other methods (Figure 4)", "dpc", "good")
    else:
        yield from _variant_checks(cases)
        yield from _agreement_checks(cases)


def moments_of_weights(generation: GenerationTime) -> tuple[float, float]:
    """The mean and sd of the daily weights, as opposed to those that they were made from."""
    daily = generation_time(generation.weights[1:])
    return daily.mean, daily.sd


def formula_checks() -> Iterator[Check]:
    generation = generation_time("cereda")
    mean, sd = moments_of_weights(generation)
    yield paper_figure("Generation time: mean of the daily weights", mean, "6.7")
    yield paper_figure("Generation time: sd of the daily weights", sd, "4.88")
    for estimator, equation, exact, distance in (
        (growth_fixed, 15, R_OF_FIXED_GENERATION, 0.01),
        (growth, 36, R_OF_GAMMA_GENERATION, 1e-6),
        (cori, 36, R_OF_GAMMA_GENERATION, 0.01),
    ):
        quantity = f"Cases doubling weekly: R by {estimator.__name__} against equation {equation}"
        ours = estimator(WEEKLY_DOUBLING, generation).r[-1]
        yield own_target(quantity, ours, near(exact, distance))


def _variant_checks(cases: Floats) -> Iterator[Check]:
    gamma, fixed, width = (
        estimator(cases, "cereda").r[_AUTUMN] for estimator in (growth, growth_fixed, growth_width)
    )
    lowest, highest = gamma.argmin(), gamma.argmax()
    above_gamma, below_fixed = 100 * (fixed / gamma - 1), 100 * (1 - width / fixed)
    for quantity, ours, printed, expected in (
        ("lowest R: fixed generation above gamma", above_gamma[lowest], "4", 4),
        ("highest R: fixed generation above gamma", above_gamma[highest], "9", 13),
        ("lowest R: width term below fixed generation", below_fixed[lowest], "3", 3),
        ("highest R: width term below fixed generation", below_fixed[highest], "12", 14.5),
    ):
        miss = Miss(_PERIOD_UNKNOWN, near(expected, 1))
        yield paper_figure(f"Italy, {quantity}, %", ours, printed, miss=miss)


def _agreement_checks(cases: Floats) -> Iterator[Check]:
    """The paper judges by eye, so the ranges are ours."""
    counts, assumptions = Counts(cases), Assumptions(generation_time("cereda"))
    ours = growth(cases, assumptions.generation).r
    for method_id, lead, verdict, largest in (
        ("cori", 0, "very good", 0.1),
        ("wallinga_teunis", round(assumptions.generation.mean), "very good", 0.1),  # by infector
        ("bettencourt_ribeiro", 0, "good", 0.15),
        ("rki_smoothed", 0, "reasonable", 0.2),
    ):
        other = days_before(METHODS[method_id].run(counts, assumptions, 0).r, lead)
        quantity = f"Italy: mean distance of growth from {method_id} (Figure 4)"
        distance = float(np.abs(ours - other)[_AUTUMN].mean())
        yield paper_claim(quantity, distance, verdict, at_most(largest))

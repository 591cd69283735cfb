"""Hotz et al. (2020): the SEIR study, and their findings for Germany in spring 2020.

The paper shows its results as charts, so the ranges that its words are held to are ours.
"""

from collections.abc import Iterator
from datetime import date

import numpy as np

from site_builder.arrays import Floats
from site_builder.rt import fraser, generation_time
from site_builder.validation.check import (
    Check,
    RealData,
    at_least,
    at_most,
    between,
    near,
    own_target,
    paper_claim,
    paper_figure,
    skipped,
)
from site_builder.validation.experiments.seir import FIRST_JUDGED_DAY, SeirStudy, seir_study
from site_builder.validation.published import published_cases

TITLE = "Hotz et al. (2020): Monitoring the spread of COVID-19"

_RUNS = 100_000
_LOCKDOWN_DAY = 30
_FIRST_DAY, _LAST_DAY = date(2020, 1, 1), date(2020, 4, 15)


def _days(first: date, last: date) -> slice:
    return slice((first - _FIRST_DAY).days, (last - _FIRST_DAY).days + 1)


# By report date, which the paper's charts move back by 7 days.
_EARLY_MARCH = _days(date(2020, 3, 8), date(2020, 3, 14))
_RISE = _days(date(2020, 3, 9), date(2020, 3, 22))
_ALL_MEASURES = _days(date(2020, 4, 2), _LAST_DAY)


def checks(real: RealData) -> Iterator[Check]:
    yield from profile_checks()
    yield from seir_checks(seir_study(_RUNS, seed=0), _RUNS)
    yield from germany_checks(real)


def profile_checks() -> Iterator[Check]:
    hotz, seir = generation_time("hotz").weights, generation_time("seir").weights
    yield paper_figure("Infectivity profile: peak, % (Figure 1)", 100 * hotz.max(), "16.7")
    mean = float(np.arange(seir.size) @ seir)
    yield own_target("SEIR profile: mean days, 3 + 4", mean, near(7, 0.01))


def seir_checks(study: SeirStudy, runs: int) -> Iterator[Check]:
    judged = slice(FIRST_JUDGED_DAY, None)
    coverage = 100 * study.coverage[judged]
    for end, value in (("lowest", coverage.min()), ("highest", coverage.max())):
        quantity = f"SEIR, {runs:,} runs: {end} coverage on days 10 to 120, % (Figure 5)"
        yield paper_claim(quantity, value, "not quite nominal", between(90, 94))
    bias = 100 * np.abs(study.from_infected / study.true_r - 1)[judged].max()
    quantity = "SEIR: largest bias of the estimate, % (equation 10)"
    yield paper_claim(quantity, bias, "unbiased", at_most(0.5))
    late = study.from_infectious / study.true_r
    yield paper_claim(
        "SEIR, from the newly infectious: days to come within 5% after the lockdown (Figure 6)",
        float(np.argmax(late[_LOCKDOWN_DAY:] < 1.05)),
        "rapid, not sharp",
        between(2, 14),
    )


def germany_checks(real: RealData) -> Iterator[Check]:
    for source_id, quantity, printed, measure, meaning in (
        ("rki", "highest R in early March 2020", "> 4", _peak, at_least(4)),
        ("rki", "mean R with all measures in place", "< 1", _after_measures, between(0, 1)),
        ("jhu", "mean R with all measures in place", "< 1", _after_measures, between(0, 1)),
        ("rki", "R by seir over R by hotz as cases rose", "> 1", _profile_effect, between(1, 1.25)),
    ):
        label = f"Germany, {source_id.upper()}: {quantity}"
        cases = published_cases(real(source_id), "germany", _FIRST_DAY, _LAST_DAY)
        if cases is None:
            yield skipped(label, source_id, printed)
        else:
            yield paper_claim(label, measure(cases), printed, meaning)


def _peak(cases: Floats) -> float:
    return float(fraser(cases).r[_EARLY_MARCH].max())


def _after_measures(cases: Floats) -> float:
    return float(fraser(cases).r[_ALL_MEASURES].mean())


def _profile_effect(cases: Floats) -> float:
    return float((fraser(cases, "seir").r / fraser(cases, "hotz").r)[_RISE].mean())

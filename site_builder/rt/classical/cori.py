"""The gamma posterior of R over a sliding week, as EpiEstim gives it (Cori et al. 2013)."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.imported import local_cases
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.intervals import gamma_interval
from site_builder.rt.model import Assumptions, Counts, Estimate, Method
from site_builder.rt.windows import (
    WEEK,
    at_least,
    first_known,
    infectiousness,
    window_sum,
)

_PRIOR_SHAPE, _PRIOR_RATE = 1.0, 0.2  # mean 5 and sd 5
_FEWEST_CASES = 10


def cori(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
) -> Estimate:
    """Estimate the instantaneous reproduction number of the 7 days that end on each day.

    Parameters
    ----------
    cases
        New cases on consecutive days, the imported ones too; NaN where unknown.
    generation_time
        Anything that :func:`generation_time` takes.
    imported
        The part of ``cases`` that was infected elsewhere.

    Returns
    -------
    Estimate
        The posterior's median and quantiles. Withheld on the first 7 days, and where the week's
        infectiousness is under 10, as the prior would then show through.
    """
    return _estimate(as_counts(cases, imported), as_assumptions(generation_time))


def weekly_sums(counts: Counts, weights: Floats) -> tuple[Floats, Floats]:
    """Each week's local cases and infectiousness; the latter is NaN where R is withheld."""
    pressure = at_least(window_sum(infectiousness(counts.cases, weights)), _FEWEST_CASES)
    pressure[: first_known(counts.cases) + WEEK] = np.nan  # no one here infected the first cases
    return window_sum(local_cases(counts)), pressure


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    cases, pressure = weekly_sums(counts, assumptions.generation.weights)
    return gamma_interval(_PRIOR_SHAPE + cases, _PRIOR_RATE + pressure)


METHOD = Method(
    id="cori",
    name=translatable("Cori (EpiEstim)"),
    summary=translatable(
        "Divides a week’s cases by the earlier cases that could have infected them. It is the "
        "most widely used method. Its interval allows for chance alone, so it is too narrow where "
        "cases come in clusters or reporting is uneven."
    ),
    formula=r"R_t \sim \mathrm{Gamma}(1 + S_7 I_t,\; 0.2 + S_7 \Lambda_t)",
    citation="Cori et al. (2013), Am. J. Epidemiol. 178, 1505",
    run=lambda counts, assumptions, _seed: _estimate(counts, assumptions),
    lag_days=lambda _assumptions: WEEK // 2,
)

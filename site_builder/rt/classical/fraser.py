"""Each day's cases over that day's infectiousness (Fraser 2007; interval by Hotz et al. 2020)."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.imported import local_cases
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.intervals import normal_interval
from site_builder.rt.model import LEVEL, Assumptions, Counts, Estimate, Method, Reasons
from site_builder.rt.windows import (
    at_least,
    infectiousness,
)
from site_builder.rt.withheld import reasons

_FEWEST_CASES = 5


def fraser(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
    level: float = LEVEL,
) -> Estimate:
    """Estimate each single day's instantaneous reproduction number.

    Parameters
    ----------
    cases
        New cases on consecutive days, the imported ones too; NaN where unknown.
    generation_time
        Anything that :func:`generation_time` takes.
    imported
        The part of ``cases`` that was infected elsewhere.
    level
        The probability that the interval holds, such as 0.9.

    Returns
    -------
    Estimate
        Withheld where the day's cases or its infectiousness are under 5.
    """
    return _estimate(as_counts(cases, imported), as_assumptions(generation_time, level))


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    pressure = infectiousness(counts.cases, assumptions.generation.weights)
    r = at_least(local_cases(counts), _FEWEST_CASES) / at_least(pressure, _FEWEST_CASES)
    return normal_interval(r, np.sqrt(r / pressure), assumptions.z)


def _explain(counts: Counts, assumptions: Assumptions) -> Reasons:
    return reasons(counts, 1, assumptions.generation.weights)


METHOD = Method(
    id="fraser",
    name=translatable("Fraser, day by day"),
    summary=translatable(
        "Divides each day’s cases by the earlier cases that could have infected them. It reacts "
        "at once, but swings with the weekly rhythm of reporting."
    ),
    formula=r"R_t = \frac{I_t}{\Lambda_t}",
    citation="Fraser (2007), PLoS ONE 2, e758; Hotz et al. (2020), arXiv:2004.08557",
    run=lambda counts, assumptions, _seed: _estimate(counts, assumptions),
    explain=_explain,
    lag_days=lambda _assumptions: 0,
    needs_daily_counts=True,
)

"""R from the day-to-day growth of an SIR epidemic (Bettencourt and Ribeiro 2008)."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.imported import scale_to_local
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.intervals import gamma_interval
from site_builder.rt.model import LEVEL, Assumptions, Counts, Estimate, Method
from site_builder.rt.windows import (
    WEEK,
    at_least,
    days_before,
    window_sum,
)
from site_builder.rt.withheld import reasons

_COVID_INFECTIOUS_DAYS = 7
_FEWEST_CASES = 10
_DAYS_USED = 2 * WEEK


def bettencourt_ribeiro(
    cases: ArrayLike,
    generation_time: GenerationTimeLike | None = None,
    *,
    imported: ArrayLike | None = None,
    level: float = LEVEL,
) -> Estimate:
    """Estimate R from the growth of the 7-day mean over the 7 days that end on each day.

    Parameters
    ----------
    cases
        New cases on consecutive days, the imported ones too; NaN where unknown.
    generation_time
        Its mean, rounded, replaces the 7 days that were chosen for COVID-19.
    imported
        The part of ``cases`` that was infected elsewhere.
    level
        The probability that the interval holds, such as 0.9.

    Returns
    -------
    Estimate
        The posterior's median and quantiles under a flat prior. Withheld where the 7-day means
        of the week that ends a day earlier add up to under 10.
    """
    return _estimate(as_counts(cases, imported), as_assumptions(generation_time, level))


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    week = window_sum(window_sum(counts.cases)) / WEEK
    before = at_least(days_before(week, 1), _FEWEST_CASES)
    factor = gamma_interval(week, before, assumptions.probabilities)
    days = assumptions.lag(_COVID_INFECTIOUS_DAYS)
    with np.errstate(divide="ignore"):  # a factor of 0 means R = 0
        r, lo, hi = (
            np.maximum(1 + days * np.log(b), 0.0) for b in (factor.r, factor.lo, factor.hi)
        )
    return scale_to_local(Estimate(r, lo, hi), counts, _DAYS_USED, assumptions.z)


METHOD = Method(
    id="bettencourt_ribeiro",
    name=translatable("Bettencourt and Ribeiro"),
    summary=translatable(
        "Reads R from how much the 7-day mean grows from one day to the next, as in a textbook "
        "epidemic model. Its interval is wide when cases are few."
    ),
    formula=r"R_t = 1 + g \, \ln(b), \quad b \sim \mathrm{Gamma}(S_7 m_t,\; S_7 m_{t-1}), \quad "
    r"m_t = \frac{S_7 I_t}{7}",
    citation="Bettencourt & Ribeiro (2008), PLoS ONE 3, e2185",
    run=lambda counts, assumptions, _seed: _estimate(counts, assumptions),
    explain=lambda counts, _assumptions: reasons(counts, _DAYS_USED),
    lag_days=lambda _assumptions: (_DAYS_USED - 1) / 2,
)

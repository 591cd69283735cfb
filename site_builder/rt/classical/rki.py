"""The Robert Koch-Institut's 7-day R: a week's cases over those one generation earlier."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.imported import local_cases
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.intervals import ratio_interval
from site_builder.rt.model import (
    LEVEL,
    Assumptions,
    Counts,
    Estimate,
    Method,
    Reasons,
    middle_of_window,
)
from site_builder.rt.windows import (
    WEEK,
    at_least,
    days_before,
    window_sum,
)
from site_builder.rt.withheld import reasons

_COVID_GENERATION_DAYS = 4
_FEWEST_CASES = 10


def rki(
    cases: ArrayLike,
    generation_time: GenerationTimeLike | None = None,
    *,
    imported: ArrayLike | None = None,
    window: int = WEEK,
    level: float = LEVEL,
) -> Estimate:
    """Estimate R as the cases of the window that ends on each day over those of 4 days before.

    Parameters
    ----------
    cases
        New cases on consecutive days, the imported ones too; NaN where unknown.
    generation_time
        Its mean, rounded, replaces the 4 days that were chosen for COVID-19.
    imported
        The part of ``cases`` that was infected elsewhere.
    window
        How many days each estimate sums.
    level
        The probability that the interval holds, such as 0.9.

    Returns
    -------
    Estimate
        Withheld where the earlier window has under 10 cases.
    """
    return _estimate(as_counts(cases, imported), as_assumptions(generation_time, level, window))


def generation_ratio(
    infected: Floats, infectors: Floats, generation_days: int, z: float
) -> Estimate:
    """The ratio of two Poisson sums that lie one generation apart."""
    earlier = at_least(days_before(infectors, generation_days), _FEWEST_CASES)
    return ratio_interval(
        infected, earlier, np.sqrt(1 / np.maximum(infected, 1.0) + 1 / earlier), z
    )


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    days = assumptions.lag(_COVID_GENERATION_DAYS)
    local, every = (window_sum(c, assumptions.window) for c in (local_cases(counts), counts.cases))
    return generation_ratio(local, every, days, assumptions.z)


def _explain(counts: Counts, assumptions: Assumptions) -> Reasons:
    return reasons(counts, assumptions.window + assumptions.lag(_COVID_GENERATION_DAYS))


METHOD = Method(
    id="rki",
    name=translatable("RKI ratio"),
    summary=translatable(
        "Divides a week’s cases by those of the week that ended one generation earlier, as the "
        "Robert Koch-Institut does. It takes every generation to be equally long."
    ),
    formula=r"R_t = \frac{S_7 I_t}{S_7 I_{t-g}}",
    citation="Robert Koch-Institut (2020), 7-Tage-R-Wert",
    run=lambda counts, assumptions, _seed: _estimate(counts, assumptions),
    explain=_explain,
    has_window=True,
    lag_days=middle_of_window,
)

"""The RKI ratio on smoothed counts, as Bonifazi et al. (2021) apply it."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.messages import translatable
from site_builder.rt.classical.rki import generation_ratio
from site_builder.rt.classical.smoothing import savitzky_golay
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.imported import local_cases
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.model import LEVEL, Assumptions, Counts, Estimate, Method, Reasons, Withheld
from site_builder.rt.windows import (
    window_sum,
)
from site_builder.rt.withheld import reasons

_COVID_GENERATION_DAYS = 5
_FILTER_DAYS, _FILTER_DEGREE = 15, 3


def rki_smoothed(
    cases: ArrayLike,
    generation_time: GenerationTimeLike | None = None,
    *,
    imported: ArrayLike | None = None,
    level: float = LEVEL,
) -> Estimate:
    """Estimate R as the ratio of consecutive 5-day sums, after a Savitzky-Golay filter.

    Parameters
    ----------
    cases
        New cases on consecutive days, the imported ones too; NaN where unknown.
    generation_time
        Its mean, rounded, replaces the 5 days that were chosen for COVID-19.
    imported
        The part of ``cases`` that was infected elsewhere.
    level
        The probability that the interval holds, such as 0.9.

    Returns
    -------
    Estimate
        Withheld where the earlier sum is under 10 or the later one is not above 0. The last
        7 values change as days arrive.
    """
    return _estimate(as_counts(cases, imported), as_assumptions(generation_time, level))


def _smoothed_sum(cases: Floats, days: int) -> Floats:
    return window_sum(savitzky_golay(cases, _FILTER_DAYS, _FILTER_DEGREE), days)


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    days = assumptions.lag(_COVID_GENERATION_DAYS)
    total = _smoothed_sum(counts.cases, days)
    local = total if counts.imported is None else _smoothed_sum(local_cases(counts), days)
    return generation_ratio(np.where(local > 0, local, np.nan), total, days, assumptions.z)


def _explain(counts: Counts, assumptions: Assumptions) -> Reasons:
    days = 2 * assumptions.lag(_COVID_GENERATION_DAYS)
    found = reasons(counts, days)
    # The filter needs an unbroken stretch of its own length, so a short one stays unsmoothed.
    unsmoothed = np.isnan(_smoothed_sum(counts.cases, days))
    if np.count_nonzero(~np.isnan(counts.cases)) < _FILTER_DAYS:
        found[Withheld.TOO_EARLY] |= unsmoothed
    else:
        found[Withheld.UNKNOWN_DAYS] |= unsmoothed & ~found[Withheld.TOO_EARLY]
    return found


METHOD = Method(
    id="rki_smoothed",
    name=translatable("RKI ratio, smoothed"),
    summary=translatable(
        "Smooths the counts over 15 days, then divides one generation’s cases by those of the "
        "generation before. Its last week changes as new days arrive."
    ),
    formula=r"R_t = \frac{S_g \tilde{I}_t}{S_g \tilde{I}_{t-g}}",
    citation="Bonifazi et al. (2021), Eur. Phys. J. Plus 136, 386",
    run=lambda counts, assumptions, _seed: _estimate(counts, assumptions),
    explain=_explain,
    lag_days=lambda assumptions: (assumptions.lag(_COVID_GENERATION_DAYS) - 1) / 2,
    needs_daily_counts=True,
    looks_ahead=True,
)

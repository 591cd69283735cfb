"""The case reproduction number, from who may have infected whom (Wallinga and Teunis 2004)."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.jit import kernel
from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.imported import local_cases
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.intervals import normal_interval
from site_builder.rt.model import Assumptions, Counts, Estimate, Method
from site_builder.rt.windows import (
    UNKNOWN_SHARE,
    WEEK,
    at_least,
    first_known,
    infectiousness,
    lagged_sum,
    window_sum,
)

_FEWEST_CASES = 10


def wallinga_teunis(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
) -> Estimate:
    """Estimate how many people each case of the 7 days that end on each day went on to infect.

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
        Withheld on the first 7 days, where the week has under 10 cases, and until 99% of their
        transmission can have been observed.
    """
    return _estimate(as_counts(cases, imported), as_assumptions(generation_time))


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    weights = assumptions.generation.weights
    pressure, infected = infectiousness(counts.cases, weights), local_cases(counts)
    observed = ~np.isnan(pressure + infected)
    traceable = observed & (pressure > 0)
    offspring, variance = _offspring_of_week(
        np.nan_to_num(counts.cases),
        np.where(traceable, infected, 0.0),
        np.where(traceable, pressure, 1.0),
        weights,
    )
    seen = lagged_sum(observed[::-1].astype(np.float64), weights)[::-1]
    followed_up = np.where(seen >= 1 - UNKNOWN_SHARE, counts.cases, np.nan)
    infectors = at_least(window_sum(followed_up), _FEWEST_CASES)
    infectors[: first_known(counts.cases) + WEEK] = np.nan  # EpiEstim's first week, too
    return normal_interval(offspring / infectors, np.sqrt(variance) / infectors)


@kernel
def _offspring_of_week(
    cases: Floats, infected: Floats, pressure: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Mean and variance of the number infected by the cases of the week that ends on each day.

    Each infected person picks an infector independently, so the number who pick one of the week's
    cases is a sum of binomials, one for each later day.
    """
    mean, variance = np.zeros(cases.size), np.zeros(cases.size)
    padded = np.zeros(weights.size + 2 * WEEK)
    for lag in range(weights.size):
        padded[WEEK + lag] = weights[lag]
    means, variances = mean[WEEK - 1 :], variance[WEEK - 1 :]  # by the week's first day
    for ahead in range(1, weights.size + WEEK - 1):
        later, later_pressure, by_lag = infected[ahead:], pressure[ahead:], padded[ahead + 1 :]
        for first in range(min(later.size, means.size)):
            from_week = 0.0
            for day in range(WEEK):
                from_week += by_lag[WEEK - 1 - day] * cases[np.uint64(first + day)]
            share = from_week / later_pressure[first]
            means[first] += later[first] * share
            variances[first] += later[first] * share * abs(1.0 - share)  # rounding can pass 1
    return mean, variance


METHOD = Method(
    id="wallinga_teunis",
    name=translatable("Wallinga and Teunis"),
    summary=translatable(
        "Shares every case out among the earlier cases that could have infected it, and counts "
        "how many each passed it on to. It has to wait for those later cases, so it ends sooner "
        "than the other methods."
    ),
    formula=r"R_t = \frac{S_7 (I_t C_t)}{S_7 I_t}, \quad "
    r"C_t = \sum_s w_s \frac{I_{t+s}}{\Lambda_{t+s}}",
    citation="Wallinga & Teunis (2004), Am. J. Epidemiol. 160, 509",
    run=lambda counts, assumptions, _seed: _estimate(counts, assumptions),
    # Dated by the infector, it leads the other methods by a generation.
    lag_days=lambda assumptions: WEEK // 2 - assumptions.generation.mean,
    looks_ahead=True,
)

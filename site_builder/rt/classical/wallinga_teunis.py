"""The case reproduction number, from who may have infected whom (Wallinga and Teunis 2004)."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Bools, Floats
from site_builder.jit import kernel
from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.imported import local_cases
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.intervals import normal_interval
from site_builder.rt.model import (
    LEVEL,
    Assumptions,
    Counts,
    Estimate,
    Method,
    Reasons,
    Withheld,
    middle_of_window,
)
from site_builder.rt.windows import (
    UNKNOWN_SHARE,
    WEEK,
    at_least,
    first_known,
    infectiousness,
    lagged_sum,
    window_sum,
)
from site_builder.rt.withheld import reasons

_FEWEST_CASES = 10


def wallinga_teunis(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
    window: int = WEEK,
    level: float = LEVEL,
) -> Estimate:
    """Estimate how many people each case of the window that ends on each day went on to infect.

    Parameters
    ----------
    cases
        New cases on consecutive days, the imported ones too; NaN where unknown.
    generation_time
        Anything that :func:`generation_time` takes.
    imported
        The part of ``cases`` that was infected elsewhere.
    window
        How many days each estimate sums.
    level
        The probability that the interval holds, such as 0.9.

    Returns
    -------
    Estimate
        Withheld in the first window, where the window has under 10 cases, and until 99% of their
        transmission can have been observed.
    """
    return _estimate(as_counts(cases, imported), as_assumptions(generation_time, level, window))


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    weights, days = assumptions.generation.weights, assumptions.window
    pressure, infected = infectiousness(counts.cases, weights), local_cases(counts)
    observed = ~np.isnan(pressure + infected)
    traceable = observed & (pressure > 0)
    offspring, variance = _offspring_of_window(
        np.nan_to_num(counts.cases),
        np.where(traceable, infected, 0.0),
        np.where(traceable, pressure, 1.0),
        weights,
        days,
    )
    followed_up = np.where(_followed_up(observed, weights), counts.cases, np.nan)
    infectors = at_least(window_sum(followed_up, days), _FEWEST_CASES)
    infectors[: first_known(counts.cases) + days] = np.nan  # EpiEstim's first window, too
    return normal_interval(offspring / infectors, np.sqrt(variance) / infectors, assumptions.z)


def _followed_up(observed: Bools, weights: Floats) -> Bools:
    """Whether nearly all of each day's transmission falls on observed days."""
    return lagged_sum(observed[::-1].astype(np.float64), weights)[::-1] >= 1 - UNKNOWN_SHARE


@kernel
def _offspring_of_window(
    cases: Floats, infected: Floats, pressure: Floats, weights: Floats, days: int
) -> tuple[Floats, Floats]:
    """Mean and variance of the number infected by the cases of the window that ends on each day.

    Each infected person picks an infector independently, so the number who pick one of the
    window's cases is a sum of binomials, one for each later day.
    """
    mean, variance, from_window = np.zeros(cases.size), np.zeros(cases.size), np.zeros(cases.size)
    means, variances = mean[days - 1 :], variance[days - 1 :]  # by the window's first day
    for ahead in range(1, weights.size + days - 1):
        later, later_pressure = infected[ahead:], pressure[ahead:]
        windows = min(later.size, means.size)
        for day in range(max(ahead - weights.size + 1, 0), min(days, ahead)):
            weight, own = weights[ahead - day], cases[day:]
            for first in range(windows):
                from_window[first] += weight * own[first]
        for first in range(windows):
            share, from_window[first] = from_window[first] / later_pressure[first], 0.0
            means[first] += later[first] * share
            variances[first] += later[first] * share * abs(1.0 - share)  # rounding can pass 1
    return mean, variance


def _explain(counts: Counts, assumptions: Assumptions) -> Reasons:
    weights, days = assumptions.generation.weights, assumptions.window
    observed = ~np.isnan(infectiousness(counts.cases, weights) + local_cases(counts))
    until_last = np.arange(observed.size) < observed.size - first_known(counts.cases[::-1])
    recent = ~_followed_up(until_last, weights)
    gap = window_sum(np.where(_followed_up(observed, weights), 0.0, 1.0), days) > 0
    found = reasons(counts, days, weights)
    found[Withheld.UNKNOWN_DAYS] |= gap & ~recent & ~found[Withheld.TOO_EARLY]
    few = found.pop(Withheld.TOO_FEW_CASES)
    return found | {Withheld.TOO_RECENT: recent, Withheld.TOO_FEW_CASES: few}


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
    explain=_explain,
    # Dated by the infector, it leads the other methods by a generation.
    lag_days=lambda assumptions: middle_of_window(assumptions) - assumptions.generation.mean,
    has_window=True,
    looks_ahead=True,
)

"""The gamma posterior of R over a sliding window, as EpiEstim gives it (Cori et al. 2013)."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTimeLike, likely_weights
from site_builder.rt.imported import local_cases
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.intervals import gamma_interval, gamma_mixture_interval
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
    first_known,
    infectiousness,
    window_sum,
)
from site_builder.rt.withheld import reasons

_PRIOR_SHAPE, _PRIOR_RATE = 1.0, 0.2  # mean 5 and sd 5
_FEWEST_CASES = 10


def cori(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
    window: int = WEEK,
    level: float = LEVEL,
) -> Estimate:
    """Estimate the instantaneous reproduction number of the window that ends on each day.

    Parameters
    ----------
    cases
        New cases on consecutive days, the imported ones too; NaN where unknown.
    generation_time
        Anything that :func:`generation_time` takes. If you made it with an ``sd_mean``, the
        posterior is mixed over the uncertain mean, as in EpiEstim's ``uncertain_si``.
    imported
        The part of ``cases`` that was infected elsewhere.
    window
        How many days each estimate sums.
    level
        The probability that the interval holds, such as 0.9.

    Returns
    -------
    Estimate
        The posterior's median and quantiles. Withheld in the first window, and where the window's
        infectiousness is under 10, as the prior would then show through.
    """
    return _estimate(as_counts(cases, imported), as_assumptions(generation_time, level, window))


def window_sums(counts: Counts, weights: Floats, days: int) -> tuple[Floats, Floats]:
    """Each window's local cases and infectiousness; the latter is NaN where R is withheld."""
    pressure = at_least(window_sum(infectiousness(counts.cases, weights), days), _FEWEST_CASES)
    pressure[: first_known(counts.cases) + days] = np.nan  # no one here infected the first cases
    return window_sum(local_cases(counts), days), pressure


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    generation, days = assumptions.generation, assumptions.window
    cases, pressure = window_sums(counts, generation.weights, days)
    shape = _PRIOR_SHAPE + cases
    if not (assumptions.doubt_in_cori and generation.sd_mean):
        return gamma_interval(shape, _PRIOR_RATE + pressure, assumptions.probabilities)
    each = [window_sum(infectiousness(counts.cases, w), days) for w in likely_weights(generation)]
    rates = np.where(np.isnan(pressure), np.nan, _PRIOR_RATE + np.array(each))
    return gamma_mixture_interval(shape, rates, assumptions.probabilities)


def _explain(counts: Counts, assumptions: Assumptions) -> Reasons:
    generation = assumptions.generation
    mixed = assumptions.doubt_in_cori and generation.sd_mean
    longest = likely_weights(generation)[-1] if mixed else generation.weights
    return reasons(counts, assumptions.window, longest)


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
    explain=_explain,
    has_window=True,
    lag_days=middle_of_window,
)

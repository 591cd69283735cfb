"""R with superspreading, in closed form: Johnson et al.'s (2021) generation model.

Each generation of cases is negative binomial given the one before, so R / (R + k) has a beta
posterior.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Bools, Floats, Ints
from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.intervals import pooled_quantiles
from site_builder.rt.johnson.dispersion import COVID_K, Dispersion, k_values
from site_builder.rt.johnson.generation_odds import odds_quantiles
from site_builder.rt.johnson.window import (
    Layout,
    lag_days,
    layout_for,
    on_days,
    weekly_means,
)
from site_builder.rt.model import LEVEL, Assumptions, Counts, Estimate, Method, Reasons
from site_builder.rt.windows import WEEK, lagged_sum
from site_builder.rt.withheld import reasons

_PRIOR_MEAN, _PRIOR_SD = 2.6, 2.0
_PRINTED_PRIOR = 98.82, 3.74  # the paper's rounding of the prior at its own k
_PRIOR_DOMINATED = "generation_prior_dominated"


def generation(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "johnson",
    *,
    imported: ArrayLike | None = None,
    k: Dispersion = COVID_K,
    level: float = LEVEL,
) -> Estimate:
    """Estimate R from the last days' cases and those of one mean generation time earlier.

    The arguments are those of :func:`momentum`.

    Returns
    -------
    Estimate
        The posterior's median and quantiles. Withheld unless the whole window (24 days by default)
        is known and its earlier generations hold cases. ``generation_prior_dominated`` is 1 where
        the value reflects the prior more than the cases.
    """
    return _estimate(
        as_counts(cases, imported), replace(as_assumptions(generation_time, level), k=k)
    )


@dataclass(frozen=True, eq=False)
class Generations:
    """The days of a series that can be estimated, and the two sums that each needs."""

    days: Ints
    infected: Floats  # local cases in the window
    infectors: Floats  # all cases in the same window, a generation earlier

    def posterior(self, k: float) -> tuple[Floats, Floats]:
        """The parameters of the beta distribution of R / (R + k)."""
        alpha, beta = prior(k)
        return alpha + self.infected, beta + k * self.infectors

    def prior_dominated(self, k: float) -> Bools:
        return k * self.infectors < prior(k)[1]

    def quantiles(self, ks: list[float], levels: Floats) -> Floats:
        """The quantiles of R, by level and day."""
        each = np.array([k * odds_quantiles(*self.posterior(k), levels) for k in ks])
        if len(ks) == 1:
            return np.asarray(each[0])
        from scipy.special import betainc

        def cdfs(r: Floats) -> Floats:
            return np.array([betainc(*self.posterior(k), r / (r + k)) for k in ks])

        return pooled_quantiles(cdfs, each, levels)


def prior(k: float) -> tuple[float, float]:
    """The beta distribution of R / (R + k) that gives R the momentum model's mean and sd."""
    if k == COVID_K:
        return _PRINTED_PRIOR
    beta = 2 + _PRIOR_MEAN * (_PRIOR_MEAN + k) / _PRIOR_SD**2
    return _PRIOR_MEAN * (beta - 1) / k, beta


def count_generations(every: Floats, local: Floats, layout: Layout) -> Generations:
    earlier, length = layout.generation_days, layout.observed_days
    infected = cases_between(local, 0, length)
    infectors = cases_between(every, earlier, earlier + length)
    days = np.flatnonzero((infectors > 0) & ~np.isnan(infected))
    return Generations(days, infected[days], infectors[days])


def cases_between(incidence: Floats, nearest: float, farthest: float) -> Floats:
    """The cases from ``nearest`` to ``farthest`` days before each day's end, even within a day."""
    lags = np.arange(math.ceil(farthest))
    overlap = np.maximum(np.minimum(lags + 1.0, farthest) - np.maximum(lags, nearest), 0)
    total = lagged_sum(incidence, overlap)
    total[: lags.size - 1] = np.nan
    return total


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    ks = k_values(assumptions.k)
    sums = count_generations(*weekly_means(counts), layout_for(assumptions))
    found = sums.quantiles(ks, np.array(assumptions.probabilities))
    columns = np.vstack([found, sums.prior_dominated(float(np.median(ks)))])
    r, lo, hi, dominated = on_days(columns, sums.days, counts.cases.size)
    return Estimate(r, lo, hi, {_PRIOR_DOMINATED: dominated})


def _explain(counts: Counts, assumptions: Assumptions) -> Reasons:
    layout = layout_for(assumptions)
    return reasons(counts, math.ceil(layout.generation_days + layout.observed_days) + WEEK - 1)


METHOD = Method(
    id="generation",
    name=translatable("Generation"),
    summary=translatable(
        "Allows for superspreading in a simpler way than the momentum method. It compares the "
        "recent cases, A, with those of one generation earlier, B, both from 7-day means. The "
        "prior, α and β, expects R near 2. With few cases it outweighs the data, and the values "
        "are not drawn."
    ),
    formula=r"\frac{R_t}{R_t + k} \sim \mathrm{Beta}(\alpha + A_t,\; \beta + k B_t)",
    citation="Johnson et al. (2021), Disease momentum",
    run=lambda counts, assumptions, _seed: _estimate(counts, assumptions),
    explain=_explain,
    lag_days=lag_days,
    needs_k=True,
    undrawn_flag=_PRIOR_DOMINATED,
)

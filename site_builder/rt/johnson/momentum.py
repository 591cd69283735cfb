"""R with superspreading: Johnson et al.'s (2021) momentum model, by a fast approximation."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.johnson.dispersion import COVID_K, Dispersion, k_values
from site_builder.rt.johnson.posterior import quantiles
from site_builder.rt.johnson.window import (
    cut_windows,
    lag_days,
    layout_for,
    on_days,
    weekly_means,
)
from site_builder.rt.model import LEVEL, Assumptions, Counts, Estimate, Method, Reasons, Withheld
from site_builder.rt.windows import WEEK
from site_builder.rt.withheld import reasons

PRIOR_DOMINATED = "momentum_prior_dominated"


def momentum(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "johnson",
    *,
    imported: ArrayLike | None = None,
    k: Dispersion = COVID_K,
    level: float = LEVEL,
) -> Estimate:
    """Estimate R over the last days, allowing for each day's cases to differ in infectiousness.

    Parameters
    ----------
    cases
        New cases on consecutive days, the imported ones too; NaN where unknown. The model runs on
        their trailing 7-day means.
    generation_time
        Anything that :func:`generation_time` takes. The window's length follows it.
    imported
        The part of ``cases`` that was infected elsewhere.
    k
        The offspring dispersion, or ``"random"`` for the paper's uncertain one. Both that and the
        default are COVID-19's.
    level
        The probability that the interval holds, such as 0.9.

    Returns
    -------
    Estimate
        The posterior's median and quantiles, approximately. Withheld unless the whole window (32
        days by default) is known and holds someone infectious. ``momentum_prior_dominated`` is 1
        where the value reflects the prior more than the cases, and ``momentum_guarded`` is 1 where
        the approximation is rough.
    """
    return _estimate(
        as_counts(cases, imported), replace(as_assumptions(generation_time, level), k=k)
    )


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    ks = k_values(assumptions.k)
    windows = cut_windows(*weekly_means(counts), layout_for(assumptions))
    found, guarded = quantiles(windows, ks, np.array(assumptions.probabilities))
    columns = np.vstack([found, windows.prior_dominated(float(np.median(ks))), guarded])
    r, lo, hi, dominated, rough = on_days(columns, windows.days, counts.cases.size)
    return Estimate(r, lo, hi, {PRIOR_DOMINATED: dominated, "momentum_guarded": rough})


def _explain(counts: Counts, assumptions: Assumptions) -> Reasons:
    days = layout_for(assumptions).days + WEEK - 1
    someone = np.zeros(counts.cases.size, np.bool_)
    someone[cut_windows(*weekly_means(counts), layout_for(assumptions)).days] = True
    return reasons(counts, days) | {Withheld.TOO_FEW_CASES: ~someone}


METHOD = Method(
    id="momentum",
    name=translatable("Momentum"),
    summary=translatable(
        "Allows for superspreading: the cases of each day have an unknown total infectiousness, "
        "their momentum θ, which is estimated along with R from 7-day means. This widens the "
        "interval. The values are a close approximation. With few cases they reflect the prior "
        "more than the data, and are not drawn."
    ),
    formula=(
        r"I_t \sim \mathrm{Poisson}\left(\sum_s w_s \theta_{t-s}\right),\quad "
        r"\theta_t \sim \mathrm{Gamma}(k I_t,\; k / R)"
    ),
    citation="Johnson et al. (2021), Disease momentum",
    run=lambda counts, assumptions, _seed: _estimate(counts, assumptions),
    explain=_explain,
    lag_days=lag_days,
    needs_k=True,
    undrawn_flag=PRIOR_DOMINATED,
)

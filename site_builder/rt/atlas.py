"""The headline estimator: Cori's weekly R, with an interval from the region's own noise."""

import math

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats, as_daily_counts
from site_builder.jit import kernel
from site_builder.messages import translatable
from site_builder.rt.atlas_noise import learn_noise, report_starts
from site_builder.rt.atlas_weekdays import weekday_factors
from site_builder.rt.atlas_window import weekly_ratio
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.generation_time import generation_time as make_generation_time
from site_builder.rt.model import Assumptions, Counts, Estimate, Method

_Z = 1.959964


def atlas(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
    span: ArrayLike | None = None,
) -> Estimate:
    """Estimate R over the last 7 days, with an interval that allows for the series' own noise."""
    counts = as_daily_counts(cases)
    weights = make_generation_time(generation_time).weights
    spans = np.ones(counts.size) if span is None else np.array(span, dtype=np.float64)
    local = np.ones(counts.size)
    if imported is not None:
        local -= np.divide(as_daily_counts(imported), counts, out=0 * local, where=counts > 0)
    starts, factors = report_starts(spans), weekday_factors(counts)
    clustering, reporting = learn_noise(counts, spans, starts, factors, weights)
    infecting = np.convolve(weights, np.ones(7))
    r, variance = weekly_ratio(
        counts, local, spans, starts, factors, clustering, reporting, infecting
    )
    sd = np.sqrt(variance)
    stretch = np.exp(2 * np.arcsinh(_Z * sd / 2))
    level = np.convolve(counts, np.full(7, 1 / 7))[: counts.size]
    extra = {
        "p_growing": _normal_cdf((r - 1) / np.sqrt(r) / sd),
        "overdispersion": np.where(np.isnan(r), np.nan, 1 + clustering + level * reporting),
    }
    return Estimate(r, r / stretch, r * stretch, extra)


@kernel
def _normal_cdf(scores: Floats) -> Floats:
    chances = np.empty(scores.size)
    for day in range(scores.size):
        chances[day] = 0.5 * math.erfc(-scores[day] / math.sqrt(2))
    return chances


def _run(counts: Counts, assumptions: Assumptions, seed: int) -> Estimate:
    return atlas(counts.cases, assumptions.generation, imported=counts.imported, span=counts.span)


METHOD = Method(
    id="atlas",
    name=translatable("Atlas"),
    summary=translatable(
        "The last 7 days' cases divided by the infectiousness of the cases before them, as in "
        "Cori's method. It learns each region's weekday pattern and noise from that region's "
        "past, and widens the interval to match. The interval does not cover changes in testing "
        "or a wrong generation time."
    ),
    formula=(
        r"R_t = \frac{\sum_{u=t-6}^{t} \tilde I_u}{\sum_{u=t-6}^{t} \sum_s w_s \tilde I_{u-s}},"
        r"\qquad \operatorname{Var} I_u = \phi_t \mu_u + \sigma_t^2 \mu_u^2"
    ),
    citation="Rt Atlas, after Cori et al. (2013)",
    run=_run,
    lag_days=lambda assumptions: 3.0,
)

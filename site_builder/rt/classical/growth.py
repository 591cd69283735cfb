"""R from the growth rate, under three views of the generation time (Bonifazi et al. 2021)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.messages import translatable
from site_builder.rt.classical.growth_rate import DAYS, FEWEST_CASES, growth_rate
from site_builder.rt.generation_time import GenerationTime, GenerationTimeLike
from site_builder.rt.imported import scale_to_local
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.model import LEVEL, Assumptions, Counts, Estimate, Method, Reasons, Withheld
from site_builder.rt.windows import window_sum
from site_builder.rt.withheld import reasons

_LogR = Callable[[Floats, GenerationTime], Floats]
# One lone batch in a window can give a bound of 1e150, which says nothing and fits no data file.
_LARGEST_BOUND = 1e12


def growth(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
    level: float = LEVEL,
) -> Estimate:
    """Estimate R from the last 14 days' growth rate, for a gamma-distributed generation time.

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
        Withheld with under 20 cases in 14 days, or where cases fall faster than any R explains.
        ``extra`` holds ``growth_rate`` (per day), ``growth_rate_se`` and ``doubling_time``
        (days; negative for a halving time, NaN at a rate of 0).
    """
    return _estimate(_gamma, as_counts(cases, imported), as_assumptions(generation_time, level))


def growth_fixed(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
    level: float = LEVEL,
) -> Estimate:
    """Like :func:`growth`, but every generation lasts exactly the mean generation time."""
    return _estimate(_fixed, as_counts(cases, imported), as_assumptions(generation_time, level))


def growth_width(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
    level: float = LEVEL,
) -> Estimate:
    """Like :func:`growth_fixed`, with a first correction for the generation time's spread."""
    return _estimate(_width, as_counts(cases, imported), as_assumptions(generation_time, level))


def _fixed(rate: Floats, generation: GenerationTime) -> Floats:
    return rate * generation.mean


def _width(rate: Floats, generation: GenerationTime) -> Floats:
    return rate * generation.mean - (rate * generation.sd) ** 2 / 2


def _gamma(rate: Floats, generation: GenerationTime) -> Floats:
    scale = generation.sd**2 / generation.mean
    if scale == 0:
        return _fixed(rate, generation)
    return generation.mean / scale * np.log1p(np.where(rate * scale > -1, rate * scale, np.nan))


def _estimate(log_r_of: _LogR, counts: Counts, assumptions: Assumptions) -> Estimate:
    generation = assumptions.generation
    rate, se = growth_rate(counts.cases)
    margin = assumptions.z * np.sqrt((generation.mean * se) ** 2 + (generation.sd_mean * rate) ** 2)
    log_r = log_r_of(rate, generation)
    log_r[log_r + margin > np.log(_LARGEST_BOUND)] = np.nan
    extra = {
        "growth_rate": rate,
        "growth_rate_se": se,
        "doubling_time": np.log(2) / np.where(rate == 0, np.nan, rate),
    }
    estimate = Estimate(np.exp(log_r), np.exp(log_r - margin), np.exp(log_r + margin), extra)
    return scale_to_local(estimate, counts, DAYS, assumptions.z)


def _explain(counts: Counts, _assumptions: Assumptions) -> Reasons:
    few = window_sum(counts.cases, DAYS) < FEWEST_CASES
    return reasons(counts, DAYS) | {Withheld.TOO_FEW_CASES: few}


def _method(log_r_of: _LogR, method_id: str, name: str, summary: str, formula: str) -> Method:
    def run(counts: Counts, assumptions: Assumptions, _seed: int) -> Estimate:
        estimate = _estimate(log_r_of, counts, assumptions)
        # The three share one growth rate, which data files should hold once.
        return estimate if log_r_of is _gamma else Estimate(estimate.r, estimate.lo, estimate.hi)

    return Method(
        id=method_id,
        name=name,
        summary=summary,
        formula=formula,
        citation="Bonifazi et al. (2021), Eur. Phys. J. Plus 136, 386",
        run=run,
        explain=_explain,
        lag_days=lambda _assumptions: (DAYS - 1) / 2,
        # Rebuilt counts lie on a smooth curve, so the fit's error would come out near 0.
        needs_daily_counts=True,
    )


METHOD = _method(
    _gamma,
    "growth",
    translatable("Growth rate"),
    translatable(
        "Fits an exponential curve to the last 14 days and turns its growth rate into R. The "
        "doubling time itself needs no generation time. A strong weekly rhythm of reporting makes "
        "both swing."
    ),
    r"R_t = (1 + \lambda_t \sigma^2 / \mu)^{\mu^2 / \sigma^2}",
)
FIXED_METHOD = _method(
    _fixed,
    "growth_fixed",
    translatable("Growth rate, fixed generation"),
    translatable(
        "Turns the same growth rate into R as if every generation were equally long, which gives "
        "the highest R of the three."
    ),
    r"R_t = \exp(\lambda_t \mu)",
)
WIDTH_METHOD = _method(
    _width,
    "growth_width",
    translatable("Growth rate, with spread"),
    translatable(
        "Corrects the fixed-generation value for the spread of the generation time. The "
        "correction holds for slow growth, and overshoots when growth is fast."
    ),
    r"R_t = \exp(\lambda_t \mu - \lambda_t^2 \sigma^2 / 2)",
)

"""The headline estimator: Cori's weekly R, with an interval from the region's own noise."""

import math

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.errors import InputError
from site_builder.jit import kernel
from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.headline.contrasts import SHARED, contrasts, mark_divided_weeks, report_starts
from site_builder.rt.headline.noise import learn_noise
from site_builder.rt.headline.weekdays import weekday_factors
from site_builder.rt.headline.window import weekly_ratio
from site_builder.rt.imported import local_cases
from site_builder.rt.inputs import as_assumptions, as_counts
from site_builder.rt.intervals import Z_95
from site_builder.rt.model import Assumptions, Counts, Estimate, Method
from site_builder.rt.windows import WEEK, first_known, window_sum

_WIDEST = 20.0  # the upper bound over the lower, or over 0.5: "0.5 to 10" tells no one anything
_HIGHEST_R = 25.0  # beyond any known disease: reporting has resumed, or cases came from outside


def atlas(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
    span: ArrayLike | None = None,
) -> Estimate:
    """Estimate R over the 7 days that end on each day, with an interval that allows for noise.

    The weekday pattern and the noise are learned from the series itself, and no day's result
    uses a later count.

    Parameters
    ----------
    cases
        New cases on consecutive days, the imported ones too; NaN where unknown.
    generation_time
        Anything that :func:`generation_time` takes.
    imported
        The part of ``cases`` that was infected elsewhere.
    span
        For repaired counts, how many days share each day's report, as in ``Cleaned.span``: 7
        for weekly totals, infinite for an estimated count. Without it, smoothed counts pass for
        precise ones.

    Returns
    -------
    Estimate
        With ``extra["p_growing"]``, the probability that R is above 1, and
        ``extra["overdispersion"]``, the variance of a day's count over its mean. Withheld on the
        first 7 days, where the week's infectiousness is under 10 or over a tenth of it comes from
        unknown days, where the week has an unknown day, or four that are estimated or share a
        report of over 14 days, and where the result is absurd: R above 25, or an interval wider
        than 0.5 to 10.
    """
    counts = as_counts(cases, imported)
    spans = None if span is None else _as_spans(span, counts.cases.size)
    return _estimate(Counts(counts.cases, counts.imported, spans), as_assumptions(generation_time))


def _as_spans(span: ArrayLike, days: int) -> Floats:
    try:
        spans = np.array(span, dtype=np.float64)
    except (TypeError, ValueError):
        spans = np.array(np.nan)
    if spans.shape != (days,) or not (spans >= 1).all():
        raise InputError(
            f"span: expected a number of 1 or more for each of the {days} days. "
            "Pass Cleaned.span, or leave it out if every day has its own count."
        )
    return spans


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    cases, weights = np.ascontiguousarray(counts.cases), assumptions.generation.weights
    span = _report_lengths(counts, assumptions.weekly)
    mark_divided_weeks(cases, span)
    starts, factors = report_starts(span), weekday_factors(cases, span)
    table = contrasts(cases, span, starts, factors, weights)
    clustering, reporting, overdispersion = learn_noise(table, window_sum(cases) / WEEK)

    local = np.divide(local_cases(counts), cases, out=np.ones(cases.size), where=cases > 0)
    infecting = np.convolve(weights, np.ones(WEEK))
    r, variance = np.full((2, cases.size), np.nan)
    weekly_ratio(cases, local, span, starts, factors, clustering, reporting, infecting, r, variance)
    r[: first_known(cases) + WEEK] = np.nan
    return _with_interval(r, np.sqrt(variance), overdispersion)


def _report_lengths(counts: Counts, weekly: bool) -> Floats:
    """Each day's span: whole for a batch, under `SHARED` for a day's own count, else infinite.

    A sum of regions has fractions. Unless most of it came in long batches, its days still carry
    their weekdays, and count as their own.
    """
    given = np.asarray((WEEK if weekly else 1) if counts.span is None else counts.span, np.float64)
    whole = np.round(given)
    batch = (given >= 4) | np.isclose(given, whole, rtol=0, atol=0.01)
    lengths = np.where(batch, whole, np.minimum(given, SHARED - 0.01))
    return np.where(np.isnan(counts.cases), np.inf, lengths)


def _with_interval(r: Floats, log_sd: Floats, overdispersion: Floats) -> Estimate:
    """The score interval of a count: log-normal where it is narrow, and finite with no cases."""
    half = Z_95 * log_sd / 2
    factor = (half + np.sqrt(1 + half * half)) ** 2
    telling = (r * factor <= _WIDEST * np.maximum(r / factor, 0.5)) & (r <= _HIGHEST_R)
    r = np.where(telling, r, np.nan)
    p_growing = (r - 1) / np.sqrt(r) / log_sd
    _to_probabilities(p_growing)
    extra = {"p_growing": p_growing, "overdispersion": np.where(r > 0, overdispersion, np.nan)}
    return Estimate(r, r / factor, r * factor, extra)


@kernel
def _to_probabilities(scores: Floats) -> None:
    """The normal distribution function, in place. SciPy's would double the time to start."""
    for day in range(scores.size):
        scores[day] = 0.5 * math.erfc(-scores[day] / math.sqrt(2))


METHOD = Method(
    id="atlas",
    name=translatable("Atlas"),
    summary=translatable(
        "The last 7 days' cases divided by the infectiousness of the cases before them, as in "
        "Cori's method. It learns each region's weekday pattern and noise from that region's "
        "past, and widens the interval to match: m is a day's expected count, a the noise from "
        "chance and clusters, and b the noise from reporting. The interval does not cover changes "
        "in testing or a wrong generation time."
    ),
    formula=(
        r"R_t = \frac{S_7 \tilde I_t}{S_7 \tilde\Lambda_t},\quad "
        r"\mathrm{Var}\, I_t = a_t\, m_t + b_t\, m_t^2"
    ),
    citation="Rt Atlas; cf. Cori et al. (2013)",
    run=lambda counts, assumptions, _seed: _estimate(counts, assumptions),
    lag_days=lambda _assumptions: WEEK // 2,
)

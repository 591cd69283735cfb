"""The headline estimator: R by date of infection, from a state-space model of the reports."""

import math

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Bools, Floats
from site_builder.delay_spec import SHORTEST_DAYS
from site_builder.errors import InputError
from site_builder.jit import kernel
from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTime, GenerationTimeLike
from site_builder.rt.headline.bank import outbreaks, read_bank
from site_builder.rt.headline.overdispersion import overdispersion
from site_builder.rt.headline.reports import Reports, as_known, recent_sum, report_spans, reports_of
from site_builder.rt.headline.timing import DELAY, HALF_WEEK, delay_with_mean, timing_of
from site_builder.rt.inputs import as_assumptions, as_counts, as_level
from site_builder.rt.model import (
    LEVEL,
    Z_95,
    Assumptions,
    Counts,
    Estimate,
    Method,
    Reasons,
    Withheld,
)
from site_builder.rt.trend import FEWEST_CASES, judged_days
from site_builder.rt.windows import WEEK, lagged_sum

_WIDEST = 20.0  # the upper bound over the lower, or over 0.5: "0.5 to 10" tells no one anything
_HIGHEST_R = 25.0  # beyond any known disease: reporting has resumed, or cases came from outside
_LARGEST_LOG = 20.0  # keeps absurd results finite
_MOST_GUESSED_DAYS = 3  # of the last 7
_LONGEST_MEAN_DELAY = 365  # days
_RATES = np.sinh(np.linspace(-4, 4, 401)) / 10  # a day; densest where epidemics are


def atlas(
    cases: ArrayLike,
    generation_time: GenerationTimeLike = "hotz",
    *,
    imported: ArrayLike | None = None,
    span: ArrayLike | None = None,
    delay: float | str | ArrayLike = 0,
    holidays: ArrayLike | None = None,
    level: float = LEVEL,
) -> Estimate:
    """Estimate R by date of infection, with an interval that allows for noise in reporting.

    Each day's value is for infections on that day less the rounded mean delay less 3 days, and
    uses no later count. The weekday pattern and the noise are learned from the series itself.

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
    delay
        From infection to report: a mean in days, whose sd is taken as half of it;
        ``"gamma:MEAN,SD"``; or the weights of days 0, 1, ...
    holidays
        For each day, whether it is a public holiday.
    level
        The probability that the intervals hold. It changes no other value.

    Returns
    -------
    Estimate
        ``extra`` has ``p_growing``, the probability that R is above 1; ``overdispersion``, the
        variance of a day's count over its mean; ``atlas_revised``, R for the same days of
        infection from the later counts too; and ``atlas_growth_rate``, the growth a day that this
        implies. The last two have ``_lo`` and ``_hi``. All are withheld in the first week or
        two, on unknown days, where four of the last 7 days are unknown, estimated or share a
        report of over 14 days, where the last week or generation has neither 10 cases nor an
        infectiousness of 10, and where the result is absurd: R above 25, or an interval wider
        than 0.5 to 10.
    """
    checked = as_counts(cases, imported)
    days = checked.cases.size
    counts = Counts(
        checked.cases,
        checked.imported,
        None if span is None else _as_spans(span, days),
        None if holidays is None else _as_holidays(holidays, days),
    )
    generation = as_assumptions(generation_time).generation
    return _estimate(counts, Assumptions(generation, delay=_as_delay(delay), level=as_level(level)))


def _as_numbers(values: ArrayLike) -> Floats:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        return np.array(np.nan)


def _as_spans(span: ArrayLike, days: int) -> Floats:
    spans = _as_numbers(span)
    if spans.shape != (days,) or not (spans >= 1).all():
        raise InputError(
            f"span: expected a number of 1 or more for each of the {days} days. "
            "Pass Cleaned.span, or leave it out if every day has its own count."
        )
    return spans


def _as_holidays(holidays: ArrayLike, days: int) -> Bools:
    marks = _as_numbers(holidays)
    if marks.shape != (days,) or not np.isin(marks, (0, 1)).all():
        raise InputError(
            f"holidays: expected True or False for each of the {days} days. "
            "Mark the days of cases that are holidays, or leave it out."
        )
    return marks.astype(np.bool_)


def _as_delay(delay: float | str | ArrayLike) -> Floats | None:
    if isinstance(delay, str) or _as_numbers(delay).ndim:
        return DELAY.from_day_zero(delay)
    mean = float(_as_numbers(delay))
    if not 0 <= mean <= _LONGEST_MEAN_DELAY:
        raise InputError(
            f"delay: expected a mean of 0 to {_LONGEST_MEAN_DELAY} days, found {delay!r}. "
            "Give that, or the weights of days 0, 1, ..."
        )
    return delay_with_mean(mean) if mean >= 2 * SHORTEST_DAYS else None


def _estimate(counts: Counts, assumptions: Assumptions) -> Estimate:
    generation = assumptions.generation
    span = report_spans(counts, assumptions.weekly)
    reports = reports_of(counts, span, assumptions.weekly)
    readings = read_bank(reports, timing_of(assumptions))

    sides = assumptions.z * np.array([[0.0], [-1.0], [1.0]])
    mean, sd = _with_doubt(readings.mean, readings.variance, generation)
    r, lo, hi = np.exp(mean + sides * sd)
    shown = (r <= _HIGHEST_R) & _is_telling(r, np.exp(Z_95 * sd))
    shown &= _enough_known(counts.cases, span) & _enough_cases(reports, generation)
    centre, spread = _with_doubt(readings.revised_mean, readings.revised_variance, generation)
    revised = centre + sides * spread
    extra = {
        "p_growing": _normal_cdf(mean / sd),
        "overdispersion": overdispersion(reports.local + reports.imported, reports.days),
    }
    for name, values in (
        ("atlas_revised", np.exp(revised)),
        ("atlas_growth_rate", _growth_rates(revised, generation)),
    ):
        extra |= dict(zip((name, f"{name}_lo", f"{name}_hi"), values, strict=True))
    for column in (r, lo, hi, *extra.values()):
        column[~shown] = np.nan
    return Estimate(r, lo, hi, extra)


def _explain(counts: Counts, assumptions: Assumptions) -> Reasons:
    span = report_spans(counts, assumptions.weekly)
    reports = reports_of(counts, span, assumptions.weekly)
    early, followed = np.zeros((2, span.size), np.bool_)
    for outbreak in outbreaks(reports, timing_of(assumptions)):
        followed[outbreak.days] = True
        early[outbreak.days][: outbreak.first_read] = True
    return {
        Withheld.UNKNOWN_DAYS: ~_enough_known(counts.cases, span),
        Withheld.TOO_EARLY: early,
        Withheld.TOO_FEW_CASES: ~followed | ~_enough_cases(reports, assumptions.generation),
    }


def _with_doubt(mean: Floats, variance: Floats, generation: GenerationTime) -> Floats:
    """Log R and its sd. For a given growth, log R is proportional to the generation time."""
    sd = np.sqrt(variance + (mean * generation.sd_mean / generation.mean) ** 2)
    return np.array([np.clip(mean, -_LARGEST_LOG, _LARGEST_LOG), np.clip(sd, 1e-6, _LARGEST_LOG)])


def _is_telling(r: Floats, factor: Floats) -> Bools:
    return r * factor <= _WIDEST * np.maximum(r / factor, 0.5)


def _enough_known(cases: Floats, span: Floats) -> Bools:
    guessed = lagged_sum(np.isinf(span).astype(np.float64), np.ones(WEEK))
    return (guessed <= _MOST_GUESSED_DAYS) & ~np.isnan(cases)


def _enough_cases(reports: Reports, generation: GenerationTime) -> Bools:
    """Either many were infected, or many could have infected others."""
    totals, window = (
        np.nan_to_num(reports.local) + reports.imported,
        np.ones(judged_days(generation)),
    )
    cases = recent_sum(totals, reports.days, window)
    infectiousness = recent_sum(totals, reports.days, np.convolve(window, generation.weights))
    return as_known(np.maximum(cases, infectiousness), reports.rows) >= FEWEST_CASES


def _growth_rates(log_r: Floats, generation: GenerationTime) -> Floats:
    """The Euler-Lotka equation, solved on a grid."""
    lags = np.flatnonzero(generation.weights)
    rates = _RATES * min(1.0, 200 / lags[-1])  # keeps the exponentials finite
    log_r_at = -np.log(np.exp(-np.outer(rates, lags)) @ generation.weights[lags])
    return np.asarray(np.interp(log_r, log_r_at, rates))


@kernel
def _normal_cdf(scores: Floats) -> Floats:
    """SciPy's would double the time to start."""
    return np.array([0.5 * math.erfc(-score / math.sqrt(2)) for score in scores])


METHOD = Method(
    id="atlas",
    name=translatable("Atlas"),
    summary=translatable(
        "A model of the infections behind the reports. Each day's infections I are R times the "
        "infectiousness of earlier ones, and R drifts from day to day. Infections are reported "
        "after a delay d, and a factor f stands for weekdays, holidays and errors of reporting, "
        "which are learned from each region's own counts. The interval does not cover lasting "
        "changes in testing."
    ),
    formula=(
        r"I_t \approx R_t \sum_s w_s I_{t-s},\quad "
        r"C_t \sim \mathrm{Poisson}\Big(f_t \sum_s d_s I_{t-s}\Big)"
    ),
    citation="Rt Atlas; cf. Fraser (2007), Abbott et al. (2020)",
    run=lambda counts, assumptions, _seed: _estimate(counts, assumptions),
    explain=_explain,
    lag_days=lambda _assumptions: HALF_WEEK,
)

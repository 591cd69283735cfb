"""How often each estimator's 95% interval holds the true R of simulated outbreaks."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from site_builder.arrays import Floats
from site_builder.cleaning import clean
from site_builder.cleaning.weekly_totals import daily_from_weekly
from site_builder.rt.generation_time import generation_time
from site_builder.rt.johnson.dispersion import COVID_K
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Assumptions, Counts, Method
from site_builder.rt.windows import WEEK
from site_builder.simulate import renewal
from site_builder.validation.check import (
    Check,
    RealData,
    above,
    at_least,
    at_most,
    between,
    own_target,
    under,
)

TITLE = "Coverage and interval score on simulated outbreaks"

SIZES = (20, 300, 3000, 20000)  # cases a day
_DISPERSIONS = (np.inf, 0.5, 0.1)
_NOISES = (0.0, 0.05, 0.1, 0.2)
_WEEKDAYS = (
    (1.0,) * 7,
    (1.1, 1.25, 1.25, 1.2, 1.1, 0.7, 0.4),
    (1.4, 1.3, 1.2, 1.1, 1.1, 0.88, 0.02),
)
_DAYS, _FIRST_SCORED = 182, 21
_PENALTY = 2 / 0.05  # of the interval score, for each unit by which the interval misses
_ASSUMED = Assumptions(generation_time("hotz"), k=COVID_K)


@dataclass(frozen=True, eq=False)
class SimulatedSeries:
    """Simulated series, a row each, and the R that made them."""

    cases: Floats
    daily_r: Floats
    weekly_r: Floats


@dataclass(frozen=True)
class Score:
    coverage: float  # the share of days whose interval holds the true R
    interval_score: float  # Gneiting and Raftery (2007): width plus a penalty; lower is better
    error: float  # the mean absolute error of R
    width: float


def simulate_series(size: int, repeats: int, seed: int = 0) -> SimulatedSeries:
    """Every mix of dispersion, weekdays and noise, under sudden and gradual changes of R."""
    rng, generation = np.random.default_rng((seed, size)), _ASSUMED.generation
    reporting = list(product(_WEEKDAYS, _NOISES)) * repeats
    parts = []
    for k, sudden in product(_DISPERSIONS, (True, False)):
        r = renewal.changing_r(len(reporting), _DAYS, generation, rng, sudden)
        outbreaks = renewal.simulate(r, generation, size, rng, k)
        cases = [
            renewal.report(infections, rng, *way)
            for infections, way in zip(outbreaks.infections, reporting, strict=True)
        ]
        parts.append((cases, r, outbreaks.weekly_r))
    return SimulatedSeries(*np.concatenate(parts, axis=1))


def score(
    method: Method, simulated: SimulatedSeries, prepare: Callable[[Floats], Counts] = Counts
) -> Score:
    """Score a method on the days for which it gives an estimate, after the first three weeks."""
    found = _run(method, map(prepare, simulated.cases))
    return score_bounds(found[..., _FIRST_SCORED:], _target(method, simulated)[:, _FIRST_SCORED:])


def score_last_days(
    method: Method, simulated: SimulatedSeries, prepare: Callable[[Floats], Counts]
) -> Score:
    """Score the estimate for the last day of the data, cut every fourth week."""
    ends = range(_FIRST_SCORED, _DAYS, 4 * WEEK)
    found = [_run(method, map(prepare, simulated.cases[:, :end]))[..., -1] for end in ends]
    return score_bounds(np.stack(found, axis=-1), simulated.weekly_r[:, [end - 1 for end in ends]])


def from_weekly_totals(cases: Floats) -> Counts:
    daily = daily_from_weekly(renewal.in_weekly_totals(cases))
    return Counts(daily, span=np.full(daily.size, float(WEEK)))


def from_batches(*report_days: int) -> Callable[[Floats], Counts]:
    """Report on some weekdays only, and repair that as a build does."""

    def prepare(cases: Floats) -> Counts:
        cleaned = clean(renewal.in_batches(cases, report_days))
        return Counts(cleaned.cases, span=cleaned.span)

    return prepare


def _run(method: Method, series: Iterable[Counts]) -> Floats:
    estimates = (method.run(counts, _ASSUMED, seed) for seed, counts in enumerate(series))
    return np.stack([(estimate.r, estimate.lo, estimate.hi) for estimate in estimates], axis=1)


def _target(method: Method, simulated: SimulatedSeries) -> Floats:
    """The true R at the time that a method speaks of: the day's, or that of the week around it."""
    lag = round(method.lag_days(_ASSUMED))
    if lag == 0:
        return simulated.daily_r
    padded = np.pad(simulated.weekly_r, ((0, 0), (_DAYS, _DAYS)), constant_values=np.nan)
    first = _DAYS + WEEK // 2 - lag
    return padded[:, first : first + _DAYS]


def score_bounds(found: Floats, truth: Floats) -> Score:
    scored = np.isfinite(found).all(axis=0) & np.isfinite(truth)
    (r, lo, hi), truth = found[:, scored], truth[scored]
    missed = np.maximum(lo - truth, 0) + np.maximum(truth - hi, 0)
    width = float(np.mean(hi - lo))
    return Score(
        coverage=float(np.mean(missed == 0)),
        interval_score=width + _PENALTY * float(missed.mean()),
        error=float(np.mean(np.abs(r - truth))),
        width=width,
    )


def checks(real: RealData) -> Iterator[Check]:
    by_size = [simulate_series(size, 3) for size in SIZES]
    scores = {
        name: [score(method, simulated) for simulated in by_size]
        for name, method in METHODS.items()
    }
    yield from headline_checks(scores[HEADLINE], scores["cori"])
    yield from _batch_checks(simulate_series(3000, 1))
    yield from _comparisons(scores)


def headline_checks(ours: list[Score], cori: list[Score]) -> Iterator[Check]:
    for size, each, other in zip(SIZES, ours, cori, strict=True):
        where, ratio = f"{HEADLINE} at {size:,} a day", each.interval_score / other.interval_score
        aim = between(0.92, 0.98, ".0%")
        yield own_target(f"{where}: coverage", each.coverage, aim, form=".1%")
        yield own_target(f"{where}: score over cori's", ratio, under(0.5), form=".2f")


def _comparisons(scores: dict[str, list[Score]]) -> Iterator[Check]:
    """Every method's figures. A row fails if that method would make the better headline."""
    remark = (
        "Mean interval score over the sizes, of which the headline's must be the lowest. Under it "
        "stand coverage (interval score) at 20, 300, 3,000 and 20,000 cases a day. Each method is "
        "held to the true R at its own lag."
    )
    means = {
        name: float(np.mean([each.interval_score for each in by_size]))
        for name, by_size in scores.items()
    }
    next_best = min(mean for name, mean in means.items() if name != HEADLINE)
    for name, by_size in scores.items():
        aim = under(next_best) if name == HEADLINE else above(means[HEADLINE])
        check = own_target(f"{name}, by size", means[name], aim, remark=remark)
        details = (f"{each.coverage:.1%} ({each.interval_score:.2f})" for each in by_size)
        yield replace(check, ours="\n".join((check.ours, *details)))


def _batch_checks(simulated: SimulatedSeries) -> Iterator[Check]:
    headline = METHODS[HEADLINE]
    error = score(METHODS["cori"], simulated, from_weekly_totals).error
    yield own_target("Weekly totals: cori's error", error, at_most(0.06), form=".3f")
    covering = at_least(0.9, ".0%")
    last = score_last_days(headline, simulated, from_weekly_totals).coverage
    quantity = "Weekly totals: coverage on the last day"
    yield own_target(quantity, last, covering, form=".1%")
    daily = score(headline, simulated)
    for name, prepare in (
        ("Weekly totals", from_weekly_totals),
        ("Weekly batches", from_batches(2)),
        ("No reports at weekends", from_batches(0, 1, 2, 3, 4)),
    ):
        found = score(headline, simulated, prepare)
        yield own_target(f"{name}: coverage", found.coverage, covering, form=".1%")
        widening = found.width / daily.width
        yield own_target(f"{name}: width over daily", widening, above(1), form=".2f")

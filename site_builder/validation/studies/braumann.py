"""Braumann et al. (2021): dispersion in Germany's districts in 2020, and a known r recovered.

RKI has revised 2020 since the paper and still does, so a near miss does not fail.
"""

from collections.abc import Iterator
from datetime import date

import numpy as np

from site_builder.analysis.superspreading.cluster_tracing import PAPER_PERIOD, trace
from site_builder.analysis.superspreading.sub_areas import smallest_areas
from site_builder.arrays import Floats
from site_builder.dispersion import Dispersion, estimate_dispersion, fit_tests
from site_builder.dispersion.goodness_of_fit import rejections
from site_builder.dispersion.moments import WEEK, trailing_sum
from site_builder.dispersion.offspring import MIDDLE_RATE, REPORTING_RATES
from site_builder.simulate.districts import ONE_STEP, one_generation
from site_builder.sources.model import Source, on_calendar
from site_builder.validation.check import (
    Check,
    Miss,
    RealData,
    between,
    near,
    not_reproduced,
    own_target,
    paper_claim,
    paper_figure,
    skipped,
)

TITLE = "Braumann et al. (2021): the dispersion of the individual reproduction number in Germany"

_FIRST_DAY, _LAST_DAY = date(2020, 3, 1), date(2020, 12, 26)
_TRUE_R = 0.1

_REVISED = "RKI has revised its counts for 2020 since the paper, which moves the last digits."
_MEAN_R = (
    "The printed mean is that of the unsmoothed ratio of national sums, taken to 26 December, "
    "and not that of the smoothed R which the paper defines."
)
_SUMMER = "The paper names June to October, but its figures are those of June to August."
_NOBODY = "The paper's own p and r give a higher chance than it prints."
_SELECTION = (
    "The counts hinge on which districts are selected, for which the paper's words and its "
    "equation 30 name different days. We follow the equation. The paper also misprints "
    "Meintanis's statistic and gives no formula for the second test."
)
_DELAY = (
    "The paper leaves the start and the time step of its simulation open, and gives no rule for "
    "reading off a delay. Ours is against the observed curve, which comes closest."
)


def checks(real: RealData) -> Iterator[Check]:
    yield from _recovery_checks()
    yield from _coverage_checks()
    counts = _district_counts(real("rki"))
    if counts is None:
        yield skipped("Germany in 2020: R, p and r", "rki", "1.036; 0.021-0.2; 0.02-0.25")
        yield skipped("Germany in 2020: goodness of fit", "rki", "8 and 2 of 45 days")
        yield skipped("Germany in 2020: cluster tracing", "rki", "7 to 30 days")
        return
    dispersion = estimate_dispersion(counts, draws=0)
    yield from _mean_checks(counts, dispersion)
    yield from _parameter_checks(dispersion)
    yield from _probability_checks(dispersion)
    yield from _fit_checks(counts)
    yield from _tracing_checks(dispersion)


def _recovery_checks() -> Iterator[Check]:
    """Medians of simulations with a true r of 0.1. The paper has no such study."""
    for cases, spread, r, tolerance in ((300, 0, 0.1, 0.005), (3000, 0.15, 0.005, 0.001)):
        plain, adjusted = np.median(
            _simulated(400, cases, spread, runs=40, draws=0)[..., 0], axis=0
        )
        setting = (
            f"Simulated with r = {_TRUE_R}, {cases:,} cases a district, R differing by {spread:.0%}"
        )
        yield own_target(f"{setting}: r", plain, near(r, tolerance), form=".3g")
        yield own_target(f"{setting}: adjusted r", adjusted, near(_TRUE_R, 0.02), form=".3g")


def _coverage_checks() -> Iterator[Check]:
    for districts, spread, name, lowest in (
        (400, 0, "r", 0.9),
        (24, 0, "r", 0.85),
        (400, 0.15, "adjusted r", 0.85),
        (24, 0.15, "adjusted r", 0.85),
    ):
        _, lo, hi = _simulated(districts, 300, spread, runs=300, draws=499)[:, int(spread > 0)].T
        known = np.isfinite(lo)
        covered = float(np.mean(((lo <= _TRUE_R) & (hi >= _TRUE_R))[known]))
        quantity = (
            f"Simulated, {districts} districts, R differing by {spread:.0%}: coverage of {name}"
        )
        yield own_target(f"{quantity}'s 95% interval", covered, between(lowest, 0.99))


def _simulated(districts: int, cases: float, spread: float, runs: int, draws: int) -> Floats:
    """By run; r and adjusted r; value, lower and upper limit. No overdispersion is infinite."""
    rng, results = np.random.default_rng(districts), []
    for run in range(runs):
        counts = one_generation(districts, cases, _TRUE_R / MIDDLE_RATE, spread, rng)
        found = estimate_dispersion(counts, ONE_STEP, draws=draws, seed=run).offspring(MIDDLE_RATE)
        results.append([(r.value[-1], r.lo[-1], r.hi[-1]) for r in (found.r, found.r_adjusted)])
    return np.where(np.isnan(results), np.inf, results)


def _district_counts(source: Source | None) -> Floats | None:
    areas = smallest_areas(source, source.by_id["germany"]) if source else []
    if not areas or min(area.last_date for area in areas) < _LAST_DAY:
        return None
    days = (_LAST_DAY - _FIRST_DAY).days + 1
    return np.column_stack(
        [on_calendar(area.reported, area.start, _FIRST_DAY, days) for area in areas]
    )


def _days(first: date, last: date) -> slice:
    return slice((first - _FIRST_DAY).days, (last - _FIRST_DAY).days + 1)


_ALL = _days(date(2020, 4, 1), date(2020, 12, 23))
_JUNE_TO_AUGUST = _days(date(2020, 6, 1), date(2020, 8, 31))
_JUNE_TO_OCTOBER = _days(date(2020, 6, 1), date(2020, 10, 31))
_OCTOBER = _days(date(2020, 10, 1), date(2020, 10, 31))
_AUTUMN = _days(date(2020, 10, 1), date(2020, 12, 23))


def _revisable(quantity: str, ours: float, printed: float, drift: float) -> Check:
    miss = Miss(_REVISED, near(printed, drift))
    check = paper_figure(quantity, ours, f"{printed:g}", miss=miss)
    # Rounding to one digit, as in 0.2, would allow more than a revision does.
    return (
        check if miss.expected.holds(ours) else not_reproduced(quantity, ours, check.printed, miss)
    )


def _mean_checks(counts: Floats, dispersion: Dispersion) -> Iterator[Check]:
    mean = dispersion.moments.mean[_ALL].mean()
    yield not_reproduced("Mean R from April", mean, "1.036", Miss(_MEAN_R, near(1.0335, 0.002)))
    weeks = trailing_sum(np.nansum(counts, axis=1), WEEK)
    growth = weeks[_ALL.start :] / weeks[_ALL.start - dispersion.lag : -dispersion.lag]
    yield _revisable("Mean ratio of national sums, to 26 December", growth.mean(), 1.036, 0.003)


def _parameter_checks(dispersion: Dispersion) -> Iterator[Check]:
    by_rate = [dispersion.offspring(rate) for rate in REPORTING_RATES]
    p, r = np.array([(own.p.value, own.r.value) for own in by_rate]).swapaxes(0, 1)
    summer = r[1, _JUNE_TO_AUGUST]
    for quantity, values, lowest, highest in (
        ("p, April to December", p[:, _ALL], 0.021, 0.2),
        ("r, April to December", r[:, _ALL], 0.02, 0.25),
        ("r, June to August", r[:, _JUNE_TO_AUGUST], 0.025, 0.22),
        ("r at 35% reported, June to August", summer, 0.044, 0.157),
    ):
        yield _revisable(f"Lowest {quantity}", values.min(), lowest, round(0.1 * lowest, 3))
        yield _revisable(f"Highest {quantity}", values.max(), highest, round(0.05 * highest, 3))
    yield _revisable("Mean r at 35% reported, June to August", summer.mean(), 0.095, 0.002)
    quantity, mean = "Mean r at 35% reported, June to October", r[1, _JUNE_TO_OCTOBER].mean()
    yield not_reproduced(quantity, mean, "0.095", Miss(_SUMMER, near(0.0999, 0.002)))


def _probability_checks(dispersion: Dispersion) -> Iterator[Check]:
    by_rate = {rate: dispersion.offspring(rate) for rate in REPORTING_RATES}
    nobody = np.array([own.probability(0, 0) for own in by_rate.values()])
    summer, autumn = nobody[:, _JUNE_TO_AUGUST].max(), nobody[:, _AUTUMN].mean()
    miss = Miss(_NOBODY, near(0.92, 0.01))
    yield not_reproduced("Highest P(0), June to August", summer, "0.8", miss)
    yield paper_claim("Mean P(0) from October", autumn, "0.8-0.9", between(0.8, 0.9))
    for rate, own in by_rate.items():
        few, many = own.probability(1, 5)[_JUNE_TO_AUGUST], own.probability(20)[_OCTOBER]
        reported = f"at {rate:.0%} reported"
        # The ranges take in what rounds to their ends.
        yield paper_claim(
            f"Mean P(1-5) {reported}, June to August",
            few.mean(),
            "0.1-0.2",
            between(0.095, 0.2),
            miss=Miss(_REVISED, between(0.09, 0.2)),
        )
        yield paper_claim(
            f"October's peak of P(20+) {reported}",
            many.max(),
            "0.015-0.02",
            between(0.0145, 0.0205),
            miss=Miss(_REVISED, between(0.014, 0.021)),
        )


def _fit_checks(counts: Floats) -> Iterator[Check]:
    tests = fit_tests(counts)
    by_meintanis, by_best = rejections(tests)
    for quantity, ours, expected, printed in (
        ("Days with a test of fit", len(tests), 53, "45"),
        ("Rejections by Meintanis's test", by_meintanis, 15, "8"),
        ("Rejections by the test after Best et al.", by_best, 11, "2"),
    ):
        yield not_reproduced(quantity, ours, printed, Miss(_SELECTION, near(expected, 5)))


def _tracing_checks(dispersion: Dispersion) -> Iterator[Check]:
    tracing = trace(dispersion, _days(*PAPER_PERIOD), trials=1000, seed=0)
    for size, rate, expected, printed, meaning in (
        (20, 0.2, 4, "7", near(7, 0.5)),
        (20, 0.5, 5, "7", near(7, 0.5)),
        (5, 0.2, 11, "14", near(14, 0.5)),
        (5, 0.5, 28, "almost a month", between(27, 29)),
    ):
        scenario = tracing.scenarios[rate, size]
        setting = f"Tracing clusters of {size}+ at {rate:.0%} reported"
        delay = scenario.delay(tracing.observed) or 0
        miss = Miss(_DELAY, near(expected, 1))
        yield paper_claim(f"{setting}: days gained", delay, printed, meaning, miss=miss)
        simulated = scenario.mean[-1] / scenario.expected[-1]
        yield own_target(f"{setting}: simulated over exact mean", simulated, near(1, 0.04))

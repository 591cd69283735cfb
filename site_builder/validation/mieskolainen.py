"""The infection fatality rates of Mieskolainen et al., from the counts that they print."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from site_builder.analysis.severity.surveys import BEST, PRINTED, Comparison, compare_surveys
from site_builder.arrays import Floats
from site_builder.severity.delays.distributions import COVID_DELAYS
from site_builder.severity.model import Interval, Survey
from site_builder.severity.pooling.combining import COMBINERS, HEADLINE
from site_builder.severity.survey.beta import FLAT, JEFFREYS
from site_builder.severity.survey.intervals import METHODS, RECOMMENDED, implied_infections
from site_builder.severity.survey.population import simulate_populations
from site_builder.severity.survey.posterior import ratio_density
from site_builder.sources.surveys.printed import GANGELT
from site_builder.validation import mieskolainen_tables as printed
from site_builder.validation.check import Check, Outcome, RealData

TITLE = "Mieskolainen et al. (2020): infection fatality rates"

_GANGELT = Survey(GANGELT.deaths[0], GANGELT.population, GANGELT.positives, GANGELT.tested)
_RUNS = 1_000_000
_UNPRINTED_DEATHS = (
    "The paper does not print the deaths at its best delays. Ours are interpolated from table 5, "
    "so these rows can only come close."
)
_UNPRINTED_SERIES = (
    "These come from daily series that the paper does not print. The tests hold Los Angeles, "
    "Stockholm and Gangelt's deaths to the authors' files; Geneva's file gives 8 to 12 fewer."
)


def checks(real: RealData) -> Iterator[Check]:
    yield from _population()
    for method in printed.TABLE_3:
        yield _table_3(method)
    yield from _gangelt_and_delays()
    comparisons = {delay: compare_surveys(PRINTED, delay) for delay in PRINTED.delays}
    surveys = [study.survey for study in comparisons["7"].studies]
    yield _row("Table 5, prevalences (%)", [_two_digits(s.prevalence) for s in surveys],
               printed.TABLE_5, 1e-9, shown="as printed")  # fmt: skip
    yield Check("Table 5, deaths", "44 counts", "", "", "not reproduced", _UNPRINTED_SERIES)
    for column, (delay, comparison) in enumerate(comparisons.items()):
        yield from _table_6(comparison, delay, column)
    for delay in printed.TABLE_7:
        yield from _table_7(comparisons[delay], delay, list(COMBINERS))
    yield _row("Table 8, δλ (%)", [_two_digits(s.positives_uncertainty) for s in surveys],
               printed.TABLE_8, 1e-9, shown="as printed")  # fmt: skip
    yield Check("Table 8, delays and δγ", "11 of each", "", "", "not reproduced", _UNPRINTED_SERIES)


def quick_checks() -> Iterator[Check]:
    """The rows that are fast enough for every build."""
    yield from map(_table_3, (RECOMMENDED, "wilson"))
    yield from _table_7(compare_surveys(PRINTED, "7"), "7", [HEADLINE])


def _row(
    quantity: str,
    ours: ArrayLike,
    expected: Sequence[float],
    tolerance: ArrayLike,
    *,
    shown: str = "",
    why_not: str = "",
) -> Check:
    """Several numbers of one printed row, all of which must hold."""
    values = np.asarray(ours, dtype=np.float64)
    outcome: Outcome = "not reproduced" if why_not else "ok"
    if not (np.abs(values - expected) <= tolerance).all():
        outcome = "FAILED"
    theirs = ", ".join(f"{value:g}" for value in expected)
    found = ", ".join(f"{value:.{5 if value >= 100 else 3}g}" for value in values)
    return Check(quantity, theirs, found, shown or f"±{tolerance!s}", outcome, why_not)


def _percent(*rates: float | None) -> list[float]:
    return [math.nan if rate is None else 100 * rate for rate in rates]


def _ends(*intervals: Interval) -> list[float]:
    return _percent(*(end for interval in intervals for end in (interval.lo, interval.hi)))


def _two_digits(share: float) -> float:
    return float(f"{100 * share:.2g}")


def _summary(values: ArrayLike) -> Floats:
    runs = np.asarray(values)
    return np.append(runs.mean(), np.percentile(runs, (16, 84, 2.5, 97.5)))


def _population() -> Iterator[Check]:
    # The paper's text holds the number tested fixed, but its table 2 needs it random.
    people = simulate_populations(_GANGELT, _RUNS, 0, fixed_sample=False).people
    for cell, expected in printed.TABLE_2.items():
        quantity = f"Table 2, cell {''.join(map(str, cell))}: mean, 68% and 95% range"
        ours = _summary(people[:, *cell])
        yield _row(quantity, ours, expected, (1.2, 3, 3, 3, 3), shown="±1.2, ranges ±3")
    runs = simulate_populations(_GANGELT, _RUNS, 0)
    true, surveyed = (100 * _summary(ifr) for ifr in (runs.true_ifr, runs.surveyed_ifr))
    yield _row("Figure 3, whole population (%)", true, (0.37, 0.22, 0.51, 0.11, 0.67), 0.015)
    yield _row("Figure 3, from the survey (%)", surveyed, (0.37, 0.23, 0.51, 0.11, 0.68), 0.015)


def _table_3(method: str) -> Check:
    ours = _ends(*(METHODS[method].interval(_GANGELT, level) for level in (0.68, 0.95)))
    quantity = f"Table 3, Gangelt, {method}: 68% and 95% ends (%)"
    return _row(quantity, ours, printed.TABLE_3[method], 0.006)


def _gangelt_and_delays() -> Iterator[Check]:
    for name, prior, expected in (
        ("Jeffreys", JEFFREYS, (0.34, 0.4, 0.16, 0.74)),
        ("flat", FLAT, (0.37, 0.42, 0.18, 0.78)),
    ):
        density = ratio_density(_GANGELT, prior)
        ours = _percent(density.mode, density.mean) + _ends(density.interval())
        yield _row(f"Figure 4, {name} prior: mode, mean, 95% ends (%)", ours, expected, 0.006)
    infections = implied_infections(6575, METHODS["wilson"].interval(_GANGELT, 0.95))
    millions = np.array(infections, dtype=np.float64) / 1e6
    yield _row("Infected in Germany, and 95% ends (millions)", millions, (1.8, 0.9, 3.7), 0.05)
    for (step, delay), pair in zip(COVID_DELAYS._asdict().items(), printed.FIGURE_12, strict=True):
        quantity = f"Figure 12, {step.replace('_', ' ')}: scale, shape"
        yield _row(quantity, (math.exp(delay.log_scale), delay.shape), pair, 0.05)


def _when(delay: str) -> str:
    return "best delay" if delay == BEST else f"{delay} days"


def _table_6(comparison: Comparison, delay: str, column: int) -> Iterator[Check]:
    for study in comparison.studies:
        quantity = f"Table 6, {study.record.name}, {_when(delay)}: mean, 95% ends (%)"
        ours = _percent(study.interval.estimate) + _ends(study.interval)
        expected = printed.TABLE_6[study.record.name][column]
        if delay == BEST:
            yield _row(quantity, ours, expected, 0.04, why_not=_UNPRINTED_DEATHS)
        else:
            tolerance = np.maximum(0.015, 0.025 * np.array(expected))
            yield _row(quantity, ours, expected, tolerance, shown="±0.015 or 2.5%")


def _table_7(comparison: Comparison, delay: str, methods: Sequence[str]) -> Iterator[Check]:
    wide, narrow = comparison.combination, compare_surveys(PRINTED, delay, 0.68).combination
    tolerance, why_not = (0.02, _UNPRINTED_DEATHS) if delay == BEST else (0.01, "")
    for key in methods:
        quantity = f"Table 7, {key}, {_when(delay)}: mode, mean, 68% and 95% ends (%)"
        ours = _percent(wide.modes.get(key), wide.intervals[key].estimate)
        ours += _ends(narrow.intervals[key], wide.intervals[key])
        yield _row(quantity, ours, printed.TABLE_7[delay][key], tolerance, why_not=why_not)

"""The infection fatality rates of Mieskolainen et al., from the counts that they print."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from site_builder.analysis.severity.surveys import BEST, PRINTED, Comparison, compare_surveys
from site_builder.arrays import Floats
from site_builder.severity.delays.distributions import COVID_DELAYS
from site_builder.severity.model import Interval, Survey
from site_builder.severity.pooling.combining import COMBINERS
from site_builder.severity.survey.beta import FLAT, JEFFREYS
from site_builder.severity.survey.intervals import METHODS, implied_infections
from site_builder.severity.survey.population import simulate_populations
from site_builder.severity.survey.posterior import ratio_density
from site_builder.sources.surveys.printed import GANGELT
from site_builder.validation import mieskolainen_tables as printed
from site_builder.validation.check import (
    Check,
    Miss,
    RealData,
    Tolerance,
    near,
    not_computed,
    not_reproduced,
    paper_figure,
)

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
_SIMULATED = "The paper's figures come from a simulation, and so do ours."
_INTEGRATED = (
    "The paper prints its deaths rounded, and its last digit depends on how finely it integrates."
)
_ON_THE_EDGE = Tolerance(
    "Two of Table 3's 56 ends, both from simulations, just miss rounding as printed.",
    0.006,
)


def checks(real: RealData) -> Iterator[Check]:
    yield from _population()
    for method in printed.TABLE_3:
        yield _table_3(method)
    yield from _gangelt_and_delays()
    comparisons = {delay: compare_surveys(PRINTED, delay) for delay in PRINTED.delays}
    surveys = [each.survey for each in comparisons["7"].estimates]
    prevalences = _percent(*(survey.prevalence for survey in surveys))
    yield paper_figure("Table 5, prevalences (%)", prevalences, _join(printed.TABLE_5), form=".3g")
    yield not_computed("Table 5, deaths", "44 counts", _UNPRINTED_SERIES)
    for column, (delay, comparison) in enumerate(comparisons.items()):
        yield from _table_6(comparison, delay, column)
    for delay in printed.TABLE_7:
        yield from _table_7(comparisons[delay], delay, list(COMBINERS))
    errors = _percent(*(survey.positives_uncertainty for survey in surveys))
    yield paper_figure("Table 8, δλ (%)", errors, _join(printed.TABLE_8), form=".3g")
    yield not_computed("Table 8, delays and δγ", "11 of each", _UNPRINTED_SERIES)


def _join(numbers: Sequence[float], form: str = "g") -> str:
    return ", ".join(f"{number:{form}}" for number in numbers)


def _rates(
    quantity: str, ours: ArrayLike, theirs: Sequence[float], tolerance: Tolerance | None = None
) -> Check:
    """A row of percentages, which the paper prints to two decimals."""
    return paper_figure(quantity, ours, _join(theirs, ".2f"), tolerance=tolerance, form=".3f")


def _interpolated(
    quantity: str, ours: ArrayLike, theirs: Sequence[float], distance: float
) -> Check:
    miss = Miss(_UNPRINTED_DEATHS, near(theirs, distance))
    return not_reproduced(quantity, ours, _join(theirs, ".2f"), miss, form=".3f")


def _percent(*rates: float | None) -> list[float]:
    return [math.nan if rate is None else 100 * rate for rate in rates]


def _ends(*intervals: Interval) -> list[float]:
    return _percent(*(end for interval in intervals for end in (interval.lo, interval.hi)))


def _summary(values: ArrayLike) -> Floats:
    runs = np.asarray(values)
    return np.append(runs.mean(), np.percentile(runs, (16, 84, 2.5, 97.5)))


def _population() -> Iterator[Check]:
    # The paper's text holds the number tested fixed, but its table 2 needs it random.
    people = simulate_populations(_GANGELT, _RUNS, 0, fixed_sample=False).people
    for cell, expected in printed.TABLE_2.items():
        quantity = f"Table 2, cell {''.join(map(str, cell))}: mean, 68% and 95% range"
        ours = _summary(people[:, *cell])
        noise = Tolerance(
            _SIMULATED,
            np.minimum((1.2, 3, 3, 3, 3), 0.02 * np.array(expected)),
            "±1.2, ranges ±3 or 2%",
        )
        tolerance = None if cell[-1] else noise  # the few deaths round as printed
        yield paper_figure(quantity, ours, _join(expected), tolerance=tolerance, form=".5g")
    runs = simulate_populations(_GANGELT, _RUNS, 0)
    true, surveyed = (100 * _summary(ifr) for ifr in (runs.true_ifr, runs.surveyed_ifr))
    noise = Tolerance(_SIMULATED, 0.015)
    yield _rates("Figure 3, whole population (%)", true, (0.37, 0.22, 0.51, 0.11, 0.67), noise)
    yield _rates("Figure 3, from the survey (%)", surveyed, (0.37, 0.23, 0.51, 0.11, 0.68), noise)


def _table_3(method: str) -> Check:
    ours = _ends(*(METHODS[method].interval(_GANGELT, level) for level in (0.68, 0.95)))
    tolerance = _ON_THE_EDGE if method in ("lr_mc", "boot_bc") else None
    quantity = f"Table 3, Gangelt, {method}: 68% and 95% ends (%)"
    return _rates(quantity, ours, printed.TABLE_3[method], tolerance)


def _gangelt_and_delays() -> Iterator[Check]:
    for name, prior, expected in (
        ("Jeffreys", JEFFREYS, (0.34, 0.4, 0.16, 0.74)),
        ("flat", FLAT, (0.37, 0.42, 0.18, 0.78)),
    ):
        density = ratio_density(_GANGELT, prior)
        ours = _percent(density.mode, density.mean) + _ends(density.interval())
        yield _rates(f"Figure 4, {name} prior: mode, mean, 95% ends (%)", ours, expected)
    infections = implied_infections(6575, METHODS["wilson"].interval(_GANGELT, 0.95))
    millions = np.array(infections, dtype=np.float64) / 1e6
    yield paper_figure("Infected in Germany, and 95% ends (millions)", millions, "1.8, 0.9, 3.7")
    for (step, delay), pair in zip(COVID_DELAYS._asdict().items(), printed.FIGURE_12, strict=True):
        quantity = f"Figure 12, {step.replace('_', ' ')}: scale, shape"
        yield paper_figure(quantity, (math.exp(delay.log_scale), delay.shape), _join(pair))


def _when(delay: str) -> str:
    return "best delay" if delay == BEST else f"{delay} days"


def _table_6(comparison: Comparison, delay: str, column: int) -> Iterator[Check]:
    for each in comparison.estimates:
        quantity = f"Table 6, {each.record.name}, {_when(delay)}: mean, 95% ends (%)"
        ours = _percent(each.interval.estimate) + _ends(each.interval)
        expected = printed.TABLE_6[each.record.name][column]
        if delay == BEST:
            yield _interpolated(quantity, ours, expected, 0.04)
        else:
            distance = np.maximum(0.015, 0.025 * np.array(expected))
            yield _rates(
                quantity, ours, expected, Tolerance(_INTEGRATED, distance, "±0.015 or 2.5%")
            )


def _table_7(comparison: Comparison, delay: str, methods: Sequence[str]) -> Iterator[Check]:
    wide, narrow = comparison.combination, compare_surveys(PRINTED, delay, 0.68).combination
    for key in methods:
        quantity = f"Table 7, {key}, {_when(delay)}: mode, mean, 68% and 95% ends (%)"
        ours = _percent(wide.modes.get(key), wide.intervals[key].estimate)
        ours += _ends(narrow.intervals[key], wide.intervals[key])
        if delay == BEST:
            yield _interpolated(quantity, ours, printed.TABLE_7[delay][key], 0.02)
        else:
            yield _rates(quantity, ours, printed.TABLE_7[delay][key], Tolerance(_INTEGRATED, 0.01))

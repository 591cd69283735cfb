"""Johnson et al. (2021): the momentum and generation models, on Austria, Croatia and Czechia.

The paper uses the ECDC's counts, and these checks Johns Hopkins'. Where that or the paper's wording
leaves a figure out of reach, ours is held to what an independent implementation gives. That is
also where the own targets come from.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
from scipy.special import gammaincinv, ndtri

from site_builder.arrays import Floats
from site_builder.dispersion.lorenz import transmission_share
from site_builder.forecast.renewal_paths import days_needed
from site_builder.rt import generation, momentum
from site_builder.rt.johnson.dispersion import COVID_K
from site_builder.rt.johnson.generation_model import count_generations, prior
from site_builder.rt.johnson.posterior import quantiles
from site_builder.rt.johnson.sampler import exact_momentum
from site_builder.rt.johnson.widening import cori_posterior, widening
from site_builder.rt.johnson.window import (
    PRIOR_SCALE,
    PRIOR_SHAPE,
    cut_windows,
    layout_for,
    on_days,
    weekly_means,
)
from site_builder.rt.model import Counts, Estimate
from site_builder.validation.check import (
    Check,
    Miss,
    RealData,
    Tolerance,
    above,
    between,
    near,
    not_reproduced,
    own_target,
    paper_claim,
    paper_figure,
    skipped,
)
from site_builder.validation.experiments.johnson import (
    BOUNDS_90,
    PAPER,
    Backtest,
    backtest,
    simulation_study,
)
from site_builder.validation.published import published_cases

TITLE = "Johnson et al. (2021): Disease momentum"

_FIRST_DAY, _LAST_DAY = date(2020, 1, 22), date(2020, 11, 7)
_JUNE_15, _OCTOBER_31 = date(2020, 6, 15), date(2020, 10, 31)
_ORIGINS = range((date(2020, 4, 1) - _FIRST_DAY).days, (_OCTOBER_31 - _FIRST_DAY).days + 1)
_COUNTRIES = ("austria", "croatia", "czechia")
# Coverage of the 50% and 90% intervals: as printed, read literally, and in the nearest reading.
_TABLE_2 = {
    ("austria", "momentum"): ((0.46, 0.79), (0.30, 0.66), (0.43, 0.76)),
    ("austria", "generation"): ((0.47, 0.73), (0.30, 0.56), (0.37, 0.67)),
    ("austria", "cori"): ((0.16, 0.38), (0.14, 0.26), (0.20, 0.41)),
    ("croatia", "momentum"): ((0.48, 0.85), (0.26, 0.67), (0.45, 0.81)),
    ("croatia", "generation"): ((0.49, 0.77), (0.18, 0.54), (0.31, 0.76)),
    ("croatia", "cori"): ((0.18, 0.47), (0.08, 0.25), (0.22, 0.46)),
    ("czechia", "momentum"): ((0.40, 0.69), (0.29, 0.54), (0.38, 0.62)),
    ("czechia", "generation"): ((0.39, 0.66), (0.23, 0.49), (0.33, 0.58)),
    ("czechia", "cori"): ((0.12, 0.32), (0.12, 0.27), (0.14, 0.38)),
}
_READINGS = {
    "literal": (
        "Table 2 does not reproduce: forecasts of the 7-day mean a week ahead cover less often "
        "than it says. The paper uses the ECDC's counts and leaves its target open. Its conclusion "
        "holds: superspreading about doubles the coverage, which still falls short."
    ),
    "nearest": (
        "Pooling days 1 to 7 comes nearer to Table 2. But this reading was picked from many "
        "for that reason, so it is no evidence of what the authors did."
    ),
}
_WIDER = "Our intervals for R widen by more than the paper's text says; it prints no exact figure."
_POOLED_K = (
    "The paper does not say how it pools the values of k. We draw one for each person, and an "
    "independent implementation of that agrees with ours."
)
_SIMULATED_WIDTH = (
    "The width grows by more than the paper's text says, as it does on Austria's counts. An "
    "independent implementation agrees with ours, and we have not found the cause."
)
_DYING_OUT = "The paper gives no number, and calls the coverage somewhat worse than nominal."
_LAST_DIGIT = Tolerance("The exact value is 98.829, which the paper seems to cut off.", 0.01)
TOP_TENTH = Miss(
    "The printed share belongs to k = 0.083, not to the paper's 0.072.", near(87.58, 0.05)
)


def checks(real: RealData) -> Iterator[Check]:
    yield from quick_checks()
    yield from _simulation_checks()
    source = real("jhu")
    for country in _COUNTRIES:
        cases = published_cases(source, country, _FIRST_DAY, _LAST_DAY)
        if cases is None:
            yield skipped(f"{country.title()}: estimates and forecasts", "jhu", "Table 2")
            continue
        runs = {name: backtest(name, cases, _ORIGINS) for at, name in _TABLE_2 if at == country}
        yield from _coverage_checks(country, runs)
        if country == "austria":
            yield from _forecast_width_checks(runs)
            yield from _estimate_checks(cases)
            yield from _sampler_checks(cases)


def quick_checks() -> Iterator[Check]:
    """The figures that need neither data nor simulation."""
    layout = layout_for(PAPER)
    mean = layout.generation_days
    quantity = "Length of a generation, days"
    yield paper_figure(quantity, mean, "4.87")
    yield own_target(quantity, mean, near(4.86867, 1e-5), form=".6g")
    within = 100 * np.clip(mean - np.arange(layout.lags), 0, 1) @ layout.weights
    quantity = "Transmission within that time, %"
    yield paper_figure(quantity, within, "64")
    yield own_target(quantity, within, near(63.9, 0.1))
    prior_mean = PRIOR_SCALE / (PRIOR_SHAPE - 1)
    yield paper_claim("Prior of R: mean", prior_mean, "2.6", near(2.6, 0.005))
    yield paper_claim("Prior of R: sd", prior_mean / np.sqrt(PRIOR_SHAPE - 2), "2", near(2, 0.005))
    alpha, beta = prior(COVID_K + 1e-12)  # from the formula for any k, not the printed constants
    yield paper_figure("Generation model's prior: α", alpha, "98.82", tolerance=_LAST_DIGIT)
    yield paper_figure("Generation model's prior: β", beta, "3.74")
    yield from _lorenz_checks()
    steady = generation(np.full(30, 1000.0))
    thumb = 2 * ndtri(0.975) / np.sqrt(COVID_K * 1000 * layout.observed_days)
    ratio = (steady.hi[-1] - steady.lo[-1]) / thumb
    quantity = "Width at 1,000 cases a day over equation 1.1"
    yield paper_claim(quantity, ratio, "about 1", near(1, 0.05))


def _lorenz_checks() -> Iterator[Check]:
    quantity = "Transmission by the top {}% of cases{}, %"
    tenth, fifth = 100 * transmission_share([0.1, 0.2], COVID_K)
    yield paper_figure(quantity.format(10, ""), tenth, "84.6", miss=TOP_TENTH)
    yield paper_figure(quantity.format(20, ""), fifth, "98")
    yield own_target(quantity.format(20, ""), fifth, near(97.97, 0.05))
    tenth, fifth = 100 * transmission_share([0.1, 0.2], "random")
    miss = Miss(_POOLED_K, near(80.1, 0.5))
    yield paper_figure(quantity.format(10, ", random k"), tenth, "81", miss=miss)
    yield paper_figure(quantity.format(20, ", random k"), fifth, "95")


def _simulation_checks() -> Iterator[Check]:
    """The paper's Appendix B."""
    studies = {r: simulation_study(r, 0.1) for r in (0.7, 1, 1.5)}
    quantity = "Simulated, k = 0.1, R = {}: coverage of the 90% interval"
    dwindling = studies[0.7][0]
    yield own_target(quantity.format(0.7), dwindling, near(0.53, 0.08), remark=_DYING_OUT)
    for r in (1, 1.5):
        yield paper_claim(quantity.format(r), studies[r][0], "nominal", near(0.9, 0.03))
    yield paper_claim(
        "Simulated, R = 1: width at k = 0.1 over k = 10",
        studies[1][1] / simulation_study(1, 10)[1],
        "about 2.5",
        near(2.5, 0.25),
        miss=Miss(_SIMULATED_WIDTH, near(3.1, 0.4)),
        form=".3g",
    )


def _coverage_checks(country: str, runs: dict[str, Backtest]) -> Iterator[Check]:
    for model, run in runs.items():
        printed, *expected = _TABLE_2[country, model]
        for (reading, why), ours, held in zip(
            _READINGS.items(), (run.literal, run.nearest), expected, strict=True
        ):
            for at, level in enumerate((50, 90)):
                quantity = f"{country.title()}, {model}: {level}% coverage, {reading}"
                miss = Miss(why, near(held[at], 0.03))
                yield not_reproduced(quantity, ours[at], f"{printed[at]:.2f}", miss, form=".2f")


def _forecast_width_checks(runs: dict[str, Backtest]) -> Iterator[Check]:
    cori, momentum_run = runs["cori"], runs["momentum"]
    day = float(np.median(momentum_run.day_width / cori.day_width))
    week = float(np.median(momentum_run.mean_width / cori.mean_width))
    simple = float(np.median(runs["generation"].mean_width / cori.mean_width))
    for name, ratio, words, meaning, expected in (
        ("momentum, day 7", day, "2 to 3", between(2, 3), 2.4),
        ("momentum, weekly mean", week, "2 to 3", between(2, 3), 2.6),
        ("generation, weekly mean", simple, "wider still", above(round(week, 2)), 3.8),
    ):
        quantity = f"Austria: forecast's width over Cori's, {name}"
        yield paper_claim(quantity, ratio, words, meaning, form=".3g")
        yield own_target(quantity, ratio, near(expected, 0.15), form=".3g")


def _estimate_checks(cases: Floats) -> Iterator[Check]:
    """R in Austria, from its cases since 22 January 2020."""
    yield from _interval_checks(cases)
    until_october = Counts(cases[: _day(_OCTOBER_31) + 1])
    means = weekly_means(until_october)
    alpha, beta = count_generations(*means, layout_for(PAPER)).posterior(COVID_K)
    for name, values, expected in (
        ("7-day mean", means[0], 3637.4286),
        ("α", alpha, 29870.391),
        ("β", beta, 1469.207),
    ):
        quantity = f"Austria, {_OCTOBER_31}: {name}"
        yield own_target(quantity, values[-1], near(expected, 0.001), form=".8g")
    cori = widening(until_october, PAPER).cori
    yield from _last_day_checks(f"{_OCTOBER_31}, Cori", cori, (1.4270, 1.4109, 1.4433), 1e-4)
    for day, (r, lo, hi) in (
        (_JUNE_15, (1.020, 0.783, 1.387)),
        (_OCTOBER_31, (1.421, 1.366, 1.478)),
    ):
        estimate = momentum(cases[: _day(day) + 1], k="random")
        yield from _last_day_checks(f"{day}, random k", estimate, (r, lo, hi), 0.03 * (hi - lo))


def _interval_checks(cases: Floats) -> Iterator[Check]:
    means, layout = weekly_means(Counts(cases)), layout_for(PAPER)
    windows, sums = cut_windows(*means, layout), count_generations(*means, layout)
    shape, rate = cori_posterior(windows)
    cori, fast, simple = (
        on_days(bounds, days, cases.size)[:, _ORIGINS]
        for bounds, days in (
            (gammaincinv(shape, BOUNDS_90[:, None]) / rate, windows.days),
            (quantiles(windows, [COVID_K], BOUNDS_90)[0], windows.days),
            (sums.quantiles([COVID_K], BOUNDS_90), sums.days),
        )
    )
    for name, (lo, hi), expected in (("momentum", fast, 3.5), ("generation", simple, 4.1)):
        ratio = float(np.median((hi - lo) / (cori[1] - cori[0])))
        quantity = f"Austria: width for R over Cori's, {name}"
        miss = Miss(_WIDER, near(expected, 0.15))
        yield paper_claim(quantity, ratio, "2 to 3", between(2, 3), miss=miss, form=".3g")
    below = fast[1] < 1  # from 1 April
    first = int(below.argmax())
    length = int(below[first:].argmin())
    quantity = "Austria: spring's 90% intervals below 1, {}"
    yield own_target(quantity.format("first day in April"), first + 1, near(11, 2))
    last_in_may = first + length - 30
    quantity = quantity.format("last day in May")
    yield paper_claim(quantity, last_in_may, "early May", between(1, 10))
    yield own_target(quantity, last_in_may, near(10, 2))


def _sampler_checks(cases: Floats) -> Iterator[Check]:
    window = cases[: _day(_JUNE_15) + 1][-days_needed(PAPER) :]
    for assumptions, (r, lo, hi) in (
        (PAPER, (1.037, 0.771, 1.427)),
        (replace(PAPER, k="random"), (1.020, 0.783, 1.387)),
    ):
        estimate = exact_momentum(Counts(window), assumptions, seed=0)
        name = f"{_JUNE_15}, sampler, k = {assumptions.k}"
        yield from _last_day_checks(name, estimate, (r, lo, hi), 0.03 * (hi - lo))


def _last_day_checks(
    name: str, estimate: Estimate, expected: tuple[float, float, float], tolerance: float
) -> Iterator[Check]:
    ours = estimate.r[-1], estimate.lo[-1], estimate.hi[-1]
    for part, value, held in zip(("R", "lower bound", "upper bound"), ours, expected, strict=True):
        quantity = f"Austria, {name}: {part}"
        yield own_target(quantity, value, near(held, round(tolerance, 4)), form=".5g")


def _day(when: date) -> int:
    return (when - _FIRST_DAY).days

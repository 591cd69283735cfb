"""Forecasts by simulation: Johnson et al.'s (2021) momentum, generation and Cori models.

Each path keeps one draw of R from the posterior. The models run on trailing 7-day means, so what
they simulate day by day is that mean, and a week's total is 7 times the value on its last day.
"""

import math
from collections.abc import Sequence

import numpy as np

from site_builder.arrays import Floats
from site_builder.rt.johnson.dispersion import k_values
from site_builder.rt.johnson.draws import draw_posterior
from site_builder.rt.johnson.generation_model import cases_between, count_generations
from site_builder.rt.johnson.widening import cori_posterior
from site_builder.rt.johnson.window import Layout, cut_windows, layout_for, weekly_means
from site_builder.rt.model import Assumptions, Counts
from site_builder.rt.windows import WEEK
from site_builder.simulate.momentum import carry_on, draw_cases, draw_momentum

MODELS = ("momentum", "generation", "cori")


def days_needed(assumptions: Assumptions) -> int:
    """How many known days in a row a forecast rests on."""
    return layout_for(assumptions).days + WEEK - 1


def weekly_totals(
    model: str,
    cases: Floats,
    ends: Sequence[int],
    assumptions: Assumptions,
    seed: int,
    draws: int = 500,
) -> Floats:
    """Draws (rows) of the cases in the weeks that end ``ends`` days after the last of ``cases``.

    Unknown days at the end of ``cases`` are forecast too. The result is NaN if too few days before
    them are known.
    """
    known = np.flatnonzero(~np.isnan(cases))
    last = int(known[-1]) + 1 if known.size else 0
    ahead = np.asarray(ends) + cases.size - last
    paths = simulate_paths(model, cases[:last], int(ahead.max()), assumptions, seed, draws)
    if model == "generation":  # its generations are spread evenly over days, and summed
        return np.stack([paths[:, max(end - WEEK, 0) : end].sum(axis=1) for end in ahead], axis=1)
    return np.asarray(WEEK * paths[:, ahead - 1])


def simulate_paths(
    model: str, cases: Floats, days: int, assumptions: Assumptions, seed: int, draws: int
) -> Floats:
    """Draws (rows) of the model's incidence on each of the ``days`` days after ``cases``."""
    simulate = {"momentum": _momentum, "generation": _generation, "cori": _cori}[model]
    ks = [np.inf] if model == "cori" else k_values(assumptions.k)
    needed, layout = days_needed(assumptions), layout_for(assumptions)
    recent = np.array(cases[-needed:], dtype=np.float64)
    if recent.size < needed or np.isnan(recent).any():
        return np.full((draws, days), np.nan)
    means = weekly_means(Counts(recent))[0][WEEK - 1 :]
    rng, each = np.random.default_rng(seed), math.ceil(draws / len(ks))
    paths = np.hstack([simulate(means, layout, k, days, each, rng) for k in ks])
    return paths.reshape(-1, days)[:draws]


def _momentum(
    means: Floats, layout: Layout, k: float, days: int, draws: int, rng: np.random.Generator
) -> Floats:
    window = cut_windows(means, means, layout)
    if window.days.size == 0:
        return _without_estimate(means, days, draws)
    r, theta = draw_posterior(window, k, draws, rng)
    if np.isnan(r).any():
        return np.full((draws, days), np.nan)
    steps = means.reshape(-1, layout.step)
    totals = steps.sum(axis=1, keepdims=True)
    # The latest cases have infected no one yet, so their momentum comes from the model alone.
    latest = draw_momentum(np.full(draws, totals[-1, 0]), r, k, rng)
    within_step = np.divide(steps, totals, out=np.zeros(steps.shape), where=totals > 0)
    past = (np.column_stack([theta, latest])[:, :, None] * within_step).reshape(draws, -1)
    return carry_on(past, r, k, layout.weights, days, rng)


def _cori(
    means: Floats, layout: Layout, k: float, days: int, draws: int, rng: np.random.Generator
) -> Floats:
    window = cut_windows(means, means, layout)
    if window.days.size == 0:
        return _without_estimate(means, days, draws)
    shape, rate = cori_posterior(window)
    r = rng.standard_gamma(shape[0], draws) / rate[0]
    return carry_on(np.outer(r, means), r, k, layout.weights, days, rng)


def _generation(
    means: Floats, layout: Layout, k: float, days: int, draws: int, rng: np.random.Generator
) -> Floats:
    sums, length = count_generations(means, means, layout), layout.generation_days
    if means.size - 1 not in sums.days:
        return _without_estimate(means, days, draws)
    alpha, beta = (values[-1] for values in sums.posterior(k))
    r = k * rng.standard_gamma(alpha, draws) / rng.standard_gamma(beta, draws)
    sizes = [np.full(draws, cases_between(means, 0, length)[-1])]
    for _ in range(math.ceil(days / length)):
        sizes.append(draw_cases(draw_momentum(sizes[-1], r, k, rng), rng))
    # How much of each generation (row) has passed by the end of each day.
    passed = np.clip(np.arange(days + 1) / length - np.arange(len(sizes) - 1)[:, None], 0, 1)
    return np.asarray(np.transpose(sizes[1:]) @ np.diff(passed))


def _without_estimate(means: Floats, days: int, draws: int) -> Floats:
    """With no one infectious in the window, R is unknown: the latest level is carried on."""
    return np.full((draws, days), means[-1])

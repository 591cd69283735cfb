"""Forecasts by simulation: Johnson et al.'s (2021) momentum, generation and Cori models.

Each path keeps one draw of R from the posterior. The models run on trailing 7-day means, so what
they simulate day by day is that mean, and a week's total is 7 times the value on its last day.
All series are fitted together, which is much quicker, but each has random draws of its own.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.forecast.signals import days_behind
from site_builder.rt.johnson.dispersion import k_values
from site_builder.rt.johnson.draws import draw_posterior
from site_builder.rt.johnson.generation_model import cases_between, count_generations
from site_builder.rt.johnson.posterior import fit
from site_builder.rt.johnson.widening import cori_posterior
from site_builder.rt.johnson.window import Layout, cut_windows, layout_for, weekly_means
from site_builder.rt.model import Assumptions, Counts
from site_builder.rt.windows import WEEK
from site_builder.simulate.momentum import carry_on, draw_momentum

# Draws (rows) of the next days, given a series' row, the number of days and the number of draws.
_Simulate = Callable[[int, int, int, np.random.Generator], Floats]


def days_needed(assumptions: Assumptions) -> int:
    """How many known days in a row a forecast rests on."""
    return layout_for(assumptions).days + WEEK - 1


def weekly_totals(
    model: str,
    cases: Floats,
    ends: Sequence[int],
    assumptions: Assumptions,
    seeds: Sequence[int],
    draws: int = 500,
) -> Floats:
    """By row of ``cases`` and draw, the totals of the weeks that end ``ends`` days after the row.

    Unknown days at the end of a row are forecast too. The result is NaN if too few days before
    them are known.
    """
    behind = days_behind(cases) if cases.size else np.zeros(len(cases), np.int64)
    ahead = behind[:, None] + np.asarray(ends)
    totals = np.empty((len(cases), draws, len(ends)))
    every = _paths(model, cases, behind, ahead.max(axis=1), assumptions, seeds, draws)
    for row, paths in enumerate(every):
        if model == "generation":  # its generations are spread evenly over days, and summed
            for column, end in enumerate(ahead[row]):
                totals[row, :, column] = paths[:, max(end - WEEK, 0) : end].sum(axis=1)
        else:
            totals[row] = WEEK * paths[:, ahead[row] - 1]
    return totals


def simulate_paths(
    model: str, cases: Floats, days: int, assumptions: Assumptions, seed: int, draws: int
) -> Floats:
    """Draws (rows) of the model's incidence on each of the ``days`` days after ``cases``."""
    behind = np.zeros(1, np.int64)
    return next(_paths(model, cases[None], behind, behind + days, assumptions, [seed], draws))


def _paths(
    model: str,
    cases: Floats,
    behind: Ints,
    days: Ints,
    assumptions: Assumptions,
    seeds: Sequence[int],
    draws: int,
) -> Iterator[Floats]:
    """For each row of ``cases``, the paths that start ``behind`` days before its end."""
    prepare = {"momentum": _momentum, "generation": _generation, "cori": _cori}[model]
    ks = [np.inf] if model == "cori" else k_values(assumptions.k)
    needed, layout = days_needed(assumptions), layout_for(assumptions)
    padded = np.hstack((np.full((len(cases), needed), np.nan), cases))
    recent = np.take_along_axis(padded, np.arange(-needed, 0) - behind[:, None], axis=1)
    known = ~np.isnan(recent).any(axis=1)
    # Laid end to end as one series, with unknown days between the rows.
    means = weekly_means(Counts(recent.ravel()))[0].reshape(recent.shape)
    means[:, : WEEK - 1] = np.nan
    simulators, each = [prepare(means, layout, k) for k in ks], math.ceil(draws / len(ks))
    for row, (length, seed) in enumerate(zip(days.tolist(), seeds, strict=True)):
        if known[row]:
            rng = np.random.default_rng(seed)
            paths = [simulate(row, length, each, rng) for simulate in simulators]
            yield paths[0] if len(ks) == 1 else np.hstack(paths).reshape(-1, length)[:draws]
        else:
            yield np.full((draws, length), np.nan)


def _momentum(means: Floats, layout: Layout, k: float) -> _Simulate:
    windows = cut_windows(means.ravel(), means.ravel(), layout)
    window_of = _at_last_days(windows.days, means)
    found = fit(windows, k) if window_of else None

    def simulate(row: int, days: int, draws: int, rng: np.random.Generator) -> Floats:
        if found is None or row not in window_of:
            return _without_estimate(means[row], days, draws)
        r, theta = draw_posterior(windows, found, window_of[row], k, draws, rng)
        if np.isnan(r).any():
            return np.full((draws, days), np.nan)
        steps = means[row, -layout.days :].reshape(-1, layout.step)
        totals = steps.sum(axis=1, keepdims=True)
        # The latest cases have infected no one yet, so their momentum comes from the model alone.
        latest = draw_momentum(np.full(draws, totals[-1, 0]), r, k, rng)
        within_step = np.divide(steps, totals, out=np.zeros(steps.shape), where=totals > 0)
        past = (np.column_stack([theta, latest])[:, :, None] * within_step).reshape(draws, -1)
        return carry_on(past, r, k, layout.weights, days, rng)

    return simulate


def _cori(means: Floats, layout: Layout, k: float) -> _Simulate:
    windows = cut_windows(means.ravel(), means.ravel(), layout)
    window_of, (shape, rate) = _at_last_days(windows.days, means), cori_posterior(windows)

    def simulate(row: int, days: int, draws: int, rng: np.random.Generator) -> Floats:
        if row not in window_of:
            return _without_estimate(means[row], days, draws)
        r = rng.standard_gamma(shape[window_of[row]], draws) / rate[window_of[row]]
        past = means[row, -layout.weights.size :, None] * r
        return carry_on(past.T, r, k, layout.weights, days, rng)

    return simulate


def _generation(means: Floats, layout: Layout, k: float) -> _Simulate:
    sums, length = count_generations(means.ravel(), means.ravel(), layout), layout.generation_days
    sums_of, (alpha, beta) = _at_last_days(sums.days, means), sums.posterior(k)
    latest = cases_between(means.ravel(), 0, length).reshape(means.shape)[:, -1]

    def simulate(row: int, days: int, draws: int, rng: np.random.Generator) -> Floats:
        if row not in sums_of:
            return _without_estimate(means[row], days, draws)
        own = sums_of[row]
        r = k * rng.standard_gamma(alpha[own], draws) / rng.standard_gamma(beta[own], draws)
        first = draw_momentum(np.full(draws, latest[row]), r, k, rng)
        # The same renewal as day by day, with one step for each generation.
        sizes = carry_on(first[:, None], r, k, np.ones(1), math.ceil(days / length), rng)
        # How much of each generation (row) has passed by the end of each day.
        passed = np.clip(np.arange(days + 1) / length - np.arange(sizes.shape[1])[:, None], 0, 1)
        return np.asarray(sizes @ np.diff(passed))

    return simulate


def _at_last_days(days: Ints, means: Floats) -> dict[int, int]:
    """By row of ``means``, where its last day stands among ``days``, if it does."""
    rows, day = np.divmod(days, means.shape[1])
    last = np.flatnonzero(day == means.shape[1] - 1)
    return dict(zip(rows[last].tolist(), last.tolist(), strict=True))


def _without_estimate(means: Floats, days: int, draws: int) -> Floats:
    """With no one infectious in the window, R is unknown: the latest level is carried on."""
    return np.full((draws, days), means[-1])

"""Johnson et al.'s (2021) two studies: their forecasts' coverage, and simulated outbreaks."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainccinv

from site_builder.arrays import Floats
from site_builder.forecast.renewal_paths import simulate_paths
from site_builder.rt.generation_time import generation_time
from site_builder.rt.johnson.dispersion import COVID_K
from site_builder.rt.johnson.posterior import quantiles
from site_builder.rt.johnson.window import (
    PRIOR_SCALE,
    PRIOR_SHAPE,
    cut_windows,
    layout_for,
    on_days,
    weekly_means,
)
from site_builder.rt.model import Assumptions, Counts
from site_builder.rt.windows import WEEK
from site_builder.simulate.momentum import outbreaks

PAPER = Assumptions(generation_time("johnson"), k=COVID_K)
BOUNDS_90 = np.array([0.05, 0.95])

_PATHS = 2000
_FIRST_CASES, _SIMULATED_DAYS = 50, 39


@dataclass(frozen=True, eq=False)
class Backtest:
    """One model's forecasts of the 7-day mean, from each of a run of origins."""

    literal: Floats  # the coverage of the 50% and 90% intervals, for the mean 7 days on
    nearest: Floats  # the same, in the reading that comes nearest to the paper's table
    day_width: Floats  # of each origin's 90% interval for day 7
    mean_width: Floats  # and for the mean of days 1 to 7


def backtest(model: str, cases: Floats, origins: range) -> Backtest:
    means = weekly_means(Counts(cases))[0]
    bounds = np.stack([_bounds(model, cases[: origin + 1], origin) for origin in origins], axis=1)
    daily, mean = bounds[..., :WEEK], bounds[..., WEEK]
    observed = np.array([means[origin + 1 : origin + 1 + WEEK] for origin in origins])
    if model == "generation":  # it has no single days
        literal, nearest = _coverage(mean, observed[:, -1]), _coverage(mean, observed.mean(axis=1))
    else:
        literal = _coverage(daily[..., -1], observed[:, -1])
        nearest = _coverage(daily.reshape(len(daily), -1), observed.round().ravel())
    widths = bounds[3] - bounds[2]
    return Backtest(literal, nearest, widths[:, WEEK - 1], widths[:, WEEK])


def _bounds(model: str, cases: Floats, seed: int) -> Floats:
    """The ends of the 50% and 90% intervals (rows) of each day, then of the days' mean."""
    paths = simulate_paths(model, cases, WEEK, PAPER, seed, _PATHS)
    targets = np.column_stack([paths, paths.mean(axis=1)])
    return np.asarray(np.quantile(targets, [0.25, 0.75, *BOUNDS_90], axis=0))


def _coverage(bounds: Floats, observed: Floats) -> Floats:
    return np.asarray(((bounds[0::2] <= observed) & (observed <= bounds[1::2])).mean(axis=1))


def simulation_study(r: float, k: float, runs: int = 3000) -> tuple[float, float]:
    """The coverage and mean width of the 90% interval, on the last day of simulated outbreaks."""
    layout, rng = layout_for(PAPER), np.random.default_rng(2021)
    cases = outbreaks(_FIRST_CASES, np.full(runs, r), k, layout.weights, _SIMULATED_DAYS, rng)
    # An unknown day before each last window lets all be fitted as one series.
    cases[:, -layout.days - 1] = np.nan
    series = cases[:, -layout.days - 1 :].ravel()
    windows = cut_windows(series, series, layout)
    found = on_days(quantiles(windows, [k], BOUNDS_90)[0], windows.days, series.size)
    last = found.reshape(2, runs, -1)[..., -1]
    prior = PRIOR_SCALE / gammainccinv(PRIOR_SHAPE, BOUNDS_90)
    lo, hi = np.where(np.isnan(last), prior[:, None], last)  # where the outbreak has died out
    return float(np.mean((lo <= r) & (r <= hi))), float(np.mean(hi - lo))

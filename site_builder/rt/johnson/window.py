"""The input of Johnson et al.'s models: 7-day means, cut into a window for each day."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from site_builder.arrays import Bools, Floats, Ints
from site_builder.rt.generation_time import GenerationTime, generation_time
from site_builder.rt.imported import local_cases
from site_builder.rt.model import Assumptions, Counts
from site_builder.rt.windows import WEEK, window_sum

# R is inverse gamma a priori, with mean 2.6 and sd 2.
PRIOR_SHAPE, PRIOR_SCALE = 3.69, 6.994

_KEPT_MASS = 0.995  # of the generation time, which keeps the paper's 13 lags
_NEGLIGIBLE_WEIGHT = 1e-3  # relative to the largest
_NEGLIGIBLE_CASES = 1e-6  # a day; repairs and rebuilt weeks leave such crumbs
_MOST_LAGS = 20  # a fit costs the cube of this


@dataclass(frozen=True, eq=False)
class Layout:
    """How a generation time shapes the window.

    A window holds ``lags`` steps that only infect, then ``observed`` steps whose cases are
    explained by those before them. A step is one day, unless the generation time is long.
    """

    weights: Floats  # by lag in days, from lag 1
    step: int

    @cached_property
    def lags(self) -> int:
        return math.ceil(self.weights.size / self.step)

    @cached_property
    def observed(self) -> int:
        return max(self.lags, WEEK)

    @cached_property
    def observed_days(self) -> int:
        return self.observed * self.step

    @cached_property
    def days(self) -> int:
        return (self.lags + self.observed) * self.step

    @cached_property
    def generation_days(self) -> float:
        return float(np.arange(1, self.weights.size + 1) @ self.weights)

    @cached_property
    def transmission(self) -> Floats:
        """The share of each step's (column) infections that falls on each observed step (row)."""
        lag_in_steps = np.arange(1, self.weights.size + 1) / self.step
        # A lag between two whole steps is shared between them, and one under a step takes one.
        distance = np.maximum(lag_in_steps, 1) - np.arange(self.lags, 0, -1)[:, None]
        oldest_first = np.maximum(1 - np.abs(distance), 0) @ self.weights
        matrix = np.zeros((self.observed, self.lags + self.observed - 1))
        for row in range(self.observed):
            matrix[row, row : row + self.lags] = oldest_first
        return matrix


@dataclass(frozen=True, eq=False)
class Windows:
    """The days of a series that can be estimated, with a row for each."""

    layout: Layout
    days: Ints  # where each window ends
    infectors: Floats  # all cases in each step but the last
    infected: Floats  # local cases in each observed step
    exposure: Floats  # how many of those are expected at R = 1

    def __getitem__(self, rows: Ints) -> "Windows":
        parts = (self.days[rows], self.infectors[rows], self.infected[rows], self.exposure[rows])
        return Windows(self.layout, *parts)

    def prior_dominated(self, k: float) -> Bools:
        """Where the prior adds more to the shape of R's posterior than the cases do."""
        return k * self.exposure < PRIOR_SHAPE


def on_days(values: Floats | Bools, days: Ints, size: int) -> Floats:
    """Put the values of ``days`` (last axis) on a series of ``size`` days, with NaN between."""
    series = np.full((*values.shape[:-1], size), np.nan)
    series[..., days] = values
    return series


def layout_for(assumptions: Assumptions) -> Layout:
    return _layout(None if assumptions.covid_presets else assumptions.generation)


@lru_cache(maxsize=8)
def _layout(generation: GenerationTime | None) -> Layout:
    weights = (generation or generation_time("johnson")).weights[1:]
    weights = weights[: np.searchsorted(np.cumsum(weights), _KEPT_MASS) + 1]
    weights = np.where(weights < _NEGLIGIBLE_WEIGHT * weights.max(), 0.0, weights)
    return Layout(weights / weights.sum(), math.ceil(weights.size / _MOST_LAGS))


def lag_days(assumptions: Assumptions) -> float:
    """The days from the middle of the observed 7-day means to the report date."""
    return (layout_for(assumptions).observed_days - 1) / 2 + (WEEK - 1) / 2


def weekly_means(counts: Counts) -> tuple[Floats, Floats]:
    """The trailing 7-day means of all cases, and of the local ones."""
    every, local = (window_sum(cases) / WEEK for cases in (counts.cases, local_cases(counts)))
    return every * (every >= _NEGLIGIBLE_CASES), local * (local >= _NEGLIGIBLE_CASES)


def cut_windows(every: Floats, local: Floats, layout: Layout) -> Windows:
    """Cut out each window whose days are all known, and in which someone is infectious."""
    infectors = _steps(every, layout)[:, :-1]
    infected = _steps(local, layout)[:, layout.lags :]
    # Not a matrix product, whose rounding would depend on the length of the series.
    pressure = np.einsum("wj,sj->ws", infectors, layout.transmission)
    exposure = pressure.sum(axis=1)
    rows = np.flatnonzero((exposure > 0) & ~np.isnan(infected.sum(axis=1)))
    # Cases with no one to infect them are taken as imported.
    infected = np.where(pressure[rows] > 0, infected[rows], 0.0)
    infectors = np.ascontiguousarray(infectors[rows])
    return Windows(layout, rows + layout.days - 1, infectors, infected, exposure[rows])


def _steps(incidence: Floats, layout: Layout) -> Floats:
    """The cases in each step (column) of each whole window (row)."""
    if incidence.size < layout.days:
        return np.empty((0, layout.lags + layout.observed))
    totals = window_sum(incidence, layout.step)
    return sliding_window_view(totals, layout.days)[:, layout.step - 1 :: layout.step]

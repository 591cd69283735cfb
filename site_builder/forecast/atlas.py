"""The ``atlas`` forecast, which learns week by week from the errors of all regions."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.forecast.calibration import ErrorShape
from site_builder.forecast.predictors import Term, error_terms, growth_terms
from site_builder.forecast.quantiles import HORIZONS, interval, no_forecast
from site_builder.forecast.regression import RunningRegression
from site_builder.forecast.signals import OFFSET, Signal, log_total

A = dict(
    kept=0.99,
    n0=40.0,
    huber=0.7,
    cap=4.0,
    own=0.25,
    g=0.3,
    gr=0.15,
    gk=0.98,
    rk=0.97,
    ekept=0.98,
    nw=20.0,
)


@dataclass(frozen=True, eq=False)
class _Issued:
    """One week's forecasts of one horizon, kept until their outcome is known."""

    regions: Ints
    level: Floats
    growth_predictors: Floats
    error_predictors: Floats
    centre: Floats
    scale: Floats
    quantiles: Floats


class AtlasForecaster:
    """Is shown a source one week after the other, so it cannot know what comes later."""

    def __init__(self, regions: int) -> None:
        self._horizons = [_Horizon(horizon, regions) for horizon in HORIZONS]

    def next_week(self, signals: Floats, totals: Floats) -> Floats:
        """Learn from each region's total of the week just ended, and forecast the next two."""
        quantiles = no_forecast(len(signals))
        regions = np.flatnonzero(np.isfinite(signals[:, Signal.LEVEL]))
        for index, horizon in enumerate(self._horizons):
            horizon.learn(totals)
            quantiles[regions, index] = horizon.forecast(regions, signals[regions])
        return quantiles


class _Horizon:
    def __init__(self, weeks: int, regions: int) -> None:
        self._weeks = weeks
        self._waiting: deque[_Issued] = deque()
        nothing = np.empty((0, len(Signal)))
        self._growth = _regression(growth_terms(nothing, weeks), A["kept"])
        self._error = _regression(error_terms(nothing, np.empty(0), np.empty(0), weeks), A["ekept"])
        self._shape = ErrorShape()
        self._usual_error = 0.2 if weeks == 1 else 0.36
        self._past_error = np.full(regions, self._usual_error)
        self._widening = 0.0
        self._own_widening = np.zeros(regions)

    def forecast(self, regions: Ints, signals: Floats) -> Floats:
        level = signals[:, Signal.LEVEL]
        growth_predictors = _matrix(growth_terms(signals, self._weeks))
        change = self._growth.predict(growth_predictors)
        past_error = np.log((self._past_error[regions] + 0.02) / self._usual_error)
        error_predictors = _matrix(error_terms(signals, past_error, change, self._weeks))
        scale = np.exp(self._error.predict(error_predictors))
        width = scale * np.exp(self._widening + self._own_widening[regions])
        centre = level + change
        spread = np.minimum(width[:, None] * self._shape.quantiles(), 5)
        quantiles = np.maximum(np.exp(centre[:, None] + spread) - OFFSET, 0)
        self._waiting.append(
            _Issued(regions, level, growth_predictors, error_predictors, centre, scale, quantiles)
        )
        return np.asarray(quantiles)

    def learn(self, totals: Floats) -> None:
        if len(self._waiting) < self._weeks:
            return
        issued = self._waiting.popleft()
        known = totals[issued.regions] >= 0
        regions, scale = issued.regions[known], issued.scale[known]
        observed = totals[regions]
        outcome = log_total(observed)
        error = outcome - issued.centre[known]
        cases = np.maximum(np.exp(issued.level[known]) - OFFSET, 0)
        weights = (cases + 0.1) / (cases + A["nw"])
        weights = weights / (1 + weights.sum() / A["n0"])
        size = np.abs(error) / scale

        precision = weights / (scale**2 * np.maximum(size, A["huber"]))
        self._growth.add_week(
            issued.growth_predictors[known], outcome - issued.level[known], precision
        )
        response = np.log(scale) + np.minimum(size, A["cap"]) - 0.9
        self._error.add_week(issued.error_predictors[known], response, weights)
        self._shape.add_week(error / scale, weights)
        self._past_error[regions] += A["own"] * (
            np.minimum(np.abs(error), 1.5) - self._past_error[regions]
        )

        lo, hi = interval(issued.quantiles[known], 0.9)
        excess = ((observed < lo) | (observed > hi)) - 0.1
        self._widening = A["gk"] * self._widening + A["g"] * (weights @ excess) / (
            weights.sum() + 3
        )
        self._own_widening[regions] = A["rk"] * self._own_widening[regions] + A["gr"] * excess


def _regression(terms: list[Term], kept_per_week: float) -> RunningRegression:
    prior, prior_sd = np.array([(term.prior, term.prior_sd) for term in terms]).T
    return RunningRegression(prior, prior_sd, kept_per_week)


def _matrix(terms: list[Term]) -> Floats:
    return np.column_stack([term.values for term in terms])

"""The terms of the two regressions of the ``atlas`` forecast, with what is assumed of each.

A term is its values for each region, its coefficient before any data are seen, and how far from
that the coefficient may plausibly be.
"""

from typing import NamedTuple

import numpy as np

from site_builder.arrays import Floats
from site_builder.forecast.signals import Signal

T = dict(n0=20.0, s0=0.3, lim=1.0, peers=3.0, ps=1.0)


class Term(NamedTuple):
    values: Floats
    prior: float
    prior_sd: float


def growth_terms(signals: Floats, horizon: int) -> list[Term]:
    """What predicts the logarithm of a coming week's total over the latest one's."""
    column = signals.T
    size = np.exp(column[Signal.LEVEL])
    counted = size / (size + T["n0"])
    steady = column[Signal.OWN_DAYS] / (1 + (column[Signal.DAILY_NOISE] / T["s0"]) ** 2)
    growth = _limited(column[Signal.GROWTH], T["lim"]) * counted
    last_days = _limited(column[Signal.LAST_DAYS], 0.5) * counted
    typical = _limited(column[Signal.TYPICAL_DAY], 0.5) * counted
    smooth = 1 / (1 + (column[Signal.WEEKLY_NOISE] / 0.4) ** 2)
    reach = 1.0 if horizon == 1 else 1.6
    sd = T["ps"] * reach
    return [
        Term(np.ones(size.size), 0.0, 0.01 * sd),
        Term(1 - counted, 0.0, 0.1 * sd),
        Term(_limited(column[Signal.GROWTH], T["lim"]) * (1 - counted), -0.3, 0.1 * sd),
        Term(growth, 0.2 * reach, 0.1 * sd),
        Term(growth * steady, 0.3 * reach, 0.1 * sd),
        Term(growth * smooth, 0.4 * reach, 0.1 * sd),
        Term(np.maximum(growth, 0), 0.0, 0.1 * sd),
        Term(growth * column[Signal.BEHIND], 0.4, 0.1 * sd),
        Term(_limited(column[Signal.EARLIER_GROWTH], 0.7) * counted, 0.0, 0.1 * sd),
        Term(_limited(column[Signal.EARLIER_GROWTH], 0.7) * steady, 0.0, 0.1 * sd),
        Term(_limited(column[Signal.OLDER_GROWTH], 0.7) * counted, 0.0, 0.1 * sd),
        Term(last_days * column[Signal.OWN_DAYS], 0.2 * reach, 0.1 * sd),
        Term(last_days * steady, 0.6 * reach, 0.2 * sd),
        Term(_limited(column[Signal.LAST_DAY], 0.5) * steady, 0.2 * reach, 0.1 * sd),
        Term(typical * column[Signal.OWN_DAYS], 0.2, 0.1 * sd),
        Term(_limited(column[Signal.REPAIRS], 0.5), 0.0, 0.1 * sd),
        Term(_limited(column[Signal.EARLIER_REPAIRS], 0.5), 0.0, 0.1 * sd),
        Term(column[Signal.OWED], 0.5 if horizon == 1 else 0.0, 0.1 * sd),
        Term(_limited(column[Signal.RECORD] + 1, 1.0) * counted, 0.0, 0.02 * sd),
        Term(np.maximum(growth, 0) * (column[Signal.RECORD] > 0), 0.0, 0.1 * sd),
        Term(_of_peers(growth, counted) - growth * 0, 0.1 * reach, 0.1 * sd),
        Term(_of_peers(growth, counted) * (1 - steady), 0.1 * reach, 0.1 * sd),
        Term(_of_peers(last_days, counted * steady), 0.0, 0.2 * sd),
    ]


def error_terms(signals: Floats, past_error: Floats, change: Floats, horizon: int) -> list[Term]:
    """What predicts the logarithm of the typical error of that prediction."""
    column = signals.T
    size = np.exp(column[Signal.LEVEL])
    counted = size / (size + T["n0"])
    sd = T["ps"]
    return [
        Term(np.ones(size.size), np.log(0.2 if horizon == 1 else 0.36), 0.2 * sd),
        Term(np.log(1 + 30 / size) / 2, 0.3, 0.1 * sd),
        Term(np.log((column[Signal.DAILY_NOISE] + 0.1) / 0.4), 0.2, 0.1 * sd),
        Term(np.log((column[Signal.WEEKLY_NOISE] + 0.1) / 0.35), 0.2, 0.1 * sd),
        Term(past_error, 0.3, 0.1 * sd),
        Term(_of_peers(past_error, counted), 0.0, 0.1 * sd),
        Term(np.abs(_limited(column[Signal.GROWTH], 1.0)), 0.0, 0.2 * sd),
        Term(np.abs(_limited(column[Signal.LAST_DAYS], 0.5)) * counted, 0.3, 0.2 * sd),
        Term(_limited(change, 1.0), 0.1, 0.1 * sd),
        Term(1 - column[Signal.OWN_DAYS], 0.0, 0.1 * sd),
        Term(np.abs(_limited(column[Signal.REPAIRS], 0.5)), 0.3, 0.2 * sd),
        Term(np.log1p(column[Signal.BEHIND]), 0.7, 0.2 * sd),
        Term(np.exp(-(size - 2) / 2), 0.0, 0.2 * sd),
    ]


def _limited(values: Floats, limit: float) -> Floats:
    return limit * np.tanh(values / limit)


def _of_peers(values: Floats, weights: Floats) -> Floats:
    """The weighted mean of the other regions, drawn towards 0 where they are few."""
    weighted = values * weights
    return np.asarray((weighted.sum() - weighted) / (weights.sum() - weights + T["peers"]))

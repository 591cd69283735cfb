"""The terms of the ``atlas`` forecast's two regressions, and what is assumed of each.

The assumptions carry a short series on their own. They are round figures from JHU's countries,
and a source's own weeks soon outweigh them.
"""

from typing import NamedTuple

import numpy as np

from site_builder.arrays import Floats
from site_builder.forecast.signals import Signal

USUAL_ERROR = {1: 0.2, 2: 0.36}  # by horizon, as a share of the forecast
_REACH = {1: 1.0, 2: 1.6}  # growth fades, so two weeks bring less than twice one week's
_FEW_CASES = 20.0  # in a week; at this level half of the growth is put down to chance
_FEW_PEERS = 3.0
_FAST_GROWTH = 0.3  # a week; cases double in 16 days


class Term(NamedTuple):
    values: Floats  # one per region
    prior: float  # the coefficient before any outcome is known
    prior_sd: float = 0.1


def growth_terms(signals: Floats, horizon: int) -> list[Term]:
    """What predicts the logarithm of a coming week's total over the latest one's."""
    column = signals.T
    # Three measures, from 0 to 1, of how far a region's own growth can be trusted.
    counted, own_days = _counted(signals), column[Signal.OWN_DAYS]
    steady = own_days / (1 + (column[Signal.DAILY_NOISE] / 0.3) ** 2)
    smooth = 1 / (1 + (column[Signal.WEEKLY_NOISE] / 0.4) ** 2)

    any_growth = _limited(column[Signal.GROWTH], 1.2)
    growth, reach = any_growth * counted, _REACH[horizon]
    rise = np.maximum(growth, 0)
    last_days = _limited(column[Signal.LAST_DAYS], 0.5) * counted
    peers = _of_peers(growth, counted)
    per_week = [
        # The trend goes on,
        Term(growth, 0.2, 0.15),
        Term(growth * steady, 0.3),
        Term(growth * smooth, 0.4),
        Term(growth * column[Signal.BEHIND] / reach, 0.4),
        Term(_limited(column[Signal.EARLIER_GROWTH], 0.7) * counted, 0.1),
        # above all where it is fast and lasts, since an outbreak's first weeks look noisy,
        Term(_limited(_outbreak(signals), 2.0) * counted, 0.5),
        # the last days show a turn first,
        Term(last_days * own_days, 0.2),
        Term(last_days * steady, 0.5, 0.2),
        Term(_limited(column[Signal.LAST_DAY], 0.5) * steady, 0.2),
        Term(_limited(column[Signal.TYPICAL_DAY], 0.5) * counted * own_days, 0.15),
        # waves end,
        Term(rise, 0.0),
        Term(rise * (column[Signal.RECORD] > 0), -0.1),
        Term(_limited(column[Signal.RECORD] + 1, 1.0) * counted, -0.03, 0.02),
        Term(_limited(column[Signal.OLDER_GROWTH], 0.7) * counted, -0.05),
        # regions move together,
        Term(peers, 0.15, 0.15),
        Term(peers * (1 - steady), 0.15, 0.15),
        Term(_of_peers(last_days, counted * steady), 0.2, 0.3),
        # and chance and faults of reporting are undone.
        Term(any_growth * (1 - counted) / reach, -0.3),
        Term(1 - counted, 0.0),
        Term(_limited(column[Signal.REPAIRS], 0.5), 0.0),
        Term(np.log1p(column[Signal.OWED]) * (horizon == 1), 0.5),
    ]
    return [Term(reach * values, prior, prior_sd) for values, prior, prior_sd in per_week]


def error_terms(signals: Floats, past_error: Floats, change: Floats, horizon: int) -> list[Term]:
    """What predicts the logarithm of the typical error of a predicted ``change``."""
    column, counted = signals.T, _counted(signals)
    track = np.log((past_error + 0.02) / USUAL_ERROR[horizon])
    return [
        Term(np.ones(counted.size), np.log(USUAL_ERROR[horizon]), 0.2),
        Term(-np.log(counted) / 2, 0.4),
        Term(np.log((column[Signal.DAILY_NOISE] + 0.1) / 0.4), 0.2),
        Term(np.log((column[Signal.WEEKLY_NOISE] + 0.1) / 0.35), 0.2),
        Term(track, 0.3),
        Term(_of_peers(track, counted), 0.0),
        Term(np.abs(_limited(column[Signal.GROWTH], 1.0)), 0.15, 0.2),
        Term(np.abs(_limited(column[Signal.LAST_DAYS], 0.5)) * counted, 0.4, 0.2),
        Term(_limited(_outbreak(signals), 1.0) * counted, 0.6, 0.2),
        Term(_limited(change, 1.0), 0.1),
        Term(1 - column[Signal.OWN_DAYS], 0.0),
        Term(np.abs(_limited(column[Signal.REPAIRS], 0.5)), 0.4, 0.2),
        Term(np.log1p(column[Signal.BEHIND] / horizon), 0.9),
        Term(column[Signal.UNSEEN], 0.3),
    ]


def _counted(signals: Floats) -> Floats:
    cases = np.exp(signals[:, Signal.LEVEL])
    return cases / (cases + _FEW_CASES)


def _outbreak(signals: Floats) -> Floats:
    return np.maximum(signals[:, Signal.LASTING_GROWTH] - _FAST_GROWTH, 0)


def _limited(values: Floats, limit: float) -> Floats:
    """Leave small values as they are, and keep one wild week from being carried on in full."""
    return limit * np.tanh(values / limit)


def _of_peers(values: Floats, weights: Floats) -> Floats:
    """The weighted mean of the other regions, drawn towards 0 where they are few."""
    weighted = values * weights
    return np.asarray((weighted.sum() - weighted) / (weights.sum() - weights + _FEW_PEERS))

"""The terms of the ``atlas`` forecast's two regressions, and what is assumed of each.

The assumptions carry a short series on their own, and a source's own weeks soon outweigh them.
They are round figures. Those of the trend and the error come from JHU's countries. The others are
what influenza, RSV and COVID-19 had in common in the US and Europe, up to September 2025.

``signals`` are by :class:`Signal`, week and region, and are NaN where a region gets no forecast.
"""

from typing import NamedTuple

import numpy as np

from site_builder.arrays import Floats
from site_builder.forecast.days_off import DaysOff
from site_builder.forecast.season import Season
from site_builder.forecast.signals import FEW_CASES, Signal, limited
from site_builder.forecast.standing import Standing

USUAL_ERROR = {1: 0.2, 2: 0.36}  # by horizon, as a share of the forecast
_REACH = {1: 1.0, 2: 1.6}  # growth fades, so two weeks bring less than twice one week's
_FEW_PEERS = 3.0
_NO_DIP_SD = 0.02  # US admissions showed no dip, and a freer term only added noise
_FAST_GROWTH = 0.3  # a week; cases double in 16 days
_HIGHEST_OF_PEAK = 1.5  # beyond this many times an earlier peak, a rise slows no further
# Between these multiples of it, earlier years cease to be a guide: the wave is of another kind.
_UNLIKE_EARLIER = (8.0, 16.0)
# The regions times years at which half of a season's course, or of a single week's swing, is
# believed. Without them, a single series with no season lost 6% to last year's noise.
_SEEN_FOR_COURSE, _SEEN_FOR_SWING = 1.0, 3.0


class Term(NamedTuple):
    values: Floats  # by week and region
    prior: float  # the coefficient before any outcome is known
    prior_sd: float = 0.1
    # The values gain these times the change that the trend alone predicts, and times its rise.
    per_trend: Floats | float = 0.0
    per_rise: Floats | float = 0.0


def trend_terms(signals: Floats, standing: Standing, horizon: int) -> list[Term]:
    """What predicts the logarithm of a coming week's total over the latest one's."""
    # Three measures, from 0 to 1, of how far a region's own growth can be trusted.
    counted, own_days = _counted(signals), signals[Signal.OWN_DAYS]
    weekly = 1 - own_days
    steady = own_days / (1 + (signals[Signal.DAILY_NOISE] / 0.3) ** 2)
    smooth = 1 / (1 + (signals[Signal.WEEKLY_NOISE] / 0.4) ** 2)

    any_growth = limited(signals[Signal.GROWTH], 1.2)
    growth, reach = any_growth * counted, _REACH[horizon]
    rise = np.maximum(growth, 0)
    last_days = limited(signals[Signal.LAST_DAYS], 0.5) * counted
    peers = _of_peers(growth, counted)
    per_week = [
        # The trend goes on,
        Term(growth, 0.2, 0.15),
        Term(growth * steady, 0.3),
        Term(growth * smooth, 0.4),
        Term(growth * signals[Signal.BEHIND] / reach, 0.4),
        Term(limited(signals[Signal.EARLIER_GROWTH], 0.7) * counted, 0.1),
        # above all where it is fast and lasts, since an outbreak's first weeks look noisy,
        Term(limited(_outbreak(signals), 2.0) * counted, 0.5),
        # the last days show a turn first,
        Term(last_days * own_days, 0.2),
        Term(last_days * steady, 0.5, 0.2),
        Term(limited(signals[Signal.LAST_DAY], 0.5) * steady, 0.2),
        Term(limited(signals[Signal.TYPICAL_DAY], 0.5) * counted * own_days, 0.15),
        # waves end,
        Term(rise, 0.0),
        Term(rise * (signals[Signal.RECORD] > 0), -0.1),
        Term(limited(signals[Signal.RECORD] + 1, 1.0) * counted, -0.03, 0.02),
        Term(limited(signals[Signal.OLDER_GROWTH], 0.7) * counted, -0.05),
        # regions move together,
        Term(peers, 0.15, 0.15),
        Term(peers * (1 - steady), 0.15, 0.15),
        Term(_of_peers(last_days, counted * steady), 0.2, 0.3),
        # and chance and faults of reporting are undone.
        Term(any_growth * (1 - counted) / reach, -0.3),
        Term(limited(standing.of_late, 1.0) * (1 - smooth) * weekly, -0.15),
        Term(limited(standing.of_the_year, 1.0) * (1 - counted) * weekly, -0.15),
        Term(1 - counted, 0.0),
        Term(limited(signals[Signal.REPAIRS], 0.5), 0.0),
        Term(np.log1p(signals[Signal.OWED]) * (horizon == 1), 0.5),
    ]
    return [term._replace(values=reach * term.values) for term in per_week]


def season_terms(
    signals: Floats, season: Season, after_christmas: Floats, horizon: int
) -> list[Term]:
    """What earlier years add to the change that the trend alone predicts."""
    course, counted, reach = season.course(horizon), _counted(signals), _REACH[horizon]
    own_days, zero = signals[Signal.OWN_DAYS], np.zeros(counted.shape)
    of_course = counted * season.seen / (season.seen + _SEEN_FOR_COURSE)
    of_swing = counted * season.seen / (season.seen + _SEEN_FOR_SWING)
    terms = [
        # The trend gives way to the usual growth at this time of year.
        Term(course.smooth_ahead * of_course, 0.1, per_trend=-season.trust * of_course),
        Term((course.own_ahead - course.ahead) * counted, 0.15),
        # A week that stands out every year does so again, and is no trend.
        Term((course.ahead - course.smooth_ahead) * of_swing, 0.8, 0.2),
        Term((course.latest - course.smooth_latest) * reach * of_swing, -0.7, 0.2),
        # A wave that is early or high has less to come, and its rise slows near earlier peaks.
        Term(limited(season.below_usual, 1.5) * season.trust * horizon * of_course, 0.09, 0.03),
        Term(zero, -0.5, 0.15, per_rise=np.minimum(season.of_peak, _HIGHEST_OF_PEAK)),
        # The year-end break slows a rise before weekly counts show it.
        Term(zero, -0.15, 0.15, per_rise=after_christmas * counted * (1 - own_days) / reach),
    ]
    # Daily counts show a turn by themselves, and need the season less.
    weight = (1 - own_days / 2) * np.interp(season.of_peak, _UNLIKE_EARLIER, (1, 0))
    return [
        Term(weight * values, prior, prior_sd, weight * per_trend, weight * per_rise)
        for values, prior, prior_sd, per_trend, per_rise in terms
    ]


def holiday_terms(signals: Floats, off: DaysOff, horizon: int, dip: bool = True) -> list[Term]:
    """A holiday lowers its week's total, and so makes a false fall and then a false rise.

    Without ``dip`` that is not assumed, and has to be learned.
    """
    counted, own_days = _counted(signals), signals[Signal.OWN_DAYS]
    carried_on = counted * _REACH[horizon]
    terms = [
        Term(off.forecast_week * counted, -0.05, 0.04),
        Term(off.latest_week * carried_on, 0.05, 0.04),
        Term(off.week_before * carried_on, -0.02, 0.04),
        Term(off.last_days * carried_on * own_days, 0.08, 0.05),
        Term(off.last_days_before * carried_on * own_days, -0.08, 0.05),
    ]
    return terms if dip else [Term(term.values, 0.0, _NO_DIP_SD) for term in terms]


def error_terms(signals: Floats, off: DaysOff, horizon: int) -> list[Term]:
    """What predicts the logarithm of the typical error, whatever has been learned."""
    counted = _counted(signals)
    return [
        Term(np.ones(counted.shape), np.log(USUAL_ERROR[horizon]), 0.2),
        Term(-np.log(counted) / 2, 0.4),
        Term(np.log((signals[Signal.DAILY_NOISE] + 0.1) / 0.4), 0.2),
        Term(np.log((signals[Signal.WEEKLY_NOISE] + 0.1) / 0.35), 0.2),
        Term(np.abs(limited(signals[Signal.GROWTH], 1.0)), 0.15, 0.2),
        Term(np.abs(limited(signals[Signal.LAST_DAYS], 0.5)) * counted, 0.4, 0.2),
        Term(limited(_outbreak(signals), 1.0) * counted, 0.6, 0.2),
        Term(1 - signals[Signal.OWN_DAYS], 0.0),
        Term(np.abs(limited(signals[Signal.REPAIRS], 0.5)), 0.4, 0.2),
        Term(np.log1p(signals[Signal.BEHIND] / horizon), 0.9),
        Term(signals[Signal.UNSEEN], 0.3),
        Term(np.minimum(off.latest_week + off.forecast_week, 2) / 2, 0.25, 0.2),
        Term(np.log(np.hypot(1, signals[Signal.DOUBT] / USUAL_ERROR[horizon])), 0.6, 0.2),
    ]


def record_terms(signals: Floats, past_error: Floats, change: Floats, horizon: int) -> list[Term]:
    """What the regions' past errors, and the predicted ``change``, add to that in one week."""
    track = np.log((past_error + 0.02) / USUAL_ERROR[horizon])
    return [
        Term(track, 0.3),
        Term(_of_peers(track, _counted(signals)), 0.0),
        Term(limited(change, 1.0), 0.1),
    ]


def _counted(signals: Floats) -> Floats:
    cases = np.exp(signals[Signal.LEVEL])
    return np.asarray(cases / (cases + FEW_CASES))


def _outbreak(signals: Floats) -> Floats:
    return np.asarray(np.maximum(signals[Signal.LASTING_GROWTH] - _FAST_GROWTH, 0))


def _of_peers(values: Floats, weights: Floats) -> Floats:
    """The weighted mean of the other regions, drawn towards 0 where they are few."""
    weighted = values * weights
    every = np.array([weighted, weights])
    total, weight = np.where(np.isnan(every), 0, every).sum(axis=-1, keepdims=True)
    return np.asarray((total - weighted) / (weight - weights + _FEW_PEERS))

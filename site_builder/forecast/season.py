"""What earlier years say about the coming weeks: the season's course, and the height of its peaks.

Everything comes from the weekly totals as known on the day. Results are by week and region.
"""

from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Floats
from site_builder.forecast.history import History
from site_builder.forecast.quantiles import HORIZONS
from site_builder.forecast.signals import FEW_CASES, MOST_DAYS_BEHIND, OFFSET, Signal, limited

_YEAR = 365.2425 / 7  # weeks
_KEPT_PER_YEAR = 0.85
_MOST_YEARS = 10
_SMOOTH = np.array([1, 2, 3, 2, 1]) / 9  # over weeks, since no two seasons keep the same time
_MOST_BEHIND = round(MOST_DAYS_BEHIND / 7)
_NOW = _MOST_BEHIND + _SMOOTH.size // 2
_AROUND = np.arange(-_NOW, max(HORIZONS) + _SMOOTH.size // 2 + 1)  # weeks from the latest one
# In years with many cases, which count as 1 each. A year without an epidemic shows no season.
_NO_SEASON_WORTH, _HALF_TRUST = 0.1, 0.2
_POOLED_WORTH = 1.0  # beside a region's own years
_THIS_SEASON = 26  # weeks; a peak within them is no earlier season's
_SHORTEST_SEASON = 13


@dataclass(frozen=True, eq=False)
class Course:
    """How totals grew around this time in earlier years. It is 0 without such years.

    Growth is the logarithm of a week-on-week ratio.
    """

    ahead: Floats  # in all regions, from the latest known week to the forecast one
    smooth_ahead: Floats  # the same without the ups and downs of single weeks
    latest: Floats  # in all regions, into the latest known week
    smooth_latest: Floats
    own_ahead: Floats  # like ``ahead``, with the region's own years


class Season:
    """The earlier years as seen from each of some weeks, which have these ``signals``."""

    def __init__(self, history: History, weeks: range, signals: Floats) -> None:
        level = signals[Signal.LEVEL]
        present = np.isfinite(level)
        behind = np.rint(np.nan_to_num(signals[Signal.DAYS_BEHIND]) / 7).astype(np.int64)
        self._from = _NOW - np.minimum(behind, _MOST_BEHIND)[..., None]
        around, share = _same_weeks(history, weeks)
        around[~present] = np.nan
        logs = np.log(around + OFFSET)
        growth = limited(np.diff(logs), 1.2)
        counted = (around + OFFSET) / (around + OFFSET + FEW_CASES)
        weight = np.fmax(np.minimum(counted[..., 1:], counted[..., :-1]), 0) * share
        own_sum, own_weight = np.where(weight > 0, growth * weight, 0).sum(2), weight.sum(2)
        regions = np.maximum(present.sum(axis=1), 1)[:, None, None]
        seen = own_weight.sum(axis=1, keepdims=True)
        years = seen / regions
        self._pooled = own_sum.sum(axis=1, keepdims=True) / regions / (years + _NO_SEASON_WORTH)
        self._smooth = np.apply_along_axis(np.convolve, -1, self._pooled, _SMOOTH, "same")
        self._own = (own_sum + _POOLED_WORTH * self._pooled) / (own_weight + _POOLED_WORTH)
        # The regions times the years in which they had many cases around now.
        self.seen: Floats = seen[..., _NOW + 1]
        # From 0 without earlier years to nearly 1.
        self.trust: Floats = years[..., _NOW + 1] / (years[..., _NOW + 1] + _HALF_TRUST)

        # The logarithm of the usual total at this time of year, over the latest one.
        coming = around[..., _NOW + 1 :]
        known = np.isfinite(coming) * share
        usual = _ratio(np.where(known > 0, coming * known, 0).sum(2).sum(2), known.sum(2).sum(2))
        self.below_usual: Floats = np.nan_to_num(np.log(usual + OFFSET) - level)
        # The latest total over an earlier season's peak.
        peaks = np.array([_usual_peak(history.known_in(week)) for week in weeks])
        self.of_peak: Floats = np.nan_to_num(np.exp(level) / peaks)

    def course(self, horizon: int) -> Course:
        steps = np.arange(_AROUND.size)
        between = (steps > self._from) & (steps <= _NOW + horizon)
        return Course(
            (between * self._pooled).sum(axis=-1),
            (between * self._smooth).sum(axis=-1),
            np.take_along_axis(self._pooled, self._from, axis=-1)[..., 0],
            np.take_along_axis(self._smooth, self._from, axis=-1)[..., 0],
            (between * self._own).sum(axis=-1),
        )


def _same_weeks(history: History, weeks: range) -> tuple[Floats, Floats]:
    """By week, region, earlier week and distance from it, the totals and their weights.

    A year ago falls between two weeks, which share that year's weight.
    """
    last = np.array(weeks)[:, None]
    so_far = np.minimum((last + _AROUND[-1]) / _YEAR, _MOST_YEARS).astype(np.int64)
    years = np.arange(1, so_far.max() + 1)
    week, later = np.divmod(last - _YEAR * years, 1)
    kept = _KEPT_PER_YEAR ** (years - 1) * (years <= so_far)
    share = np.hstack(((1 - later) * kept, later * kept))
    earlier = np.hstack((week, week + 1)).astype(np.int64)
    columns = earlier[..., None] + np.append(_AROUND[0] - 1, _AROUND)
    return history.looking_back(weeks, columns), share[:, None, :, None]


def _usual_peak(totals: Floats) -> Floats:
    """The mean of earlier years' peaks, weighted by their height; NaN within the first year.

    So a year without an epidemic does not lower it, and one record does not set it alone.
    """
    weeks = totals.shape[1]
    if weeks <= 52:
        return np.full(len(totals), np.nan)
    ends = np.arange(weeks - _THIS_SEASON, _SHORTEST_SEASON - 1, -52)[:_MOST_YEARS]
    starts = np.maximum(ends[::-1] - 52, 0)
    peaks = np.fmax(np.fmax.reduceat(totals[:, : ends[0]], starts, axis=1) + OFFSET, 0)
    return _ratio((peaks**2).sum(axis=1), peaks.sum(axis=1))


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.asarray(above / np.where(below > 0, below, np.nan))

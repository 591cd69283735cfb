"""How good calls of growth and decline are, where only later counts can judge them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
from scipy.stats import gamma

from site_builder.arrays import Bools, Floats
from site_builder.rt import Trend, trend
from site_builder.rt.model import Assumptions, Counts
from site_builder.rt.trend import CUTS
from site_builder.rt.windows import lagged_sum
from site_builder.sources.model import Region

_CALLS_FROM, _CALLS_UNTIL = date(2020, 5, 1), date(2023, 4, 30)
_BRIER_FROM = date(2024, 11, 1)
_FORTNIGHT = 14
_FEWEST_BEFORE_CHRISTMAS = 20  # cases a week


@dataclass(frozen=True, eq=False)
class Real:
    region: Region
    counts: Counts
    assumptions: Assumptions

    @property
    def weeks(self) -> Floats:
        return np.asarray(self.counts.cases.reshape(-1, 7).sum(axis=1).round(6))


def reversed_and_contradicted(series: Sequence[Real], chances: Sequence[Floats]) -> Floats:
    """The shares of firm calls with the opposite one in the next 14 days, and with the counts of
    the 14 days after the middle of their week on the wrong side of the 14 before."""
    faults = []
    for each, chance in zip(series, chances, strict=True):
        cases, trends = each.counts.cases, trend(chance, each.counts.cases)
        side = (trends == Trend.GROWING).astype(int) - (trends == Trend.DECLINING)
        stop = min(each.region.day_of(_CALLS_UNTIL), cases.size - _FORTNIGHT)
        days = np.arange(each.region.day_of(_CALLS_FROM), stop)
        days = days[side[days] != 0]
        later = side[days[:, None] + np.arange(1, _FORTNIGHT + 1)]
        sums = lagged_sum(np.nan_to_num(cases), np.ones(_FORTNIGHT))
        change = np.sign(sums[days - 3 + _FORTNIGHT] - sums[days - 3])
        faults.append([(later == -side[days, None]).any(axis=1), change == -side[days]])
    return np.asarray(np.hstack(faults).mean(axis=1))


def christmas_declines(series: Sequence[Real], chances: Sequence[Floats]) -> Bools:
    """For each season that rose through Christmas, whether that week or the next two declined."""
    called = []
    for each, chance in zip(series, chances, strict=True):
        weeks = each.weeks
        for year in range(each.region.start.year, each.region.last_date.year + 1):
            week = each.region.day_of(date(year, 12, 25)) // 7
            if not 3 <= week < weeks.size - 5 or weeks[week - 1] < _FEWEST_BEFORE_CHRISTMAS:
                continue
            rose_on = weeks[week + 3 : week + 5].sum() > weeks[week - 2 : week].sum()
            if weeks[week - 1] > weeks[week - 3] and rose_on:
                called.append((chance[6::7][week : week + 3] <= CUTS[0]).any())
    return np.array(called)


def brier_weeks(each: Real) -> range:
    return range(max(each.region.day_of(_BRIER_FROM) // 7 + 1, 2), each.weeks.size - 2)


def rose(each: Real) -> Floats:
    """For each judged week, whether the next two have more cases than the two before it."""
    weeks, judged = each.weeks, np.array(brier_weeks(each), np.int64)
    change = weeks[judged + 1] + weeks[judged + 2] - weeks[judged - 1] - weeks[judged - 2]
    return np.where(np.isnan(change), np.nan, change > 0)


def clear_growth(cases: Floats, weights: Floats) -> Bools:
    """EpiEstim's default interval lies above 1, with a coefficient of variation up to 0.3."""
    shape = 1 + lagged_sum(cases, np.ones(7))
    rate = 0.2 + lagged_sum(lagged_sum(cases, weights), np.ones(7))
    days = np.arange(cases.size)
    estimated = (days >= 7) & (days + 1 > np.arange(weights.size) @ weights)
    return np.asarray(estimated & (gamma.ppf(0.025, shape) > rate) & (shape**-0.5 <= 0.3))


def days_later(true_r: Floats, ours: Floats, theirs: Floats) -> list[int]:
    """At each turn that they call firmly, how much later we say "likely" or firmer.

    A turn is a crossing of 1 that lasts 14 days. One that we miss counts as called at its end.
    """
    above = true_r > 1
    turns = [*(int(day) for day in np.flatnonzero(np.diff(above)) + 1 if day > 21), above.size]
    gaps = []
    for start, stop in pairwise(turns):
        sure = [
            each[start:stop] if above[start] else 1 - each[start:stop] for each in (ours, theirs)
        ]
        if stop - start >= _FORTNIGHT and (sure[1] > CUTS[3]).any():
            gaps.append(
                int(np.append(sure[0] > CUTS[2], True).argmax() - (sure[1] > CUTS[3]).argmax())
            )
    return gaps

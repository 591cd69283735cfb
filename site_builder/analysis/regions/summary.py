"""What the pages need of a region. It is small, so that thousands fit in memory."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from site_builder.analysis.regions.series import RegionSeries
from site_builder.arrays import Bools, Floats
from site_builder.cleaning import Repair
from site_builder.cleaning.spikes import from_jump
from site_builder.rt.methods import METHODS
from site_builder.rt.model import Assumptions, Method
from site_builder.rt.trend import Trend, Trends, doubling_time
from site_builder.sources.model import Region

_NOTABLY_SPREAD = 0.4  # shares of the latest week, above which the headline mentions repairs
_NOTABLY_GUESSED = 0.1
_WIDEST_FOR_A_RATE = 3  # upper over lower bound of R; beyond it a doubling time is false precision
_FEW_IMPORTED = 0.1  # of the week's cases
_NO_REPORT = (Repair.PENDING, Repair.STOPPED, Repair.UNKNOWN)
# In the German states, the interval is 6% wider after one holiday, and 35% after several.
_AFTER_HOLIDAYS_DAYS, _SEVERAL_HOLIDAYS = 10, 2
_STABLE = 1.15  # "stable" takes an interval of R within this factor of 1, so 0.87 to 1.15
_RECENT_DAYS = 60  # an older estimate is not listed beside the latest ones


@dataclass(frozen=True)
class Situation:
    """The headline: a region's last week with usable counts. None stands for withheld."""

    date: datetime.date | None = None
    trend: Trend = Trend.UNKNOWN
    r: float | None = None
    lo: float | None = None
    hi: float | None = None
    doubling_days: float | None = None  # negative where cases halve
    overdispersion: float | None = None
    cases: float | None = None
    cases_before: float | None = None
    incidence: float | None = None  # per 100,000 in the week
    imported: float = 0.0  # among the week's cases
    stopped: bool = False
    rests_on_repairs: bool = False
    mostly_guessed: bool = False
    ends_on_a_jump: bool = False
    near_holidays: bool = False  # so many lately that the counts say less than usual
    spike: bool = False  # the last counts may be a surge or a backlog, so there is no trend
    jump: bool = False  # the last counts are true, but too sudden to make a trend

    @property
    def stable(self) -> bool:
        """Whether "not changing" rests on a narrow interval, and not on knowing too little."""
        if self.lo is None or self.hi is None:
            return False
        return self.trend == Trend.NOT_CHANGING and bool(_is_narrow(self.lo, self.hi))


@dataclass(frozen=True)
class Latest:
    date: datetime.date
    value: float
    lo: float
    hi: float


@dataclass(frozen=True, eq=False)
class RegionSummary:
    region: Region
    now: Situation
    last_report: datetime.date | None
    last_estimate: datetime.date | None
    by_method: list[tuple[Method, Latest]]
    deaths: float  # in all, as published
    fatality: Latest | None
    failed: bool
    # By day, for the maps, sparklines and feeds.
    trend: Trends
    r: NDArray[np.float32]
    week_cases: Floats
    stable: Bools

    @property
    def shown_date(self) -> datetime.date:
        """The headline's day, or the region's last where there is no headline."""
        return self.now.date or self.region.last_date

    def by_week(self, daily: NDArray[Any], last: datetime.date, weeks: int) -> Floats:
        """A daily series on every seventh day up to ``last``; NaN outside the region's data."""
        days = self.region.day_of(last) - 7 * np.arange(weeks)[::-1]
        return np.where((days >= 0) & (days < daily.size), daily.take(days, mode="clip"), np.nan)

    def weekly_cases(self, last: datetime.date, weeks: int) -> Floats:
        return self.by_week(self.week_cases, last, weeks)


def summarise(series: RegionSeries, assumptions: Assumptions) -> RegionSummary:
    region, cases, estimates = series.region, series.repaired.counts.cases, series.estimates
    has_trend = series.trend > Trend.TOO_FEW_CASES
    r = np.where(has_trend, estimates.headline.r if estimates else np.nan, np.nan)
    week_cases = np.convolve(np.append(np.full(6, np.nan), cases), np.ones(7), "valid")
    now = _situation(series, week_cases, assumptions)
    reported = ~np.isin(series.repaired.notes, _NO_REPORT)
    ratio = series.fatality
    narrow = _is_narrow(estimates.headline.lo, estimates.headline.hi) if estimates else False
    return RegionSummary(
        region=region,
        now=now,
        last_report=_last_date(region, reported),
        last_estimate=_last_date(region, has_trend),
        by_method=_by_method(series, now),
        deaths=0.0 if region.deaths is None else max(float(np.nansum(region.deaths)), 0.0),
        fatality=_latest(region, ratio.ratio, ratio.lo, ratio.hi) if ratio else None,
        failed=estimates is None,
        trend=series.trend,
        r=r.astype(np.float32),
        week_cases=week_cases,
        stable=(series.trend == Trend.NOT_CHANGING) & narrow,
    )


def _is_narrow(lo: Floats | float, hi: Floats | float) -> Bools | bool:
    return (lo >= 1 / _STABLE) & (hi <= _STABLE)


def _last_date(region: Region, holds: NDArray[np.bool_]) -> datetime.date | None:
    days = np.flatnonzero(holds)
    return region.date_of(days[-1]) if days.size else None


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _situation(series: RegionSeries, week_cases: Floats, assumptions: Assumptions) -> Situation:
    region = series.region
    when = _last_date(region, np.isfinite(series.repaired.counts.cases))
    if when is None:
        return Situation()
    day = region.day_of(when)
    if (series.repaired.notes[day:] == Repair.STOPPED).any():
        return Situation(when, stopped=True)
    if (spike := _last_date(region, series.repaired.notes == Repair.SPIKE)) is not None:
        return Situation(max(when, spike), spike=True)
    trend, cases = Trend(series.trend[day]), _known(week_cases[day])
    spread, guessed = series.reliance.spread[day], series.reliance.guessed[day]
    abroad = series.repaired.counts.imported
    imported = 0.0 if abroad is None else float(np.nansum(abroad[max(day - 6, 0) : day + 1]))
    r = lo = hi = doubling = overdispersion = None
    if series.estimates and trend > Trend.TOO_FEW_CASES:
        headline = series.estimates.headline
        r, lo, hi = (float(values[day]) for values in (headline.r, headline.lo, headline.hi))
        # Imports keep cases up although R, which is of local transmission, says that they fall.
        if hi <= _WIDEST_FOR_A_RATE * lo and imported <= _FEW_IMPORTED * week_cases[day]:
            doubling = _known(doubling_time(r, assumptions.generation))
        overdispersion = _known(headline.extra["overdispersion"][day])
    per_head = region.population and cases is not None
    return Situation(
        when,
        trend,
        r,
        lo,
        hi,
        doubling,
        overdispersion,
        cases,
        cases_before=_known(week_cases[day - 7]) if day >= 7 else None,
        incidence=1e5 * week_cases[day] / region.population if per_head else None,
        imported=imported,
        # In a weekly source every day is spread, which its pages say once.
        rests_on_repairs=guessed > _NOTABLY_GUESSED
        or (spread >= _NOTABLY_SPREAD and not assumptions.weekly),
        mostly_guessed=bool(series.unreliable[day]),
        ends_on_a_jump=not assumptions.weekly
        and bool(from_jump(series.repaired.counts.cases, weekly=False).any()),
        near_holidays=_after_holidays(series, day),
        jump=series.estimates is not None and series.estimates.jump is not None,
    )


def _after_holidays(series: RegionSeries, day: int) -> bool:
    if series.estimates is None or series.estimates.holidays is None:
        return False
    return bool(
        series.estimates.holidays[: day + 1][-_AFTER_HOLIDAYS_DAYS:].sum() >= _SEVERAL_HOLIDAYS
    )


def _latest(region: Region, values: Floats, lo: Floats, hi: Floats) -> Latest | None:
    when = _last_date(region, np.isfinite(values))
    if when is None:
        return None
    day = region.day_of(when)
    return Latest(when, float(values[day]), float(lo[day]), float(hi[day]))


def _by_method(series: RegionSeries, now: Situation) -> list[tuple[Method, Latest]]:
    """Nothing where the headline is withheld: the other methods know no better."""
    if series.estimates is None or now.r is None or now.date is None:
        return []
    found = []
    for method_id, estimate in series.estimates.by_method.items():
        method, r = METHODS[method_id], estimate.r
        if method.undrawn_flag:
            r = np.where(estimate.extra[method.undrawn_flag] == 1, np.nan, r)
        latest = _latest(series.region, r, estimate.lo, estimate.hi)
        if latest and (now.date - latest.date).days <= _RECENT_DAYS:
            found.append((method, latest))
    return found

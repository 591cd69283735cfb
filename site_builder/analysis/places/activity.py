"""The level: a week's count on five steps, against the region's own peaks of earlier years.

Pages and data files call it the level. In the code that word is taken by the depths of a source's
regions, so it goes by the field's other word, activity. docs/places.md gives the reasons.
"""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise

import numpy as np

from site_builder.analysis.regions.summary import RegionSummary
from site_builder.arrays import Floats, Ints
from site_builder.sources.model import Source

# Shares of the usual peak. A usual season reaches "high", and only a bad one "very high".
CUTS = (0.1, 0.3, 0.7, 1.25)
_MOST_YEARS = 3
_YEAR = 52  # weeks
_FEWEST_WEEKS = 20  # with a count, in a year; some countries report from October to April only
_FLANK = 2  # weeks with a count on either side of a peak, or the true one may have been missed
_SMALLEST_PEAK = 20  # below it, chance alone moves a week by more than a step
_WIDEST_PAIR = 5  # a factor; if no two peaks are closer, none of them is usual
_SUMMER_DISEASE = 2  # June to August over December to February, for a year that starts in January
_OUTBREAKS = {"measles", "mpox", "ebola"}  # an earlier outbreak is no measure of what is usual


class Step(IntEnum):
    """Data files give the name in lower case."""

    VERY_LOW = 1
    LOW = 2
    MODERATE = 3
    HIGH = 4
    VERY_HIGH = 5

    @property
    def id(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Peak:
    week_ending: date
    count: float


@dataclass(frozen=True)
class Activity:
    count: float
    peaks: tuple[Peak, ...]  # of up to three earlier years, the oldest first

    @property
    def usual_peak(self) -> float:
        return _usual(self.peaks)

    @property
    def share(self) -> float:
        return self.count / self.usual_peak

    @property
    def step(self) -> Step:
        return Step(1 + sum(self.share >= cut for cut in CUTS))


def activity_of(source: Source, summary: RegionSummary) -> Activity | None:
    """That of the headline's week, with the late reports that are still expected."""
    now = summary.now
    if now.date is None or now.cases is None or now.mostly_guessed:
        return None
    weeks = (summary.region.day_of(now.date) + 1) // 7
    return activities(source, summary, now.date, weeks)[-1] if weeks else None


def steps_by_week(source: Source, summary: RegionSummary, last: date, weeks: int) -> Ints:
    """0 stands for no level."""
    return np.array([each.step if each else 0 for each in activities(source, summary, last, weeks)])


def activities(
    source: Source, summary: RegionSummary, last: date, weeks: int
) -> list[Activity | None]:
    """For each of the weeks up to ``last``."""
    if source.disease in _OUTBREAKS:
        return [None] * weeks
    span = max(weeks, (summary.region.day_of(last) + 1) // 7)
    return _judged(summary, last, span, source.comparable_from)[-weeks:]


@lru_cache(maxsize=512)  # cards, maps and feeds ask alike, in every language
def _judged(
    summary: RegionSummary, last: date, weeks: int, comparable_from: date | None
) -> list[Activity | None]:
    return judge_weeks(summary.weekly_cases(last, weeks), last, comparable_from)


def judge_weeks(
    counts: Floats, last: date, comparable_from: date | None = None
) -> list[Activity | None]:
    """Judge weekly counts, of which the final one ends on ``last``, each by the years before it."""
    ends = week_ends(last, counts.size)
    if comparable_from:
        first_end = comparable_from + timedelta(6)
        counts = np.where([end >= first_end for end in ends], counts, np.nan)
    known = np.isfinite(counts)
    months = np.array([end.month for end in ends])
    years = np.array([end.year for end in ends]) - (months < _first_month(counts, months))
    peaks = {year: _peak(counts, years == year, ends) for year in set(years.tolist())}
    earlier = {year: _earlier_peaks(peaks, year) for year in peaks}
    judged = known & (np.arange(counts.size) >= np.argmax(known) + _YEAR)
    return [
        Activity(count, earlier[year]) if is_judged and earlier[year] else None
        for count, year, is_judged in zip(counts.tolist(), years.tolist(), judged, strict=True)
    ]


def season_start(summary: RegionSummary) -> int:
    """The month in which the region's years begin."""
    last = summary.shown_date
    weeks = (summary.region.day_of(last) + 1) // 7
    months = np.array([end.month for end in week_ends(last, weeks)])
    return _first_month(summary.weekly_cases(last, weeks), months)


@lru_cache(maxsize=64)  # a source's regions mostly share their weeks
def week_ends(last: date, weeks: int) -> tuple[date, ...]:
    return tuple(last - timedelta(weeks=ago) for ago in reversed(range(weeks)))


def _first_month(counts: Floats, months: Ints) -> int:
    """A year starts between the waves, so that none is cut in two and counted twice."""
    middle, turn = (counts[np.isin(months, of) & (counts >= 0)] for of in ((6, 7, 8), (12, 1, 2)))
    return 1 if middle.size and turn.size and middle.mean() > _SUMMER_DISEASE * turn.mean() else 7


def _peak(counts: Floats, in_year: np.ndarray, ends: Sequence[date]) -> Peak | None:
    weeks = np.flatnonzero(in_year & np.isfinite(counts))
    if weeks.size < _FEWEST_WEEKS:
        return None
    week = int(weeks[np.argmax(counts[weeks])])
    around = counts[max(week - _FLANK, 0) : week + _FLANK + 1]
    if np.isfinite(around).sum() <= 2 * _FLANK:
        return None
    return Peak(ends[week], float(counts[week]))


def _earlier_peaks(peaks: dict[int, Peak | None], year: int) -> tuple[Peak, ...]:
    """Empty if they give no scale."""
    found = tuple(filter(None, map(peaks.get, range(year - _MOST_YEARS, year))))
    pairs = list(pairwise(sorted(peak.count for peak in found)))
    if not found or (pairs and all(high > _WIDEST_PAIR * low for low, high in pairs)):
        return ()
    return found if _usual(found) >= _SMALLEST_PEAK else ()


def _usual(peaks: tuple[Peak, ...]) -> float:
    """The median, which one odd year of three does not move."""
    return statistics.median(peak.count for peak in peaks)

"""A source's regions level by level, such as its states and its districts, week by week."""

import datetime
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from site_builder.analysis.regions.summary import RegionSummary, Situation
from site_builder.arrays import Floats, Ints
from site_builder.rt.trend import Trend
from site_builder.sources.model import Kind, Source

_CURRENT_DAYS = 13  # a weekly reporter who has skipped one report still counts
_QUIET_SHARE = 2 / 3  # of regions; 120 cases a week in Germany still give five states a trend
_OUTBREAK_CASES, _OUTBREAK_SHARE = 100, 0.1  # of one region, in a week and of all cases
_WEEKS_AROUND_A_PEAK = 8
_FEWEST_TO_LEAD = 10


@dataclass(frozen=True, eq=False)
class Level:
    """The regions at one depth of the tree. The matrices have a row each, and a column a week."""

    id: str
    kind: Kind
    date: datetime.date  # of the last week
    regions: list[RegionSummary]
    now: list[Situation]  # empty of figures where a region's data end well before ``date``
    trend: Ints
    r: Floats
    cases: Floats

    @property
    def weeks(self) -> int:
        return int(self.trend.shape[1])

    def date_of(self, week: int) -> datetime.date:
        return self.date - datetime.timedelta(weeks=self.weeks - 1 - week)

    def count(self, *trends: Trend) -> Ints:
        """How many regions have one of these trends, by week."""
        counts: Ints = np.isin(self.trend, trends).sum(axis=0)
        return counts

    @cached_property
    def growing(self) -> Ints:
        return self.count(Trend.GROWING, Trend.LIKELY_GROWING)

    @cached_property
    def declining(self) -> Ints:
        return self.count(Trend.DECLINING, Trend.LIKELY_DECLINING)

    @cached_property
    def total_cases(self) -> Floats:
        total: Floats = np.nansum(self.cases, axis=0)
        return total

    @cached_property
    def per_head(self) -> bool:
        """Whether enough regions have a population for incidence to be shown."""
        return 2 * sum(bool(each.region.population) for each in self.regions) > len(self.regions)

    @cached_property
    def quiet(self) -> bool:
        """Whether most regions that report have too few cases in the last week."""
        reporting = len(self.regions) - self.count(Trend.UNKNOWN)[-1]
        return bool(reporting and self.count(Trend.TOO_FEW_CASES)[-1] >= _QUIET_SHARE * reporting)

    @cached_property
    def few_cases(self) -> bool:
        """Whether it is quiet, and not because a large outbreak is confined to a few regions."""
        outbreak = max(_OUTBREAK_CASES, _OUTBREAK_SHARE * self.total_cases[-1])
        return self.quiet and not (self.cases[:, -1] >= outbreak).any()

    @cached_property
    def last_wave(self) -> int | None:
        """The last past peak at which half of the regions, or as many as ever, had a trend."""
        estimated = (self.trend > Trend.TOO_FEW_CASES).sum(axis=0)
        enough = max(min(len(self.regions) / 2, estimated.max()), 1)
        for week in np.flatnonzero(estimated[:-1] >= enough)[::-1]:
            nearby = slice(max(week - _WEEKS_AROUND_A_PEAK, 0), week + _WEEKS_AROUND_A_PEAK + 1)
            if self.total_cases[week] == self.total_cases[nearby].max():
                return int(week)
        return None


def levels_of(source: Source, summaries: Mapping[str, RegionSummary]) -> list[Level]:
    """From the widest to the finest. A depth with one region, such as the nation, is no level."""
    levels = []
    regions, depth = source.children[None], 0
    while regions:
        members = [summaries[region.id] for region in regions]
        if len(members) > 1 and any(member.now.date for member in members):
            levels.append(_level(str(depth), members, source.start))
        regions = [child for region in regions for child in source.children[region.id]]
        depth += 1
    return levels


def main_level(levels: list[Level]) -> Level | None:
    """The one that a reader sees first: the widest that is worth a map."""
    enough = [level for level in levels if len(level.regions) >= _FEWEST_TO_LEAD]
    return next(iter(enough or levels[::-1]), None)


def _level(level_id: str, regions: list[RegionSummary], start: datetime.date) -> Level:
    last = max(each.now.date for each in regions if each.now.date)
    weeks = max((last - start).days + 1, 7) // 7
    now = [_as_of(each.now, last) for each in regions]
    trend = np.array([each.by_week(each.trend, last, weeks) for each in regions])
    r = np.array([each.by_week(each.r, last, weeks) for each in regions])
    cases = np.array([each.weekly_cases(last, weeks) for each in regions])
    # The last column is each region's headline, though its last report may be some days old.
    trend[:, -1] = [each.trend for each in now]
    r[:, -1] = np.array([each.r for each in now], dtype=np.float64)
    cases[:, -1] = np.array([each.cases for each in now], dtype=np.float64)
    kind = Counter(each.region.kind for each in regions).most_common(1)[0][0]
    return Level(
        level_id, kind, last, regions, now, np.nan_to_num(trend).astype(np.int64), r, cases
    )


def _as_of(now: Situation, day: datetime.date) -> Situation:
    if now.date and (day - now.date).days > _CURRENT_DAYS:
        return Situation(now.date, stopped=now.stopped)
    return now

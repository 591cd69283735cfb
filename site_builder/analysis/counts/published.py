"""Each region's counts as they stood on earlier days, completed by the nowcast of the day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.counts.repair import round_up, sure_days
from site_builder.analysis.model import Dataset
from site_builder.analysis.nowcasts.completion import Completer, Completions
from site_builder.analysis.nowcasts.replay import latest_nowcast, nowcasts_on
from site_builder.arrays import Bools, Floats, Ints
from site_builder.sources.model import Region, Source
from site_builder.sources.releases import Releases

# A vague count still beats none: leaving all of them out cost FluSight's 2024-25 season 1%.
_LEAST_REPORTED = 0.5


@dataclass(frozen=True, eq=False)
class Versions:
    """A row for each version of a region's series, laid out like ``Region.reported``."""

    reported: Floats
    completed: Floats
    sure: Bools  # as in ``Region.sure_zeros``
    usable_days: Ints  # the days after these were unpublished, or too incomplete
    doubt: Floats  # the nowcast's standard deviation of the logarithm of the last usable week


class Published:
    """The versions of a source that were in force on some days.

    Version 0 stands for the days before the first release. It is that release, or today's counts
    where there are no releases, and the caller cuts it at each day.
    """

    def __init__(self, dataset: Dataset, known_on: Sequence[date]) -> None:
        source, rules = dataset.source, dataset.rules
        self._dataset, self._step = dataset, source.period_days
        self._row_of = {region.id: row for row, region in enumerate(source.regions)}
        dates = source.release_dates or ((source.last_date,) if rules.completeness else ())
        ordinals = np.array([day.toordinal() for day in dates], np.int64)
        so_far = np.searchsorted(ordinals, [day.toordinal() for day in known_on], "right")
        used = np.unique(so_far[so_far > 0])
        self.in_force: Ints = np.searchsorted(used, so_far, "right")  # the version of each day
        self._released = np.append(ordinals[:1], ordinals[used - 1])
        if source.release_dates:
            nowcasts = nowcasts_on(source, rules, [dates[count - 1] for count in used])
            self._last_days = last_days(source, self._released)
        else:
            nowcasts = [latest_nowcast(source, rules) for _ in used]
        self._count = len(nowcasts) + 1
        made = {version: each for version, each in enumerate(nowcasts, 1) if each}
        self._with_nowcast = np.array(list(made), np.int64)
        self._completer = Completer(list(made.values()), source.weekly) if made else None

    def of(self, region: Region) -> Versions:
        count, days = self._count, region.reported.size
        reported = np.broadcast_to(region.reported, (count, days))
        sure, usable = np.broadcast_to(sure_days(region), (count, days)), np.full(count, days)
        if region.releases is not None and self._dataset.source.release_dates:
            reported = _as_released(region.releases, self._released, region.start, days)
            usable = self._complete_days(region, region.releases)
            if region.sure_zeros is not None:
                sure = (reported == 0) & (region.sure_zeros | (region.reported != 0))
        completed, doubt = reported.copy(), np.zeros(count)
        if self._completer:
            own, published = self._with_nowcast, reported[self._with_nowcast]
            made = self._completer.complete_each(self._row_of[region.id], region.start, published)
            completed[own] = made.reported
            usable[own] = np.minimum(usable[own], self._telling(made, published))
            doubt[own] = _doubt_of_last_week(made, usable[own])
        return Versions(reported, completed, sure, usable, doubt)

    def _telling(self, made: Completions, reported: Floats) -> Ints:
        """The days up to the first that is both too vague for R and mostly unreported."""
        release, day = made.cells
        thin = reported[made.cells] < _LEAST_REPORTED * made.reported[made.cells]
        thin &= day >= made.usable_days[release]
        days = np.full(len(reported), reported.shape[1])
        np.minimum.at(days, release[thin], np.maximum(day[thin] + 1 - self._step, 0))
        return days

    def _complete_days(self, region: Region, releases: Releases) -> Ints:
        incomplete = round_up(np.array(self._dataset.rules.incomplete_days), self._step)
        last = np.minimum(_last_days(releases, self._released), self._last_days - incomplete)
        return np.asarray(np.clip(last - region.start.toordinal() + 1, 0, region.reported.size))


def _doubt_of_last_week(made: Completions, stops: Ints) -> Floats:
    days = stops[:, None] + np.arange(-7, 0)
    week = np.arange(stops.size)[:, None], np.maximum(days, 0)
    cases = np.fmax(made.reported[week], 0) * (days >= 0)
    return np.asarray(np.nansum(made.doubt[week] * cases, axis=1) / np.maximum(cases.sum(1), 1))


def last_days(source: Source, released: Ints) -> Ints:
    """The last date that had a count, on each of some days. All are ordinals, and 0 is none."""
    own = [_last_days(each.releases, released) for each in source.regions if each.releases]
    return np.asarray(np.max([np.zeros_like(released), *own], axis=0))


def _last_days(releases: Releases, released: Ints) -> Ints:
    so_far = np.maximum.accumulate(np.append(0, releases.day))
    return np.asarray(so_far[np.searchsorted(releases.published, released, "right")])


def _as_released(releases: Releases, released: Ints, start: date, days: int) -> Floats:
    """``Releases.known_on`` for many ascending days at once."""
    version, day = np.searchsorted(released, releases.published), releases.day - start.toordinal()
    rows = np.flatnonzero((version < released.size) & (day >= 0) & (day < days))
    newest = np.full((released.size, days), -1, np.int32)
    np.maximum.at(newest, (version[rows], day[rows]), rows.astype(np.int32))
    return np.asarray(np.append(releases.value, np.nan)[np.maximum.accumulate(newest, axis=0)])

"""What successive downloads of a source said, as the changes from each to the next."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from site_builder.arrays import Floats
from site_builder.sources.model import Source, on_calendar
from site_builder.sources.releases import Releases

_NOTHING = Releases(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))

_Counts = Mapping[str, tuple[date, Floats]]  # by region id, a series and its first day


@dataclass(frozen=True, eq=False)
class Record:
    dates: tuple[date, ...] = ()  # on which a download differed from the one before
    regions: Mapping[str, Releases] = field(default_factory=dict)

    def with_download(self, source: Source, today: date) -> "Record":
        """A second download on one day takes the place of the first."""
        counts = {region.id: (region.start, region.reported) for region in source.regions}
        return self.until(today - timedelta(1))._followed_by(today, counts)

    def until(self, last: date) -> "Record":
        regions = {key: releases.until(last) for key, releases in self.regions.items()}
        return Record(
            tuple(day for day in self.dates if day <= last),
            {key: releases for key, releases in regions.items() if releases.day.size},
        )

    def is_ahead_of(self, source: Source, today: date) -> bool:
        """Whether a download is older than the last one kept, so that it is no new release."""
        if not self.dates:
            return False
        latest = self._counts_on(self.dates[-1]).values()
        ours = _last_known(latest)
        theirs = _last_known((region.start, region.reported) for region in source.regions)
        return today < self.dates[-1] or theirs < ours

    def onto(self, source: Source) -> Source:
        """The source with these releases. One release alone says nothing of delays."""
        if len(self.dates) < 2:
            return source
        regions = (
            replace(region, releases=self.regions.get(region.id, _NOTHING))
            for region in source.regions
        )
        return replace(source, regions=tuple(regions), release_dates=self.dates)

    def _counts_on(self, when: date) -> _Counts:
        counts = {}
        for key, releases in self.regions.items():
            start = date.fromordinal(releases.day.min())
            counts[key] = start, releases.known_on(when, start, int(np.ptp(releases.day)) + 1)
        return counts

    def _followed_by(self, when: date, counts: _Counts) -> "Record":
        regions, changed = dict(self.regions), False
        for key in counts.keys() | self.regions.keys():
            before = self.regions.get(key, _NOTHING)
            after = _with_changes(before, when, *counts.get(key, (when, np.empty(0))))
            if after.day.size > before.day.size:
                regions[key], changed = after, True
        return Record((*self.dates, when), regions) if changed else self


def merged(records: Iterable[Record]) -> Record:
    """Join copies of a record: the one that begins first, and whatever later days others have."""
    copies = sorted(
        (record for record in records if record.dates),
        key=lambda record: (record.dates[0], -record.dates[-1].toordinal(), -len(record.dates)),
    )
    whole = copies[0] if copies else Record()
    for other in copies[1:]:
        for when in other.dates:
            if when > whole.dates[-1]:
                whole = whole._followed_by(when, other._counts_on(when))
    return whole


def _with_changes(releases: Releases, when: date, start: date, counts: Floats) -> Releases:
    days = np.concatenate([releases.day, start.toordinal() + np.arange(counts.size)])
    if not days.size:
        return releases
    first, size = date.fromordinal(days.min()), int(np.ptp(days)) + 1
    old, new = releases.known_on(when, first, size), on_calendar(counts, start, first, size)
    changed = np.flatnonzero((old != new) & ~(np.isnan(old) & np.isnan(new)))
    return Releases(
        np.append(releases.published, np.full(changed.size, when.toordinal())),
        np.append(releases.day, first.toordinal() + changed),
        np.append(releases.value, new[changed]),
    )


def _last_known(series: Iterable[tuple[date, Floats]]) -> date:
    ends = (
        start + timedelta(int(known[-1]))
        for start, counts in series
        if (known := np.flatnonzero(~np.isnan(counts))).size
    )
    return max(ends, default=date.min)

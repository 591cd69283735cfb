"""Each region's counts as they would have been repaired on earlier dates."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from site_builder.analysis.counts.published import Published, Versions
from site_builder.analysis.counts.repair import (
    complete_days_ago,
    excluded_days,
    has_failed,
    leaves_and_sums,
    log_warning,
    possible_faults,
    with_exclusions,
)
from site_builder.analysis.model import Dataset
from site_builder.arrays import Floats, Ints
from site_builder.cleaning import Cleaned
from site_builder.cleaning.ledger import MARGIN
from site_builder.cleaning.sums import LOOK_BACK, Sum
from site_builder.cleaning.versions import clean_versions, raw_versions, unknown_days
from site_builder.cleaning.weeks import week_versions
from site_builder.errors import attempt
from site_builder.sources.model import Region


@dataclass(frozen=True, eq=False)
class PastCounts:
    """A row per origin and a column per day; the last column is the origin itself."""

    cases: Floats
    span: Floats
    versions: Versions  # what they were repaired from


def past_counts(
    dataset: Dataset,
    regions: Sequence[Region],
    origins: Sequence[date],
    days: int,
    published: Published,
) -> Iterator[tuple[Region, PastCounts]]:
    """Yield the last ``days`` days of each region as repaired from the data cut at each origin.

    ``published`` has the release that each origin takes. Sums come after their parts, so the
    order is not that of ``regions``.
    """
    leaves, sums = leaves_and_sums(dataset.source, dataset.rules, regions)
    widths = _widths(dataset, leaves, sums, days)
    totals = {region.id: Sum(len(origins), widths.parts_of[region.id]) for region in sums}
    within: dict[str, list[str]] = {}
    for region in sums:
        for part in region.parts:
            within.setdefault(part, []).append(region.id)

    ago = np.array([(dataset.source.last_date - origin).days for origin in origins], np.int64)
    failed = {key for key, repaired in dataset.repaired.items() if has_failed(repaired)}

    def guarded(region: Region, work: Callable[[], Cleaned]) -> Cleaned:
        what = f"{dataset.source.id}/{region.id}: repairing for the forecasts"
        rows = None if region.id in failed else attempt(what, work, log_warning)
        if rows is None:
            failed.add(region.id)
        return rows or unknown_days(len(origins), widths.own[region.id])

    def repaired(region: Region, versions: Versions) -> Cleaned:
        total = totals.pop(region.id, None)
        # Without a part that failed, the rest would add up to too few cases.
        if total is None or failed.intersection(region.parts):
            width = widths.own[region.id]
            work = partial(_repaired, dataset, region, versions, published.in_force, ago, width)
            return guarded(region, work)
        return guarded(region, lambda: _finished(dataset, region, ago, total.result()))

    wanted = {region.id for region in regions}
    for region in leaves + sums:
        versions = published.of(region)
        rows = repaired(region, versions)
        for total in within.get(region.id, ()):
            totals[total].add(_last(rows, widths.parts_of[total]))
        if region.id in wanted:
            yield region, PastCounts(rows.cases[:, -days:], rows.span[:, -days:], versions)


@dataclass(frozen=True)
class _Widths:
    """How many days are needed of each region, and of each sum's parts."""

    own: dict[str, int]
    parts_of: dict[str, int]


def _widths(dataset: Dataset, leaves: list[Region], sums: list[Region], days: int) -> _Widths:
    widths = _Widths({region.id: days for region in leaves + sums}, {})
    for region in reversed(sums):
        for_exclusions = MARGIN if excluded_days(dataset.rules, region).any() else 0
        needed = widths.parts_of[region.id] = widths.own[region.id] + LOOK_BACK + for_exclusions
        for part in region.parts:
            widths.own[part] = max(widths.own[part], needed)
    return widths


def _stops_and_ends(dataset: Dataset, region: Region, ago: Ints) -> tuple[Ints, Ints]:
    """For each origin, the number of the region's complete days, and of days up to the origin."""
    stops = complete_days_ago(dataset.source, dataset.rules, region, ago)
    return stops, region.day_of(dataset.source.last_date) + 1 - ago


def _repaired(
    dataset: Dataset, region: Region, versions: Versions, in_force: Ints, ago: Ints, days: int
) -> Cleaned:
    weekly, raw = dataset.source.weekly, dataset.rules.raw
    counts, sure, excluded = versions.completed, versions.sure, excluded_days(dataset.rules, region)
    stops, ends = _stops_and_ends(dataset, region, ago)
    stops = np.minimum(stops, versions.usable_days[in_force])
    faults = possible_faults(dataset.source)
    if weekly:
        return week_versions(counts, sure, excluded, stops, ends, days, raw, in_force, faults)
    if raw:
        return raw_versions(counts, stops, ends, days, in_force)
    return clean_versions(counts, sure, excluded, stops, ends, days, in_force, faults)


def _finished(dataset: Dataset, region: Region, ago: Ints, rows: Cleaned) -> Cleaned:
    """Apply a sum's own exclusions to each of its versions."""
    excluded = excluded_days(dataset.rules, region)
    if not excluded.any():
        return rows
    days = rows.cases.shape[1]
    for row, (stop, end) in enumerate(zip(*_stops_and_ends(dataset, region, ago), strict=True)):
        first = max(end - days, 0)
        if first < stop:
            known = slice(first - end + days, stop - end + days)
            total = Cleaned(rows.cases[row, known], rows.notes[row, known], rows.span[row, known])
            total = with_exclusions(total, excluded[first:stop], dataset.source.weekly)
            rows.cases[row, known], rows.span[row, known] = total.cases, total.span
            rows.notes[row, known] = total.notes
    return rows


def _last(rows: Cleaned, days: int) -> Cleaned:
    return Cleaned(rows.cases[:, -days:], rows.notes[:, -days:], rows.span[:, -days:])

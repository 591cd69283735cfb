"""Complete and repair the counts of every region of a source."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from site_builder.analysis.model import Completed, Dataset, Repaired, Rules
from site_builder.analysis.nowcasts.completion import Completer, Completion
from site_builder.analysis.nowcasts.replay import latest_nowcast, replaces_incomplete_days
from site_builder.arrays import Bools, Floats, Ints
from site_builder.cleaning import Cleaned, Faults, Repair, clean
from site_builder.cleaning.imported import imported_within
from site_builder.cleaning.rules.gaps import without_days
from site_builder.cleaning.spikes import noting_spikes, settled, with_unconfirmed
from site_builder.cleaning.sums import Sum, noting_changes
from site_builder.cleaning.versions import as_published, unknown_days
from site_builder.cleaning.weeks import clean_weeks
from site_builder.errors import attempt
from site_builder.nowcast import Nowcast
from site_builder.progress import note
from site_builder.rt.model import Assumptions, Counts
from site_builder.sources.model import Region, Source, on_calendar


def log_warning(problem: str) -> None:
    note(f"Warning: {problem}")


def repair_source(
    source: Source,
    rules: Rules,
    assumptions: Assumptions,
    warn: Callable[[str], None] = log_warning,
) -> Dataset:
    """Repair each region's cases and deaths, and make the sums from their repaired parts.

    The nowcast comes first, so that no rule takes an incomplete end for a fault. A region whose
    repair fails has no usable counts, and ``warn`` is told why.
    """
    made = attempt(f"{source.id}: nowcasting", partial(latest_nowcast, source, rules), warn)
    return repair_completed(source, rules, assumptions, made, warn)


def repair_completed(
    source: Source,
    stated: Rules,
    assumptions: Assumptions,
    made: Nowcast | None,
    warn: Callable[[str], None] = log_warning,
) -> Dataset:
    """`repair_source` with a nowcast that is at hand. Its first rows are the source's regions."""
    rules, completions = stated, {}
    if made:
        completer = Completer([made], source.weekly)
        completions = {
            region.id: completer.complete(row, region.start, region.reported)
            for row, region in enumerate(source.regions)
        }
        if replaces_incomplete_days(source, made):
            rules = replace(stated, incomplete_days=0)

    def guarded(region: Region, work: Callable[[], Repaired]) -> Repaired:
        return attempt(f"{source.id}/{region.id}: repairing", work, warn) or _unusable(region)

    def of_leaf(region: Region) -> Repaired:
        return guarded(region, partial(_repair, source, rules, region, completions.get(region.id)))

    leaves, sums = leaves_and_sums(source, rules, source.regions)
    repaired = {region.id: of_leaf(region) for region in leaves}
    order = {region.id: place for place, region in enumerate(leaves + sums)}
    for region in sums:
        parts = {source.by_id[p]: repaired[p] for p in sorted(region.parts, key=order.__getitem__)}
        if any(map(has_failed, parts.values())):  # the rest would add up to too few cases
            repaired[region.id] = of_leaf(region)
        else:
            work = partial(_add_up, source, rules, region, parts, completions.get(region.id))
            repaired[region.id] = guarded(region, work)
    in_order = {
        region.id: _without_incomplete_deaths(source, stated, region, repaired[region.id])
        for region in source.regions
    }
    return Dataset(source, rules, assumptions, in_order)


def _without_incomplete_deaths(
    source: Source, rules: Rules, region: Region, repaired: Repaired
) -> Repaired:
    """Deaths have no nowcast, so their last days are left out even where the cases' are not."""
    if repaired.deaths is None:
        return repaired
    complete = np.arange(repaired.deaths.size) < _complete_days(source, rules, region)
    return replace(repaired, deaths=np.where(complete, repaired.deaths, np.nan))


def has_failed(repaired: Repaired) -> bool:
    return bool((repaired.notes[:1] == Repair.FAILED).any())


def _unusable(region: Region) -> Repaired:
    days = region.reported.size
    unknown = np.full(days, np.nan)
    return Repaired(
        Counts(unknown, None if region.imported is None else unknown, np.full(days, np.inf)),
        np.full(days, Repair.FAILED, np.uint8),
        None if region.deaths is None else unknown,
    )


def leaves_and_sums(
    source: Source, rules: Rules, wanted: Iterable[Region]
) -> tuple[list[Region], list[Region]]:
    """The regions that ``wanted`` needs: those with counts of their own, and sums, inner first."""
    heights: dict[str, int] = {}

    def height(region: Region) -> int:
        if region.id not in heights:
            parts = () if rules.raw else region.parts
            heights[region.id] = max((height(source.by_id[part]) + 1 for part in parts), default=0)
        return heights[region.id]

    for region in wanted:
        height(region)
    needed = sorted((region for region in source.regions if region.id in heights), key=height)
    return [r for r in needed if not height(r)], [r for r in needed if height(r)]


def complete_days_ago(source: Source, rules: Rules, region: Region, days_ago: Ints) -> Ints:
    """How many of a region's days had been reported in full, so long before the source's last."""
    step = source.period_days
    unpublished = np.maximum(days_ago, 0)
    dropped = round_up(unpublished, step) + rules.incomplete_days
    dropped = np.maximum(dropped - (source.last_date - region.last_date).days, 0)
    complete: Ints = np.maximum(region.reported.size - round_up(dropped, step), 0)
    return complete


def round_up(days: Ints, step: int) -> Ints:
    return (days + step - 1) // step * step


def _complete_days(source: Source, rules: Rules, region: Region) -> int:
    return int(complete_days_ago(source, rules, region, np.zeros(1, np.int64))[0])


def sure_days(region: Region) -> Bools:
    return (
        np.zeros(region.reported.size, np.bool_) if region.sure_zeros is None else region.sure_zeros
    )


def excluded_days(rules: Rules, region: Region) -> Bools:
    return (rules.excluded or {}).get(region.id, np.zeros(region.reported.size, np.bool_))


def possible_faults(source: Source) -> Faults:
    if source.by_onset:
        return Faults.NONE
    return Faults.LATE_REPORTS if source.line_list else Faults.ANY


def _clean_as_ruled(
    reported: Floats, sure: Bools, excluded: Bools, stop: int, source: Source, raw: bool
) -> Cleaned:
    """Repair the days before ``stop``, and leave out the rest as incomplete."""
    known, faults = reported[:stop], possible_faults(source)
    if source.weekly:
        cleaned = clean_weeks(known, sure[:stop], excluded[:stop], raw, faults)
    elif raw:
        cleaned = as_published(known)
    else:
        cleaned = clean(known, sure_zeros=sure[:stop], excluded=excluded[:stop], faults=faults)
    cleaned, rest = with_unconfirmed(cleaned), reported.size - stop
    return Cleaned(
        np.append(cleaned.cases, np.full(rest, np.nan)),
        np.append(cleaned.notes, np.full(rest, Repair.INCOMPLETE, np.uint8)),
        np.append(cleaned.span, np.full(rest, np.inf)),
    )


def _moved(series: Cleaned, offset: int, days: int) -> Cleaned:
    """One row of ``days`` days, on which the series begins at ``offset``."""
    row = unknown_days(1, days)
    begin = max(offset, 0)
    end = max(min(offset + series.cases.size, days), begin)
    kept = slice(begin - offset, end - offset)
    row.cases[0, begin:end], row.span[0, begin:end] = series.cases[kept], series.span[kept]
    row.notes[0, begin:end] = settled(series.notes[kept], days - end)
    row.notes[0, end:] = Repair.STOPPED
    return row


def _repair(
    source: Source, rules: Rules, region: Region, completion: Completion | None
) -> Repaired:
    reported, stop = region.reported, _complete_days(source, rules, region)
    if completion:
        reported, stop = completion.reported, min(stop, completion.usable_days)
    sure, excluded = sure_days(region), excluded_days(rules, region)
    cleaned = _clean_as_ruled(reported, sure, excluded, stop, source, rules.raw)
    imported = None
    if region.imported is not None:
        imported = imported_within(cleaned, region.reported, region.imported)
    counts = Counts(cleaned.cases, imported, cleaned.span)
    return _with_doubt(
        Repaired(counts, cleaned.notes, _own_deaths(source, rules, region)), completion
    )


def _with_doubt(repaired: Repaired, completion: Completion | None) -> Repaired:
    """Add the nowcast of the days that are left after the repairs."""
    if completion is None:
        return repaired
    used, shown = ~np.isnan(repaired.counts.cases), completion.shown
    if np.isnan(shown.value[used]).all():
        return repaired
    return replace(
        repaired,
        counts=replace(repaired.counts, doubt=np.where(used, completion.doubt, 0)),
        nowcast=Completed(*np.where(used, [shown.value, shown.lo, shown.hi], np.nan)),
    )


def _own_deaths(source: Source, rules: Rules, region: Region) -> Floats | None:
    if region.deaths is None:
        return None
    stop = _complete_days(source, rules, region)
    sure = sure_days(region)
    return _clean_as_ruled(region.deaths, sure, np.zeros_like(sure), stop, source, rules.raw).cases


def _add_up(
    source: Source,
    rules: Rules,
    region: Region,
    parts: Mapping[Region, Repaired],
    completion: Completion | None,
) -> Repaired:
    total = _sum(region, {p: _as_cleaned(r.counts.cases, r) for p, r in parts.items()})
    if source.weekly:
        total.notes[np.isin(total.notes, (Repair.NONE, Repair.PARTS_REPAIRED))] = Repair.WEEKLY
    total = noting_changes(total, completion.reported if completion else region.reported)
    total = noting_spikes(total, _set_aside(region, parts))
    excluded = excluded_days(rules, region)
    stop = _complete_days(source, rules, region)
    total = with_exclusions(total, excluded & (np.arange(excluded.size) < stop), source.weekly)
    total.notes[stop:] = Repair.INCOMPLETE

    deaths = {p: _as_cleaned(r.deaths, r) for p, r in parts.items() if r.deaths is not None}
    summed = len(deaths) == len(parts) or (deaths and region.deaths is None)
    repaired = Repaired(
        Counts(total.cases, _imported_sum(region, parts, total), total.span),
        total.notes,
        _sum(region, deaths).cases if summed else _own_deaths(source, rules, region),
    )
    return _with_doubt(repaired, completion and completion.matching(total.cases, source.weekly))


def _set_aside(region: Region, parts: Mapping[Region, Repaired]) -> Floats:
    """On each day of a sum, the cases that its parts' unconfirmed spikes leave out of it."""
    aside = np.zeros(region.reported.size)
    for part, repaired in parts.items():
        spike = settled(repaired.notes, (region.last_date - part.last_date).days) == Repair.SPIKE
        if spike.any():
            lost = spike * (np.nan_to_num(part.reported) - np.nan_to_num(repaired.counts.cases))
            aside += np.nan_to_num(on_calendar(lost, part.start, region.start, aside.size))
    return aside


def with_exclusions(total: Cleaned, excluded: Bools, weekly: bool) -> Cleaned:
    """Apply a sum's own exclusions; in a weekly source, to whole weeks counted from the end."""
    if not excluded.any():
        return total
    if weekly:
        weeks = np.arange(excluded.size)[::-1] // 7
        excluded = np.isin(weeks, weeks[excluded])
    return without_days(total, excluded)


def _as_cleaned(values: Floats, repaired: Repaired) -> Cleaned:
    span = repaired.counts.span
    return Cleaned(values, repaired.notes, np.ones(values.size) if span is None else span)


def _sum(region: Region, parts: Mapping[Region, Cleaned]) -> Cleaned:
    days = region.reported.size
    total = Sum(1, days)
    for part, series in parts.items():
        total.add(_moved(series, region.day_of(part.start), days))
    result = total.result()
    return Cleaned(result.cases[0], result.notes[0], result.span[0])


def _imported_sum(
    region: Region, parts: Mapping[Region, Repaired], total: Cleaned
) -> Floats | None:
    imported = [
        on_calendar(repaired.counts.imported, part.start, region.start, total.cases.size)
        for part, repaired in parts.items()
        if repaired.counts.imported is not None
    ]
    return np.minimum(np.nansum(imported, axis=0), total.cases) if imported else None


def ends_on_a_spike(dataset: Dataset, region_id: str) -> bool:
    """Whether a region's latest counts may be a surge that the repairs have set aside."""
    return bool((dataset.repaired[region_id].notes == Repair.SPIKE).any())

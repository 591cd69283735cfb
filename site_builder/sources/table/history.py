"""A table that says when each row became known: its latest state, and the way there."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.releases import Releases, from_steps
from site_builder.sources.table.options import TableOptions, option
from site_builder.sources.table.records import Records
from site_builder.sources.table.regions.keys import RegionKey
from site_builder.sources.table.series import Series, differences


@dataclass(frozen=True, eq=False)
class History:
    """Each time that a record entered the table (``sign`` 1) or left it (-1)."""

    dates: Ints  # of the releases, ascending
    reach: Ints  # for each release, the last day that it speaks of
    records: Records
    record: Ints
    published: Ints
    sign: Ints

    @property
    def latest(self) -> Records:
        balance = np.bincount(self.record, self.sign, self.records.day.size)
        return self.records.keep(balance > 0)


def trace(records: Records, weekly: bool, where: str, options: TableOptions) -> History:
    """Follow the records, whose days are the ends of their weeks, through the releases."""
    assert records.published is not None
    dates = np.unique(records.published)
    if options.report_date_column and dates.size == 1:
        note(
            f"{where}: warning: every row was reported on {date.fromordinal(dates[0])}, so no "
            "delay can be learned. If more cases are still to be reported for the last days, the "
            f"latest R is too low: give {option('incomplete_days')}."
        )
    if options.report_date_column and not weekly and (dates.size < 3 or (np.diff(dates) % 7).any()):
        dates = np.arange(dates[0], dates[-1] + 1)  # a day without reports says so
    # A week that is not over, or an onset that lies ahead, counts from the release after it.
    over = records.day <= dates[-1]
    if records.blank.all():
        raise InputError(f"{where}: every count is empty. Check {option('count_column')}.")
    if not (over & ~records.blank).any():
        key = "report_date_column" if options.report_date_column else "release_column"
        raise InputError(
            f"{where}: every count is dated after {date.fromordinal(dates[-1])}, the last day of "
            f"{option(key)}. Check that this column and {option('date_column')} are not swapped."
        )
    if (~over & (np.nan_to_num(records.cases) != 0)).any():
        note(
            f"{where}: the counts for {'weeks that end' if weekly else 'days'} after "
            f"{date.fromordinal(dates[-1])}, when the last rows became known, are left out."
        )
    if options.report_date_column:
        records = records.keep(over & ~records.blank)
        assert records.published is not None
        record, published = np.arange(records.day.size), records.published
        sign, reach = np.ones_like(record), dates
    else:
        records = records.keep(over)
        record, published, sign = _replacements(records)
    published = dates[np.searchsorted(dates, np.maximum(published, records.day[record]))]
    if not options.report_date_column:
        reach = np.zeros_like(dates)
        filled = ~records.blank[record]
        np.maximum.at(reach, np.searchsorted(dates, published[filled]), records.day[record[filled]])
        reach = np.maximum.accumulate(reach)
    return History(dates, reach, records, record, published, sign)


def _replacements(records: Records) -> tuple[Ints, Ints, Ints]:
    """When each record came and went. A release replaces what it lists again.

    One that repeats more unchanged counts than it lacks lists all rows, so it also withdraws those
    that it lacks, for its own regions and from its own first day on.
    """
    assert records.published is not None
    first = records.day.min()
    span = records.day.max() - first + 1
    cells, cell = np.unique(records.line * span + records.day - first, return_inverse=True)
    cell_day = cells % span + first
    cell_region = np.zeros(cells.size, np.int64)
    cell_region[cell] = records.region
    # An entry is what one release says of one cell. In a line list it has several records.
    entries, entry = np.unique(records.published * cells.size + cell, return_inverse=True)
    entry_date, entry_cell = np.divmod(entries, cells.size)
    value = np.nan_to_num(np.bincount(entry, records.cases), nan=np.inf)

    standing = np.full(cells.size, -1)
    replaced_on = np.zeros(entries.size, np.int64)
    for release in np.split(np.arange(entries.size), np.flatnonzero(np.diff(entry_date)) + 1):
        own, when = entry_cell[release], entry_date[release[0]]
        before = standing[own]
        unchanged = np.count_nonzero((before >= 0) & (value[before] == value[release]))
        replaced_on[before[before >= 0]] = when
        if unchanged or records.row_per_case:
            present = np.bincount(cell_region[own], minlength=len(records.keys)) > 0
            lacking = (standing >= 0) & present[cell_region] & (cell_day >= cell_day[own].min())
            lacking[own] = False
            if records.row_per_case or unchanged > np.count_nonzero(lacking):
                replaced_on[standing[lacking]] = when
                standing[lacking] = -1
        standing[own] = release
    went = np.flatnonzero(replaced_on[entry])
    return (
        np.concatenate([np.arange(entry.size), went]),
        np.concatenate([records.published, replaced_on[entry[went]]]),
        np.repeat([1, -1], [entry.size, went.size]),
    )


def with_releases(
    series: dict[RegionKey, Series], history: History, weekly: bool, options: TableOptions
) -> dict[RegionKey, Series]:
    records = history.records
    region = records.region[history.record]
    order = np.argsort(region, kind="stable")
    bounds = np.searchsorted(region[order], np.arange(len(records.keys) + 1))
    zero = options.absent_is_zero and not options.cumulative
    traced = {}
    for index, key in enumerate(records.keys):
        if key not in series:
            continue
        own, steps = series[key], order[bounds[index] : bounds[index + 1]]
        rows, sign = history.record[steps], history.sign[steps]
        cases = np.where(records.blank[rows] & zero, 0.0, records.cases[rows])
        empty = _days_without_rows(own, records.day[rows], weekly, options)
        first_release = np.searchsorted(history.reach, empty).clip(max=history.dates.size - 1)
        nothing = np.zeros(empty.size)
        releases = from_steps(
            np.concatenate([history.published[steps], history.dates[first_release]]),
            np.concatenate([records.day[rows], empty]),
            np.concatenate([sign * np.nan_to_num(cases), nothing]),
            np.concatenate([sign, nothing + 1]),
            np.concatenate([sign * np.isnan(cases), nothing]),
        )
        offset = releases.day - own.start.toordinal()
        releases = releases.keep((offset >= 0) & (offset < own.reported.size))
        if options.cumulative:
            releases = _as_new_cases(releases, own, 7 if weekly else 1, options.absent_is_zero)
        traced[key] = replace(own, releases=releases)
    return traced


def _days_without_rows(series: Series, listed: Ints, weekly: bool, options: TableOptions) -> Ints:
    """The days that count as zero for as long as they have no row."""
    if options.cumulative:
        return listed[:0]
    step = 7 if weekly else 1
    days = series.start.toordinal() + np.arange(step - 1, series.reported.size, step)
    if options.absent_is_zero:
        return days[~np.isnan(series.reported[step - 1 :: step]) | np.isin(days, listed)]
    filled: Ints = days[(series.reported[step - 1 :: step] == 0) & ~np.isin(days, listed)]
    return filled


def _as_new_cases(totals: Releases, series: Series, step: int, absent_is_zero: bool) -> Releases:
    first = series.start.toordinal() + step - 1
    periods = series.reported.size // step
    state: Floats = np.full(periods, np.nan)
    before, reach, changes = state.copy(), 0, []
    starts = np.flatnonzero(np.diff(totals.published)) + 1
    for rows in np.split(np.arange(totals.day.size), starts) if totals.day.size else ():
        period = (totals.day[rows] - first) // step
        state[period], reach = totals.value[rows], max(reach, period.max() + 1)
        unchanged: Bools = np.isnan(state) & absent_is_zero & (np.arange(periods) < reach)
        new = differences(state, step, unchanged)
        changed = np.flatnonzero((new != before) & ~(np.isnan(new) & np.isnan(before)))
        when = np.full(changed.size, totals.published[rows[0]])
        changes.append((when, first + changed * step, new[changed]))
        before = new
    return Releases(*map(np.concatenate, zip(*changes, strict=True))) if changes else totals

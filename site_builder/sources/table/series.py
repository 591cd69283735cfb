"""Records as gapless daily series."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.releases import Releases
from site_builder.sources.table.limits import MOST_REGION_DAYS
from site_builder.sources.table.options import TableOptions, option
from site_builder.sources.table.records import Records
from site_builder.sources.table.regions.keys import RegionKey

_LONGEST_CATCH_UP_DAYS = 14
_SMOOTHER_THAN_CHANCE = 0.4  # half of the 0.8 that Poisson counts have on average


@dataclass(frozen=True, eq=False)
class Series:
    start: date
    reported: Floats
    imported: Floats | None
    deaths: Floats | None
    sure_zeros: Bools | None
    releases: Releases | None = None


def gather_series(
    records: Records, weekly: bool, reach: int, where: str, options: TableOptions, today: date
) -> dict[RegionKey, Series]:
    """Weeks are dated by their last days. Up to ``reach``, a day without a row is absent."""
    step = 7 if weekly else 1
    first_day = int(records.day.min())
    period = (records.day - first_day) // step
    shape = (len(records.keys), max(int(period.max()), (reach - first_day) // step) + 1)
    if shape[0] * shape[1] * step > MOST_REGION_DAYS:
        raise InputError(
            f"{where}: {shape[0]:,} regions over {shape[1] * step:,} days are over the limit of "
            f"{MOST_REGION_DAYS:,} region-days. Check the years, or use {option('where')}."
        )
    slot = records.region * shape[1] + period
    listed, absent = np.zeros(shape, dtype=np.bool_), np.ones(shape, dtype=np.bool_)
    listed.ravel()[slot] = True
    absent.ravel()[slot[~records.blank]] = False
    absent_is_zero = options.absent_is_zero

    def table(values: Floats) -> Floats:
        summed = np.bincount(slot, values, shape[0] * shape[1]).astype(np.float64).reshape(shape)
        summed[absent] = 0.0 if absent_is_zero and not options.cumulative else np.nan
        return summed

    cases, imported, deaths = (
        None if values is None else table(values)
        for values in (records.cases, records.imported, records.deaths)
    )
    assert cases is not None
    if np.isnan(cases).all():
        raise InputError(f"{where}: every count is empty. Check {option('count_column')}.")
    if not options.cumulative and not records.row_per_case and not options.report_date_column:
        _mention_if_cumulative(cases, where)
    if not options.absent and not absent_is_zero and not options.cumulative:
        _mention_if_zeros_are_left_out(cases, absent, where)
    periods = _periods_so_far(cases, first_day, step, where, today)

    def series(region: int) -> Series:
        own = np.flatnonzero(listed[region])
        kept = slice(0, shape[1]) if absent_is_zero else slice(int(own[0]), int(own[-1]) + 1)
        kept = slice(kept.start, max(min(kept.stop, periods), kept.start + 1))

        def daily(values: Floats | None) -> Floats | None:
            if values is None:
                return None
            counts = values[region, kept]
            if options.cumulative:
                counts = differences(counts, step, absent[region, kept] & absent_is_zero)
            elif step == 1:
                counts = _with_weekly_stretches(counts)
            return _on_last_days(counts, step)

        reported = daily(cases)
        assert reported is not None
        vouched = absent[region, kept] | (options.absent == "zero")  # typed zeros too, if said so
        sure = np.repeat(vouched, step) & (reported == 0) if absent_is_zero else None
        start = date.fromordinal(first_day + kept.start * step - (step - 1))
        return Series(start, reported, daily(imported), daily(deaths), sure)

    return {key: series(region) for region, key in enumerate(records.keys)}


def with_unknown(series: Series, gaps: list[tuple[int, int]]) -> Series:
    """The series without the zeros that it has in the gaps, each a first and a last ordinal."""
    days = series.start.toordinal() + np.arange(series.reported.size)
    unknown = np.any([(days >= first) & (days <= last) for first, last in gaps], axis=0)
    return replace(
        series,
        reported=np.where(unknown, np.nan, series.reported),
        deaths=None if series.deaths is None else np.where(unknown, np.nan, series.deaths),
        sure_zeros=None if series.sure_zeros is None else series.sure_zeros & ~unknown,
    )


def _periods_so_far(cases: Floats, first_day: int, step: int, where: str, today: date) -> int:
    """How many periods to keep: a sheet is often laid out to the end of the season."""
    past = (today.toordinal() - first_day) // step + 1
    with_cases = np.flatnonzero(np.nan_to_num(cases).any(axis=0))
    periods = min(cases.shape[1], max(past, int(with_cases.max(initial=0)) + 1))
    last = date.fromordinal(first_day + (periods - 1) * step)
    if periods < cases.shape[1]:
        note(f"{where}: the dates after {last} lie ahead and have no cases, so they are left out.")
    if periods > past:
        note(
            f"{where}: warning: the counts run to {last}, which lies ahead. Correct a mistyped "
            "date, and leave out a week that is not over: it would look like a decline."
        )
    return periods


def _mention_if_zeros_are_left_out(cases: Floats, absent: Bools, where: str) -> None:
    """Pivot tables and database exports have no cell where there was no case."""
    begun = np.logical_or.accumulate(~absent, axis=1)
    goes_on = np.logical_or.accumulate(~absent[:, ::-1], axis=1)[:, ::-1]
    holes = np.count_nonzero(absent & begun & goes_on)
    if holes >= 3 and (cases == 1).any() and not (cases == 0).any():
        note(
            f"{where}: warning: {holes:,} counts are missing and none is 0. They are taken as "
            f"unknown; if they mean no cases, use {option('absent', 'zero')}."
        )


def _on_last_days(counts: Floats, step: int) -> Floats:
    days = np.full(counts.size * step, np.nan)
    days[step - 1 :: step] = counts
    return days


def differences(totals: Floats, step: int, unchanged: Bools) -> Floats:
    """New cases from running totals. A rise after a short gap is a catch-up, to be spread."""
    new = np.where(unchanged, 0.0, np.nan)
    known = np.flatnonzero(~np.isnan(totals))
    if not known.size:
        return new
    new[known] = np.diff(totals[known], prepend=0.0)
    for index in np.flatnonzero(np.diff(known) > 1):
        gap = slice(known[index] + 1, known[index + 1])
        if unchanged[gap].all():
            continue
        if step == 1 and gap.stop - gap.start < _LONGEST_CATCH_UP_DAYS:
            new[gap] = 0.0
        else:
            new[gap.stop] = np.nan
    # A first total far above the next rises holds everything before the table starts.
    following = new[known[1:15]]
    if following.size and new[known[0]] > max(20, 5 * np.nan_to_num(following).max()):
        new[known[0]] = np.nan
    return new


def _with_weekly_stretches(counts: Floats) -> Floats:
    """Where a daily table goes over to a row a week, the days between had no report.

    Left unknown, they would be filled in from their neighbours, which are whole weeks.
    """
    known = np.flatnonzero(~np.isnan(counts))
    weekly = np.diff(known) == 7
    in_run = weekly & (
        np.append(weekly[1:], False) | np.insert(weekly[:-1], 0, False)[: weekly.size]
    )
    filled = counts.copy()
    for day in known[:-1][in_run]:
        filled[day + 1 : day + 7] = 0.0
    return filled


def _mention_if_cumulative(cases: Floats, where: str) -> None:
    region, period = np.nonzero(~np.isnan(cases))
    values = cases[region, period]
    changes = np.where(np.diff(region) == 0, np.diff(values), np.nan)
    rises, falls = np.count_nonzero(changes > 0), np.count_nonzero(changes < 0)
    if rises < 5 or falls > rises // 3:
        return
    # Running totals are revised now and then. They still run more smoothly than new cases can:
    # the second differences of Poisson counts have a variance of six times their level.
    scatter = np.abs(np.diff(changes)) / np.sqrt(6 * np.maximum(values[1:-1], 1))
    scatter = scatter[~np.isnan(scatter) & (values[1:-1] > 0)]
    smooth = rises >= 10 and scatter.size > 0 and np.mean(scatter) < _SMOOTHER_THAN_CHANCE
    climbs = np.nansum(changes) > 0.6 * np.nansum(np.abs(changes))
    if falls <= rises // 30 or (climbs and (smooth or (rises >= 25 and falls <= rises // 8))):
        note(
            f"{where}: warning: the counts {'hardly ever' if falls else 'never'} fall, so they "
            f"look cumulative: {rises:,} of {np.count_nonzero(~np.isnan(changes)):,} steps rise. "
            f"If they are running totals, use {option('cumulative')}."
        )

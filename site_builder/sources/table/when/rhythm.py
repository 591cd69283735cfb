"""Whether a table's rows are days or weeks. A week, or a month, is never read as a day."""

from datetime import date
from typing import get_args

import numpy as np

from site_builder.arrays import Ints
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.options import TableOptions, Weekday, option
from site_builder.sources.table.records import Records

_MONDAY, _SUNDAY = 0, 6


def week_ends(records: Records, date_name: str, where: str, options: TableOptions) -> Ints | None:
    """The last day of each record's week, if its dates show a table to be weekly."""
    days = np.unique(records.day)
    gaps = np.diff(days)
    # A few single cases can fall on one weekday by chance.
    enough = gaps.size >= (4 if options.line_list else 1)
    if not (enough and (gaps % 7 == 0).all() and gaps.min() == 7):
        _refuse_sparse(
            days, gaps, f"{where}, column {date_name!r}" if date_name else where, options
        )
        return None
    starts = _date_starts_week(date.fromordinal(days[0]), date_name, options)
    if not options.week_date:
        note(
            f"{where}: the dates are 7 days apart, so these are weekly totals. Each date is taken "
            f"as its week's {'first' if starts else 'last'} day; "
            f"{option('week_date')} changes that."
        )
    return records.day + 6 if starts else records.day


def without_running_week(records: Records, weekday: Weekday, seen: date, where: str) -> Records:
    """Drop the newest week if it was not over at the latest release before the file was ``seen``.

    That the week is over by now is not enough: the file stays as it is until the next release.
    """
    release = seen.toordinal() - (seen.weekday() - get_args(Weekday).index(weekday)) % 7
    newest = int(records.day.max())
    # A file that runs far beyond that day is a later one, read with --as-of.
    if not release < newest <= release + 14 or newest == records.day.min():
        return records
    note(
        f"{where}: the week to {date.fromordinal(newest)} was not over at the release of "
        f"{date.fromordinal(release)}, so it is left out."
    )
    return records.keep(records.day < newest)


def _date_starts_week(first: date, date_name: str, options: TableOptions) -> bool:
    if options.week_date:
        return options.week_date == "start"
    if headers.says(date_name, headers.WEEK_END):
        return False
    from_sunday = headers.names_mmwr(date_name) or headers.names_epi_weeks(date_name)
    if (from_sunday or options.week_system == "mmwr") and first.weekday() == _SUNDAY:
        return True
    return headers.names_week_start(date_name) or first.weekday() == _MONDAY


def _refuse_sparse(days: Ints, gaps: Ints, where: str, options: TableOptions) -> None:
    if options.line_list or options.report_date_column or not gaps.size:
        return
    usual = float(np.median(gaps))
    monthly = gaps.size > 1 and gaps.min() >= 28 and usual <= 31
    nearly_weekly = gaps.size > 3 and np.mean(gaps == 7) > 0.75
    if options.cumulative and usual <= 14:
        return  # a running total says which days each rise covers
    if not monthly and (usual < 3 or (options.absent and not nearly_weekly)):
        return
    if nearly_weekly and gaps.min() > 1:
        odd = date.fromordinal(days[1:][gaps % 7 != 0][0])
        raise InputError(
            f"{where}: the dates are a week apart, but for {odd}. Move it to the others' weekday."
        )
    if not nearly_weekly:
        raise InputError(
            f"{where}: the dates are typically {usual:g} days apart, but R needs counts by day or "
            "by week. If these are days and the others had no cases, use "
            f"{option('absent', 'zero')}."
        )

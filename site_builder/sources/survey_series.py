"""The daily cases and deaths around one survey, from one table or from two."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.model import on_calendar
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import read_table


@dataclass(frozen=True, eq=False)
class SurveySeries:
    """Counts on the same days, none unknown or negative."""

    cases: Floats | None
    deaths: Floats
    test_days: Ints


@dataclass(frozen=True, eq=False)
class _Column:
    name: str
    where: str
    start: date
    counts: Floats

    @property
    def end(self) -> date:
        return date.fromordinal(self.start.toordinal() + self.counts.size - 1)


def read_survey_series(
    path: str,
    deaths_path: str | None,
    options: TableOptions,
    period: tuple[date, date],
    *,
    with_cases: bool,
) -> SurveySeries:
    # After a gap in running totals, the next total holds the gap's counts.
    options = replace(options, absent="zero" if options.cumulative else None)
    if deaths_path:
        of_deaths = replace(options, count_column=options.deaths_column or options.count_column)
        columns = _read(path, replace(options, deaths_column=None), "cases") if with_cases else []
        columns += _read(deaths_path, replace(of_deaths, deaths_column=None), "deaths")
    else:
        deaths = options.deaths_column or "deaths"
        cases = options.count_column if with_cases else deaths
        columns = _read(path, replace(options, count_column=cases, deaths_column=deaths), "cases")
        columns = columns if with_cases else columns[1:]
        _warn_if_cumulative(columns[-1])
    for column in columns:
        _check(column, period, cumulative=options.cumulative)
    start = min(column.start for column in columns)
    days = (min(column.end for column in columns) - start).days + 1
    counts = [np.nan_to_num(on_calendar(_usable(c), c.start, start, days)) for c in columns]
    test_days = np.arange((period[0] - start).days, (period[1] - start).days + 1)
    return SurveySeries(counts[0] if with_cases else None, counts[-1], test_days)


def _read(path: str, options: TableOptions, name: str) -> list[_Column]:
    source = read_table(path, options)
    if source.weekly:
        raise InputError(f"{source.name}: found weekly counts. Give a series with a row per day.")
    region, *others = source.regions
    if others:
        raise InputError(
            f"{source.name}: found {len(source.regions)} regions, such as {region.name!r}. "
            "Choose the survey's with --where COLUMN=VALUE."
        )
    return [
        _Column(label, source.name, region.start, counts)
        for label, counts in ((name, region.reported), ("deaths", region.deaths))
        if counts is not None
    ]


def _check(column: _Column, period: tuple[date, date], *, cumulative: bool) -> None:
    if np.isnan(column.counts).all():
        raise InputError(f"{column.where}: every count of {column.name} is empty. Enter them.")
    if period[0] < column.start or period[1] > column.end:
        raise InputError(
            f"{column.where}: the series runs from {column.start} to {column.end}, and the survey "
            f"from {period[0]} to {period[1]}. Correct --from and --to, or give a longer series."
        )
    if cumulative and column.name == "deaths" and np.isnan(column.counts[0]):
        raise InputError(
            f"{column.where}: the first total of deaths is empty, or holds many earlier deaths. "
            "Begin the series before the first death, or give their number with --deaths."
        )
    weeks = np.convolve(np.nan_to_num(column.counts), np.ones(7))
    if weeks[6] > max(0.2 * weeks.max(), 10):
        note(
            f"{column.where}: warning: the {column.name} are already high in the first week. "
            "Deaths before the series are missing from the rate, so begin with the first cases."
        )


def _warn_if_cumulative(deaths: _Column) -> None:
    """The table's reader looks at the cases alone."""
    changes = np.diff(deaths.counts)
    if np.count_nonzero(changes > 0) >= 10 and not (changes < 0).any():
        note(
            f"{deaths.where}: warning: the deaths never fall, so they look cumulative. Give daily "
            "counts of both cases and deaths, or running totals of both with --cumulative."
        )


def _usable(column: _Column) -> Floats:
    if unknown := np.count_nonzero(np.isnan(column.counts)):
        note(f"{column.where}: {column.name} are taken as 0 on {unknown} day(s) without a count.")
    if not (column.counts < 0).any():
        return column.counts
    note(f"{column.where}: negative {column.name} are taken off the days before them.")
    # Set to 0, a withdrawn backlog would stay in the total for ever.
    totals = np.minimum.accumulate(np.nancumsum(column.counts)[::-1])[::-1]
    return np.diff(np.maximum(totals, 0), prepend=0.0)

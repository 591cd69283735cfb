"""The daily cases and deaths around one survey, from one table or from two."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.model import on_calendar
from site_builder.sources.table import headers
from site_builder.sources.table.files.grid import load
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import parse_frame, read_frame
from site_builder.sources.table.regions.tree import side_by_side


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
    today: date,
    *,
    with_cases: bool,
) -> SurveySeries:
    # After a gap in running totals, the next total holds the gap's counts.
    options = replace(options, absent="zero" if options.cumulative else None)
    if deaths_path:
        columns = _from_two_tables(path if with_cases else None, deaths_path, options, today)
    else:
        columns = _from_one_table(path, options, today, with_cases=with_cases)
    for column in columns:
        _check(column, period, cumulative=options.cumulative)
    start = min(column.start for column in columns)
    days = (min(column.end for column in columns) - start).days + 1
    counts = [np.nan_to_num(on_calendar(_usable(c), c.start, start, days)) for c in columns]
    test_days = np.arange((period[0] - start).days, (period[1] - start).days + 1)
    return SurveySeries(counts[0] if with_cases else None, counts[-1], test_days)


def _from_one_table(
    path: str, options: TableOptions, today: date, *, with_cases: bool
) -> list[_Column]:
    frame = _frame(path, options)
    deaths = _deaths_column(frame, options)
    if deaths is None:
        raise InputError(
            f"{frame.header_place}: found no column 'deaths' among "
            f"{frame.listing(range(len(frame.names)))}. Name it with --deaths-column, or give "
            "a table of deaths with --deaths-series."
        )
    others = set(range(len(frame.names))) - {frame.find(deaths, "deaths_column")}
    if with_cases and not options.count_column and not any(map(frame.holds_numbers, others)):
        raise InputError(
            f"{frame.header_place}: found deaths but no cases. Add a column of them, work from "
            "the deaths alone with --fit deaths, or give a fixed --delay."
        )
    cases = options.count_column if with_cases else deaths
    columns = _read(
        frame, replace(options, count_column=cases, deaths_column=deaths), "cases", today
    )
    _warn_if_cumulative(columns[-1])
    return columns if with_cases else columns[1:]


def _from_two_tables(
    path: str | None, deaths_path: str, options: TableOptions, today: date
) -> list[_Column]:
    one_column = replace(options, deaths_column=None)
    cases = _read(_frame(path, options), one_column, "cases", today) if path else []
    frame = _frame(deaths_path, options)
    deaths, twin = _deaths_column(frame, options), options.count_column
    # Twin tables may name their counts alike, as when each region has a column.
    has_twin = twin is not None and twin in frame.names and not headers.says(twin, headers.CASES)
    if has_twin and deaths not in (None, twin, options.deaths_column):
        raise InputError(
            f"{frame.header_place}: {twin!r} and {deaths!r} could both be the deaths. "
            "Choose with --deaths-column."
        )
    return cases + _read(frame, replace(one_column, count_column=deaths or twin), "deaths", today)


def _frame(path: str, options: TableOptions) -> Frame:
    return parse_frame(*load(path), options)


def _deaths_column(frame: Frame, options: TableOptions) -> str | None:
    """The column that the user named, or else the one whose header says deaths."""
    if options.deaths_column or frame.date_columns:
        return options.deaths_column
    named = [
        name
        for name in frame.names
        if headers.says(name, headers.DEATHS)
        and not headers.says(name, headers.RATE | headers.DATE)
    ]
    other_kind = headers.NEW if options.cumulative else headers.CUMULATIVE
    fitting = [name for name in named if not headers.says(name, other_kind)]
    fitting = [name for name in fitting if headers.fold(name) == "deaths"] or fitting
    if named and len(fitting) != 1:
        kind = "running totals" if options.cumulative else "daily counts"
        raise InputError(
            f"{frame.header_place}: cannot tell which of {', '.join(map(repr, named))} holds the "
            f"{kind} of deaths. Name it with --deaths-column; running totals need --cumulative."
        )
    if fitting and headers.names_a_moving_sum(fitting[0]):
        raise InputError(
            f"{frame.header_place}: {fitting[0]!r} reads like sums over several days. Name the "
            "column of each day's deaths with --deaths-column."
        )
    if fitting and headers.fold(fitting[0]) != "deaths":
        note(f"{frame.grid.where}: reading the deaths from {fitting[0]!r}.")
    return fitting[0] if fitting else None


def _read(frame: Frame, options: TableOptions, name: str, today: date) -> list[_Column]:
    where = frame.grid.where
    table = read_frame(frame, options, today)
    if table.weekly:
        raise InputError(f"{where}: found weekly counts. Give a series with a row per day.")
    region, *others = side_by_side(table.series)
    if others:
        raise InputError(
            f"{where}: found {1 + len(others)} regions, such as {region.name!r}. "
            "Choose the survey's with --where COLUMN=VALUE."
        )
    return [
        _Column(label, where, region.start, counts)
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

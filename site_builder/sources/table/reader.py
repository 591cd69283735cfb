"""The way from a user's file to a source, for the commands and for a site."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.model import Region, Source
from site_builder.sources.table import headers
from site_builder.sources.table.columns.calendar import with_report_dates
from site_builder.sources.table.columns.counts import check_meaning
from site_builder.sources.table.columns.layout import Layout, find_layout
from site_builder.sources.table.doubtful_cases import mention_doubtful_cases
from site_builder.sources.table.files.grid import load, read_grid
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.history import trace, with_releases
from site_builder.sources.table.options import TableOptions, option
from site_builder.sources.table.records import Records, read_records
from site_builder.sources.table.regions.keys import RegionKey
from site_builder.sources.table.regions.tree import side_by_side
from site_builder.sources.table.repeats import refuse_repeats
from site_builder.sources.table.selection import find_frame
from site_builder.sources.table.series import Series, gather_series, with_unknown
from site_builder.sources.table.when.days import Days, read_days
from site_builder.sources.table.when.rhythm import week_ends, without_running_week
from site_builder.sources.table.when.strays import gaps_after


@dataclass(frozen=True, eq=False)
class Table:
    records: Records
    series: dict[RegionKey, Series]
    weekly: bool
    by_onset: bool
    day_zero: date | None  # as in ``Source``
    release_dates: tuple[date, ...] = ()
    warnings: tuple[str, ...] = ()

    def as_source(self, source_id: str, name: str, regions: tuple[Region, ...]) -> Source:
        return Source(
            source_id,
            name,
            "",
            "live",
            regions,
            weekly=self.weekly,
            release_dates=self.release_dates,
            by_onset=self.by_onset,
            day_zero=self.day_zero,
            line_list=self.records.row_per_case,
            warnings=self.warnings,
        )


def parse_table(data: bytes, where: str, options: TableOptions, today: date) -> Table:
    """Dates after ``today`` that have no cases are left out."""
    frame = parse_frame(data, where, options)
    options = with_report_dates(frame, options)
    return _read(frame, find_layout(frame, options), options, today, today)


def parse_frame(data: bytes, where: str, options: TableOptions) -> Frame:
    """The first half of ``parse_table``, for those who choose columns by their headers."""
    return find_frame(read_grid(data, where, options.sheet, options.encoding), options)


def read_frame(frame: Frame, options: TableOptions, today: date, seen: date | None = None) -> Table:
    """For those who need real dates. ``seen`` is an earlier day on which the file was as it is."""
    options = with_report_dates(frame, options)
    layout = find_layout(frame, options)
    if not layout.calendar.is_real and not options.first_date:
        found = "day numbers" if layout.calendar.columns else "no dates"
        raise InputError(
            f"{frame.header_place}: found {found}, but dates are needed here. "
            f"Give the first day with {option('first_date')}."
        )
    return _read(frame, layout, options, today, seen or today)


def _read(frame: Frame, layout: Layout, options: TableOptions, today: date, seen: date) -> Table:
    where, date_name = frame.grid.where, layout.calendar.name(frame) or ""
    frame, days = read_days(frame, layout, options)
    records = read_records(frame, layout, days, options)
    refuse_repeats(frame, layout, records, options)
    _mention_imported(frame, layout)
    if records.row_per_case and not options.release_column:
        mention_doubtful_cases(frame)
    ends = records.day if days.weekly else week_ends(records, date_name, where, options)
    weekly = ends is not None
    if len(layout.counts) == 1:
        check_meaning(frame, layout.counts[0], options, weekly=weekly)
    _mention_spellings(records.keys, where)
    if ends is not None:
        records = replace(records, day=ends)
        if options.published_on and records.published is None:
            records = without_running_week(records, options.published_on, seen, where)
    by_onset = _is_by_onset(date_name, options)
    if records.published is None:
        series = gather_series(records, weekly, 0, where, options, today)
        series = _doubting_strays(series, records, days, where, options)
        return Table(records, series, weekly, by_onset, days.zero)
    history = trace(records, weekly, where, options)
    latest = history.latest
    series = gather_series(latest, weekly, int(history.reach[-1]), where, options, today)
    series = _doubting_strays(series, latest, days, where, options)
    dates = tuple(map(date.fromordinal, history.dates.tolist()))
    return Table(
        latest, with_releases(series, history, weekly, options), weekly, by_onset, days.zero, dates
    )


def _doubting_strays(
    series: dict[RegionKey, Series], records: Records, days: Days, where: str, options: TableOptions
) -> dict[RegionKey, Series]:
    """Zeros up to a stray row would read as the outbreak's end, on that row's word alone."""
    if days.strays_after is None or options.absent or not options.absent_is_zero:
        return series
    gaps = gaps_after(records.day, days.strays_after)
    if not gaps:
        return series
    note(
        f"{where}: warning: from {date.fromordinal(gaps[0][0])} on, the long gaps before stray "
        "dates are taken as unknown, so they give no R. If the dates are right and there were no "
        f"cases in between, use {option('absent', 'zero')}."
    )
    return {key: with_unknown(own, gaps) for key, own in series.items()}


def read_table(path: Path | str, options: TableOptions, today: date) -> Source:
    """Read a command's FILE. A table without regions gives one region with an empty name."""
    return read_bytes(*load(path), options, today)


def read_bytes(data: bytes, where: str, options: TableOptions, today: date) -> Source:
    """As ``read_table``, for a file's content."""
    table = parse_table(data, where, options, today)
    return table.as_source("table", where, side_by_side(table.series))


def _is_by_onset(date_name: str, options: TableOptions) -> bool:
    if options.dated_by:
        return options.dated_by == "onset"
    return bool(options.report_date_column) or headers.names_onset(date_name)


def _mention_spellings(keys: list[RegionKey], where: str) -> None:
    spelt_out = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
    seen: dict[tuple[str, ...], RegionKey] = {}
    for key in keys:
        plain = tuple(headers.fold(name.lower().translate(spelt_out)) for name in key)
        if (twin := seen.setdefault(plain, key)) != key:
            note(
                f"{where}: warning: {' / '.join(twin)!r} and {' / '.join(key)!r} are read as two "
                "regions. If they are one, spell them alike."
            )
            return


def _mention_imported(frame: Frame, layout: Layout) -> None:
    if layout.status is not None:
        note(f"{frame.grid.where}: {frame.names[layout.status]!r} tells which cases are imported.")
    elif layout.imported is not None and layout.counts:
        relation = "on top of" if layout.counts_are_local else "a part of"
        note(
            f"{frame.grid.where}: the imported cases in {frame.names[layout.imported]!r} are "
            f"taken as {relation} {frame.names[layout.counts[0]]!r}."
        )

"""The day of each row, whichever columns hold it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.arrays import Bools, Ints
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.columns.calendar import as_range
from site_builder.sources.table.columns.layout import Layout
from site_builder.sources.table.files.grid import Cell, as_text
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.numbers import Locate, is_unknown
from site_builder.sources.table.options import TableOptions, option
from site_builder.sources.table.when.dates import (
    WeekSystem,
    fits_format,
    looks_like_date,
    month_number,
    parse_dates,
    week_number,
)
from site_builder.sources.table.when.numbered import MADE_UP_ZERO, numbered_days
from site_builder.sources.table.when.strays import (
    check_last_release,
    mention_serials,
    mention_strays,
    swapped_back,
)

# What databases and spreadsheets write in place of no date.
_NO_DATE = re.compile(r"[0:/. -]{5,}|[9/.-]{8,}|1900-01-00|00/01/1900|1/0/1900|1899-12-3[01]|#\w+.")
_SURELY_ISO = re.compile(r"\d{4}-W\d\d|kw|iso|woche", re.IGNORECASE)
_MANY_ROWS = 0.2  # a judgement, as a share of all


@dataclass(frozen=True, eq=False)
class Days:
    """Ordinals, as a row if the dates run across and as a column if they run down."""

    day: Ints
    weekly: bool = False  # the table says so itself; ``day`` is then the week's last
    published: Ints | None = None
    zero: date | None = None  # if the dates are made up
    strays_after: int | None = None  # the few rows after this day may be mistyped


def read_days(frame: Frame, layout: Layout, options: TableOptions) -> tuple[Frame, Days]:
    """Also the frame, without the cases that have no date."""
    calendar = layout.calendar
    if options.first_date and calendar.is_real:
        raise InputError(
            f"{frame.header_place}: {option('first_date')} is for day numbers or no dates, but "
            "this table has dates. Leave it out."
        )
    if options.lists_cases and calendar.columns:
        frame = _without_undated(frame, layout, options)
    if calendar.is_real:
        days = _real_days(frame, layout, options)
    else:
        day, weekly = numbered_days(frame, calendar, options)
        days = Days(day[:, None], weekly, zero=None if options.first_date else MADE_UP_ZERO)
    if calendar.columns and not days.zero:
        end = mention_strays(
            frame,
            calendar.columns[0],
            days.day[:, 0],
            weekly=days.weekly,
            in_order=not options.release_column,
        )
        days = replace(days, strays_after=end)
    if layout.published is None:
        return frame, days
    published = _published(frame, layout.published, days, options)
    if options.report_date_column and not days.weekly and days.day.shape[1] == 1:
        _mention_early_reports(frame, layout.published, (published < days.day)[:, 0])
    return frame, replace(days, published=published)


def _mention_early_reports(frame: Frame, column: int, early: Bools) -> None:
    """A traced contact can be reported before falling ill, but most cases are not."""
    if early.mean() > _MANY_ROWS:
        note(
            f"{frame.grid.where}: warning: {early.sum():,} of {early.size:,} rows are reported "
            f"before their own date, by {frame.names[column]!r}. Check that "
            f"{option('date_column')} and {option('report_date_column')} are not swapped."
        )


def _undated(frame: Frame, column: int) -> Bools:
    """Words such as "unknown" are no date. Anything with a digit is meant as one."""

    def is_no_date(text: str) -> bool:
        return not any(map(str.isdigit, text)) or bool(_NO_DATE.fullmatch(text))

    return frame.matching(column, is_no_date)


def _without_undated(frame: Frame, layout: Layout, options: TableOptions) -> Frame:
    first, *others = columns = layout.calendar.columns
    undated = _undated(frame, first)
    for column in others:
        undated |= frame.matching(
            column, lambda text: is_unknown(text) or headers.says_missing(text)
        )
    _mention_empty_rows(frame)
    if not undated.any():
        return frame
    name, rows = frame.listing(columns[::-1]), frame.rows[undated]
    if undated.all():
        raise InputError(
            f"{frame.header_place}: no row has a date in {name}. "
            f"Name another column with {option('date_column')}."
        )
    held = ""
    if layout.counts:
        held = f", with {np.nansum(frame.keep(undated).counts(layout.counts)):,.0f} cases,"
    note(
        f"{frame.grid.where}: {'warning: ' if undated.mean() > _MANY_ROWS else ''}{rows.size:,} "
        f"{'rows' if rows.size > 1 else 'row'} of {undated.size:,}{held} "
        f"{'have' if rows.size > 1 else 'has'} no date in {name}, and "
        f"{'are' if rows.size > 1 else 'is'} left out ({frame.grid.naming(rows)}). "
        "If these are mostly recent cases, the latest R is too low."
    )
    if options.report_date_column and layout.published is not None:
        _mention_recent_undated(frame, layout.published, undated, options)
    return frame.keep(~undated)


def _mention_recent_undated(
    frame: Frame, column: int, undated: Bools, options: TableOptions
) -> None:
    """The newest cases have often not been interviewed yet, and their absence reads as a fall."""
    has_report = ~_undated(frame, column)
    known, undated = frame.keep(has_report), undated[has_report]
    if not undated.any():
        return
    try:
        parsed, index, _ = _release_dates(known, column, options)
    except InputError:  # raised again later, if it concerns a row that is counted
        return
    reports = parsed[index[:, 0]]
    recent = reports > np.quantile(reports, 0.99) - 7
    if recent.all() or undated[recent].sum() < 5:
        return
    now, before = undated[recent].mean(), undated[~recent].mean()
    if now > before + _MANY_ROWS:
        note(
            f"{frame.grid.where}: warning: {now:.0%} of the last week's reports have no date of "
            f"onset, against {before:.0%} before, so the latest R is too low. Fill in the dates, "
            f"or count all by report, with {option('date_column', repr(frame.names[column]))}."
        )


def _mention_empty_rows(frame: Frame) -> None:
    """In a list of dates alone, a case without one is an empty row."""
    steps = np.diff(frame.grid.row_numbers[frame.header_row :])
    if len(frame.names) == 1 and np.ptp(steps):
        empty = (steps - 1).sum()
        first = frame.grid.row_numbers[frame.header_row + (steps > 1).argmax()] + 1
        note(f"{frame.grid.where}: {empty:,} empty rows are left out, from row {first} on.")


def _real_days(frame: Frame, layout: Layout, options: TableOptions) -> Days:
    form, columns = layout.calendar.form, layout.calendar.columns
    if form in ("ends", "range"):
        note(f"{frame.grid.where}: weekly totals, as {frame.listing(columns[::-1])} span 7 days.")
        return Days(_last_days(frame, columns[0], options, is_range=form == "range"), weekly=True)
    names = [frame.names[column] for column in columns]
    if form == "across":
        header = frame.grid.row(frame.header_row)
        cells = [header[column] for column in layout.counts]
        index = np.arange(len(cells))[None, :]
        above = frame.grid.row(frame.header_row - 1) if frame.header_row else []
        names = [text for text in map(as_text, above) if headers.names_weeks(text)]
    else:
        cells, index = _date_cells(frame, columns)

    def locate(cell: int) -> str:
        if form == "across":
            return frame.header_place
        return frame.grid.place(frame.rows[(index == cell).argmax()], names[0])

    system = _week_system(names, cells if len(columns) < 2 else [], options)
    about_weeks = bool(options.week_system) or any(map(headers.names_weeks, names))
    date_format = options.date_format if len(columns) < 2 else None
    days, weekly = parse_dates(cells, locate, date_format, weeks=about_weeks, system=system)
    if weekly:
        spelt = " ".join([*names, *map(as_text, cells[:1] if len(columns) < 2 else [])])
        is_sure = system == "iso" and bool(_SURELY_ISO.search(spelt))
        _mention_weeks(frame.grid.where, days, system, options, is_sure=is_sure)
    elif form == "date":
        mention_serials(frame, columns[0], cells)
        days = swapped_back(frame, cells, days, index[:, 0])
    return Days(days[index], weekly)


def _date_cells(frame: Frame, columns: Sequence[int]) -> tuple[list[Cell], Ints]:
    """The distinct dates as one cell each, and a column of each row's index into them."""
    if len(columns) == 1:
        cells, positions = frame.parse(columns, lambda cells, _: cells)
        return cells, positions.astype(np.int64)
    labels, index = frame.combinations(columns)

    def whole(text: str) -> str:
        return re.sub(r"[.,]0{1,2}$|(?<=^\d)[., ](?=\d{3}$)", "", text)  # 2025.0, and 2,025

    def joined(narrowest: str, *wider: str) -> str:
        if len(wider) == 1:
            return f"{whole(wider[0])}-W{week_number(narrowest) or narrowest}"
        return f"{whole(wider[1])}-{month_number(wider[0]) or wider[0]}-{whole(narrowest)}"

    cells = [joined(*label) for label in labels]
    for number, (cell, label) in enumerate(zip(cells, labels, strict=True)):
        if not re.match(r"\d{4}-", str(cell)) or not looks_like_date(cell):
            raise InputError(
                f"{frame.grid.place(frame.rows[(index == number).argmax()])}: found "
                f"{', '.join(map(repr, label[::-1]))} in {frame.listing(columns[::-1])}, which "
                "make no date. Fill in each of them, and write the year with four digits."
            )
    return cells, index[:, None]


def _last_days(frame: Frame, column: int, options: TableOptions, *, is_range: bool) -> Ints:
    def parse(cells: list[Cell], locate: Locate) -> Ints:
        if not is_range:
            return parse_dates(cells, locate, options.date_format)[0]
        pairs = [as_range(cell, options.date_format) or ("", cell) for cell in cells]
        ends, _ = parse_dates([end for _, end in pairs], locate, options.date_format)
        spans = [
            _starts_on(pair[0], date.fromordinal(end - 6))
            for pair, end in zip(pairs, ends, strict=True)
        ]
        if (odd := ~np.array(spans) | ((ends - ends[0]) % 7 != 0)).any():
            raise InputError(
                f"{locate(int(odd.argmax()))}: {as_text(cells[odd.argmax()])!r} is not a week of 7 "
                "days in step with the first. R needs counts by day or by week."
            )
        return ends

    days, positions = frame.parse([column], parse)
    return days[positions]


def _starts_on(text: str, day: date) -> bool:
    """A week's start is often cut short, as in "30.12.-05.01.2025", but it holds its day."""
    numbers = {int(digits) for digits in re.findall(r"\d+", text)}
    known = {day.day, day.month, day.year, day.year % 100}
    return text == f"{day:%Y%m%d}" or (day.day in numbers and numbers <= known)


def _week_system(names: list[str], cells: list[Cell], options: TableOptions) -> WeekSystem:
    if options.week_system:
        return options.week_system
    # 2026-W01 is ISO's own way of writing, and many who use it call it an epi week.
    written_as_iso = any(re.fullmatch(r"\d{4}-W\d\d", as_text(cell)) for cell in cells[:1])
    is_epi = any(map(headers.names_epi_weeks, names)) and not written_as_iso
    return "mmwr" if is_epi or any(map(headers.names_mmwr, names)) else "iso"


def _mention_weeks(
    where: str, ends: Ints, system: WeekSystem, options: TableOptions, *, is_sure: bool
) -> None:
    other = "iso" if system == "mmwr" else "mmwr"
    span = "Sunday to Saturday" if system == "mmwr" else "Monday to Sunday"
    way = f" Weeks run from {span}; {option('week_system', other)} changes that."
    way = "" if is_sure or options.week_system else way
    note(f"{where}: weekly totals, by {system.upper()} week.{way}")
    listed = np.unique(ends)
    skipped = listed[:-1][np.diff(listed) == 14] + 7
    if skipped.size == 1 and not options.week_system and not options.lists_cases:
        middle = date.fromordinal(skipped[0] - 3)  # a week belongs to the year of its fourth day
        if middle.timetuple().tm_yday > 52 * 7:
            note(
                f"{where}: warning: {middle.year} has 53 {system.upper()} weeks, and the table "
                f"lacks only that one. These are probably {other.upper()} weeks."
            )


def _release_dates(frame: Frame, column: int, options: TableOptions) -> tuple[Ints, Ints, bool]:
    """The distinct days, each row's index into them, and whether they were given as weeks."""
    form = options.date_format
    if form and not any(fits_format(cell, form) for cell in frame.sample(column)):
        form = None  # the dates' format need not be that of the releases
    (parsed, weekly), index = frame.parse([column], lambda cells, at: parse_dates(cells, at, form))
    return parsed, index.astype(np.int64), weekly


def _published(frame: Frame, column: int, days: Days, options: TableOptions) -> Ints:
    undated = np.zeros(frame.rows.size, np.bool_)
    if options.report_date_column and days.day.shape[1] == 1:
        undated = _undated(frame, column)
    known = frame if undated.all() else frame.keep(~undated)
    parsed, index, weekly = _release_dates(known, column, options)
    end = None
    if not options.report_date_column:
        check_last_release(known, column, parsed[index[:, 0]])
    elif weekly:
        note(
            f"{frame.grid.where}: {frame.names[column]!r} holds weeks, and the last is taken to "
            f"have all its reports up to {date.fromordinal(parsed.max())}. If it is not over, "
            "leave its rows out: it would look like a decline."
        )
    else:
        parsed = swapped_back(known, known.distinct(column), parsed, index[:, 0])
        end = mention_strays(known, column, parsed[index[:, 0]], weekly=False)
        if end and not options.absent and days.day.shape[1] == 1:
            # The series runs to the last report, so a stray one would add weeks without cases.
            stray = (parsed[index] > end)[:, 0] & (days.day[~undated, 0] <= end)
            undated[np.flatnonzero(~undated)[stray]] = True
            index = index[~stray]
    if not undated.any():
        return parsed[index]
    # Such a case still belongs in the curve, and at the usual delay it teaches the nowcast least.
    delay = max(int(np.median(parsed[index] - days.day[~undated])), 0)
    published: Ints = np.minimum(days.day + delay, parsed[index].max())
    published[~undated] = parsed[index]
    note(
        f"{frame.grid.places(frame.rows[undated])}: no {'likely ' if end else ''}date in "
        f"{frame.names[column]!r}, so taken as reported after the usual {delay} days."
    )
    return published

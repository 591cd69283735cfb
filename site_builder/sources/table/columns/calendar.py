"""The columns that say when: a date, its parts, both ends of a week, a day's number, or none."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.files.grid import Cell, as_text
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.marks import is_open
from site_builder.sources.table.options import TableOptions, option
from site_builder.sources.table.when.dates import (
    day_number,
    is_bare_week,
    looks_like_date,
    parse_dates,
    week_number,
)

_DAY_NUMBER = re.compile(r"(?:(?:day|tag|giorno|d[ií]a|jour|d|j|t) ?)?(-?\d{1,6})(?:[.,]0+)?")
_UNTIL = re.compile(r" (?:to|bis|al?|au|até) | ?[-–—/] ?")
_SHORT_DATE = re.compile(r"\d\d?\.?(?:[ ./]?(?:\d\d?|[^\W\d]+)\.?)?")
_PLAIN = ("date", "datum", "data", "fecha")
_TIME = headers.DAY | {"t", "time", "zeit", "tempo", "tiempo", "temps"}
_ROW_NUMBERS = frozenset({"index", "unnamed", "0", "row", "nr"})
_COUNTS = (
    headers.CASES | headers.NEW | headers.LOCAL | headers.IMPORTED | headers.DEATHS
    | {"i", "incidence", "number"}
)  # fmt: skip
_LARGEST_DAY_NUMBER = 9_999  # a larger one is a spreadsheet's serial date


@dataclass(frozen=True)
class Calendar:
    """``columns`` start with the narrowest: a day before its month, an end before its start."""

    form: Literal["across", "date", "week", "parts", "ends", "range", "numbers", "rows"] = "across"
    columns: tuple[int, ...] = ()

    @property
    def is_real(self) -> bool:
        return self.form not in ("numbers", "rows")

    def name(self, frame: Frame) -> str | None:
        return frame.names[self.columns[0]] if self.columns else None


def find_calendar(frame: Frame, free: list[int], options: TableOptions) -> Calendar:
    dated = [column for column in free if holds_dates(frame, column, options)]
    if options.date_column:
        column = frame.find(options.date_column, "date_column")
    elif not dated and (other := _without_dates(frame, free, options)):
        return other
    elif len(dated) > 1 and (ends := _both_ends(frame, dated, options)):
        return ends
    else:
        column = _date_column(frame, free, dated, options)
    if holds_dates(frame, column, options):
        return _both_ends(frame, sorted({column, *dated}), options, column) or Calendar(
            "date", (column,)
        )
    return _in_pieces(frame, column, free, options) or Calendar("date", (column,))


def with_report_dates(frame: Frame, options: TableOptions) -> TableOptions:
    """A line list's latest onsets are not all reported yet, and its report dates say how far."""
    if not options.line_list or options.report_date_column or options.release_column:
        return options
    dated = [name for c, name in enumerate(frame.names) if holds_dates(frame, c, options)]
    onsets = [name for name in dated if headers.names_onset(name)]
    reports = [name for name in dated if headers.says(name, headers.REPORT) and name not in onsets]
    chosen = options.date_column or next((n for n in dated if headers.fold(n) in _PLAIN), None)
    if len(onsets) != 1 or len(reports) != 1 or (chosen and not headers.names_onset(chosen)):
        return options
    if chosen or options.cumulative:
        note(
            f"{frame.grid.where}: {reports[0]!r} is not used. With {option('report_date_column')} "
            "it would make up for the cases that are not reported yet."
        )
        return options
    note(
        f"{frame.grid.where}: {reports[0]!r} is taken as the day of the report, to make up for "
        f"the cases that are not reported yet. To do without, name {onsets[0]!r} with "
        f"{option('date_column')}."
    )
    return replace(options, date_column=onsets[0], report_date_column=reports[0])


def holds_dates(frame: Frame, column: int, options: TableOptions) -> bool:
    sample = frame.sample(column)
    return 2 * sum(looks_like_date(cell, options.date_format) for cell in sample) > len(sample)


def about_releases(name: str) -> str:
    """What to do about a second column of dates."""
    return (
        f"If {name!r} is the day on which a row was published, name it with "
        f"{option('release_column')}; if rows hold the new cases that became known on that day, "
        f"with {option('report_date_column')}."
    )


def as_day_number(cell: Cell) -> int | None:
    match = _DAY_NUMBER.fullmatch(as_text(cell).lower())
    return int(match[1]) if match else None


def as_range(cell: Cell, date_format: str | None) -> tuple[str, ...] | None:
    """The two dates of "2025-01-05 to 2025-01-11", or of "5-11 Jan 2025"."""
    text = as_text(cell)[:80]
    for mark in _UNTIL.finditer(text):
        halves = text[: mark.start()], text[mark.end() :]
        has_start = _SHORT_DATE.fullmatch(halves[0]) or looks_like_date(halves[0], date_format)
        if has_start and looks_like_date(halves[1], date_format):
            return halves
    return None


def _date_column(frame: Frame, free: list[int], dated: list[int], options: TableOptions) -> int:
    names = frame.names
    named = [c for c in free if headers.names_dates(names[c])]
    days = [c for c in dated if not headers.names_weeks(names[c])]
    plain = [c for c in named if headers.fold(names[c]) in _PLAIN]
    onset = [c for c in days if options.lists_cases and headers.names_onset(names[c])]
    candidates = [c for c in plain if c in dated] or onset or days or dated or plain or named
    if not candidates and options.week_system:
        candidates = [c for c in free if any(map(is_bare_week, frame.sample(c)[:1]))]
    if len(candidates) == 1:
        if options.line_list and len(days) > 1:
            note(
                f"{frame.grid.where}: cases are dated by {frame.listing(candidates)}. "
                f"To use another column, name it with {option('date_column')}."
            )
        return candidates[0]
    every = "both" if len(candidates) == 2 else "all"
    found = f"{frame.listing(candidates)} {every} hold dates" if candidates else "found no dates"
    may_list = not options.line_list and any(headers.names_onset(names[c]) for c in candidates)
    among = "" if candidates else f" among {frame.listing(range(len(names)))}"
    releases = [names[c] for c in candidates if headers.names_releases(names[c])]
    raise InputError(
        f"{frame.header_place}: {found}{among}. Name the column with {option('date_column')}."
        + (f" {about_releases(releases[0])}" if releases else "")
        + (f" If each row is one case, use {option('line_list')}." if may_list else "")
        + ("" if candidates else f" If each row is the next day, use {option('first_date')}.")
    )


def _both_ends(
    frame: Frame, dated: list[int], options: TableOptions, chosen: int | None = None
) -> Calendar | None:
    """Two columns that are always six days apart, and move on by whole weeks."""
    if len(dated) < 2 or options.week_date:
        return None
    days = {}
    for column in dated:
        try:
            (parsed, weeks), index = frame.parse(
                [column], lambda cells, locate: parse_dates(cells, locate, options.date_format)
            )
        except InputError:
            continue  # if it is the column of dates, reading it will say what is wrong
        if not weeks and not ((parsed - parsed[0]) % 7).any():
            days[column] = parsed[index[:, 0]]
    pairs = [(end, start) for end in days for start in days if (days[end] - days[start] == 6).all()]
    fitting = [pair for pair in pairs if chosen is None or chosen in pair]
    if len(fitting) != 1 or any(headers.names_releases(frame.names[c]) for c in fitting[0]):
        return None
    return Calendar("ends", fitting[0])


def _without_dates(frame: Frame, free: list[int], options: TableOptions) -> Calendar | None:
    """For a table in which no column holds whole dates."""
    names = frame.names
    days = [c for c in free if headers.says(names[c], headers.DAY)]
    weeks = [c for c in free if headers.names_weeks(names[c])]
    times = [c for c in free if headers.says_only(names[c], _TIME)]
    found = [
        each
        for c in free
        if (each := _in_pieces(frame, c, free, options))
        if c in days + weeks + times or each.form == "range"
    ]
    for form in ("parts", "range", "week", "numbers"):
        fitting = [each for each in found if each.form == form]
        onset = [each for each in fitting if headers.names_onset(names[each.columns[0]])]
        if len(onset or fitting) == 1:
            return (onset or fitting)[0]
    if (
        options.lists_cases
        or options.week_system
        or any(headers.names_dates(names[c]) for c in free)
    ):
        return None
    if not all(frame.holds_numbers(column) for column in free):
        return None
    others = [
        c for c in free if names[c] and not headers.says_only(names[c], _COUNTS | _ROW_NUMBERS)
    ]
    if others and sum(map(bool, names)) > 1 and not options.first_date:
        return None
    serials = any(all(map(day_number, frame.sample(c))) for c in others)
    return None if serials else Calendar("rows")


def _in_pieces(
    frame: Frame, column: int, free: list[int], options: TableOptions
) -> Calendar | None:
    """What a column that holds no whole dates may be, with the help of those beside it."""
    name, sample = frame.names[column], frame.sample(column)
    if sample and all(as_range(cell, options.date_format) for cell in sample[:5]):
        return Calendar("range", (column,))
    numbered = [c for c in sample if week_number(as_text(c)) or as_day_number(c) is not None]
    if 2 * len(numbered) <= len(sample):
        return None
    year = _beside(frame, column, free, headers.YEAR, options.year_column, "year_column")
    month = _beside(frame, column, free, headers.MONTH, options.month_column, "month_column")
    cells = [cell for cell in frame.distinct(column) if not is_open(cell)]
    is_day = headers.says(name, headers.DAY) or bool(options.month_column)
    told = (options.year_column or options.week_system) and not is_day
    if headers.names_weeks(name) or told:
        if 2 * sum(week_number(as_text(cell)) is not None for cell in sample) <= len(sample):
            return None
        if year is not None:
            return Calendar("week", (column, year))
        return Calendar("numbers", (column,)) if options.first_date else None
    numbers = np.array([n for cell in cells if (n := as_day_number(cell)) is not None] or [10**6])
    if month is not None and numbers.max() <= 31:
        return None if year is None else Calendar("parts", (column, month, year))
    if year is not None and numbers.max() <= 366 and len(frame.distinct(year)) > 1:
        return None  # days of the year, which start again
    if options.first_date:
        return Calendar("numbers", (column,))
    counts_days = headers.says(name, _TIME) or numbers.min() <= 1 or headers.names_onset(name)
    is_other_unit = headers.says(name, headers.YEAR | headers.MONTH) and not is_day
    if counts_days and not is_other_unit and numbers.max() <= _LARGEST_DAY_NUMBER:
        return Calendar("numbers", (column,))
    return None


def _beside(
    frame: Frame, column: int, free: list[int], words: frozenset[str], named: str | None, key: str
) -> int | None:
    """The year or month that goes with a column: "onset_year" for "onset_day", not "birth_year"."""
    if named:
        return frame.find(named, key)
    own = set(headers.fold(frame.names[column]).split())

    def foreign(other: int) -> int:
        return len((set(headers.fold(frame.names[other]).split()) - words) ^ own)

    birth = frozenset({"birth", "born", "age", "nascita", "nacimiento", "naissance", "nascimento"})
    found = [
        other
        for other in free
        if other != column
        and headers.says(frame.names[other], words)
        and not headers.says(frame.names[other], birth | headers.WEEK)
    ]
    return min(found, key=foreign, default=None)

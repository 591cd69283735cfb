"""Dates and numbered weeks as people write them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

import numpy as np

from site_builder.arrays import Ints
from site_builder.errors import InputError
from site_builder.sources.table.files.grid import Cell, as_text
from site_builder.sources.table.headers import fold
from site_builder.sources.table.limits import MOST_YEARS
from site_builder.sources.table.numbers import Locate
from site_builder.sources.table.options import option

WeekSystem = Literal["iso", "mmwr"]

_MONTHS = (
    "january januar jaenner janner gennaio enero janvier janeiro",
    "february februar febbraio febrero fevrier fevereiro",
    "march marz maerz mrz marzo mars marco",
    "april aprile abril avril",
    "may mai maggio mayo maio",
    "june juni giugno junio juin junho",
    "july juli luglio julio juillet julho",
    "august agosto aout",
    "september settembre septiembre setiembre septembre setembro",
    "october oktober ottobre octubre octobre outubro",
    "november novembre noviembre novembro",
    "december dezember dicembre diciembre decembre dezembro",
)
_MONTH_NUMBER = {
    spelling: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"  # juin or juillet
}
_TIME = re.compile(
    r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?|uhr)? ?"
    r"(?:z|utc|gmt|[cm]es?[tz])? ?(?:[+-]\d\d(?::?\d\d)?)?$"
)
_OF = re.compile(r" (?:de|del|of) ")  # 6 de enero de 2025
_WEEKDAY = re.compile(r"^[^\W\d]+(?:-feira)?\.?,? (?=\S+[ ./-]+\S+[ ./-]+\d+$)")
_WEEK_WORD = r"(?:w|kw|cw|wk|week|woche|settimana|s|se|sem|semana|semaine|ew|epi ?week)"
_YEAR_WEEK = re.compile(rf"(?P<year>\d{{4}})[-/_ ]*{_WEEK_WORD}[-. ]*(?P<week>\d\d?)")
_WEEK_YEAR = re.compile(rf"{_WEEK_WORD}[-. ]*(?P<week>\d\d?)[-/,. ]+(?P<year>\d{{4}})")
_NTH_WEEK = re.compile(rf"(?P<week>\d\d?)\.? ?{_WEEK_WORD}[-/,. ]*(?P<year>\d{{4}})")
_WEEK_ALONE = re.compile(rf"(?:{_WEEK_WORD}[-. ]*)?(\d\d?)(?:[.,]0+|\.? ?{_WEEK_WORD})?")
# 2024-05 is a week only under a header that says so; elsewhere it is a month.
_BARE_WEEKS = (
    re.compile(r"(?P<year>\d{4})[-/_. ]?(?P<week>\d\d?)"),
    re.compile(r"(?P<week>\d\d?)[-/. ](?P<year>\d{4})"),
)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/. 年](\d\d?)[-/. 月](\d\d?)日?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|º|°)?"
_NAMED_MONTH = (
    re.compile(rf"{_DAY}[-/. ]*(?P<month>[^\W\d]+)[-/., ]*(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<month>[^\W\d]+)[-/. ]*{_DAY}[-/, ]+(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<year>\d{{4}})[-/ ](?P<month>[^\W\d]+)[-/ ]{_DAY}"),
)
SPREADSHEET_ZERO = date(1899, 12, 30)
_SERIALS = (10_000, 80_000)  # 1927 to 2119; a smaller number is a day of the outbreak
_ORDINALS = (date(1900, 1, 1).toordinal(), date(2120, 1, 1).toordinal())


@dataclass(frozen=True)
class _Week:
    year: int
    week: int


@dataclass(frozen=True)
class _EitherOrder:
    """4/3/21: the rest of the column has to say which is the month."""

    first: int
    second: int
    year: int
    dotted: bool


_Reading = tuple[int, int, int] | _Week | _EitherOrder


def looks_like_date(cell: Cell, date_format: str | None = None) -> bool:
    """Whether the cell is a date on its own evidence, which a bare number never is."""
    if date_format and _by_format(cell, date_format):
        return True
    return day_number(cell) is None and _read(cell, weeks=False) is not None


def is_bare_week(cell: Cell) -> bool:
    """Whether it reads as 202601 or 2026-01 do, which needs a header or an option to be a week."""
    return isinstance(_read(cell, weeks=True), _Week) and not looks_like_date(cell)


def is_day_and_month(cell: Cell) -> bool:
    """Whether it is text such as 13/01/2025, which a spreadsheet may take in either order."""
    return isinstance(_read(cell, weeks=False), _EitherOrder)


def month_number(text: str) -> int | None:
    match = re.fullmatch(r"(\d\d?)(?:[.,]0+)?", text)
    return int(match[1]) if match else _MONTH_NUMBER.get(fold(text))


def fits_format(cell: Cell, date_format: str) -> bool:
    return _by_format(cell, date_format) is not None


def day_number(cell: Cell) -> int | None:
    """The ordinal of a spreadsheet's serial date, or of a date that is given as an ordinal."""
    match = re.fullmatch(r"(\d{5,6})(?:[.,]\d+)?", as_text(cell))
    number = int(match[1]) if match else 0
    if _SERIALS[0] <= number < _SERIALS[1]:
        return number + SPREADSHEET_ZERO.toordinal()
    return number if _ORDINALS[0] <= number < _ORDINALS[1] else None


def week_number(text: str) -> int | None:
    """The week in ``5``, ``KW 05`` or ``5. KW``, whose year has to stand in another column."""
    match = _WEEK_ALONE.fullmatch(text.lower())
    return int(match[1]) if match else None


def parse_dates(
    cells: Sequence[Cell],
    locate: Locate,
    date_format: str | None = None,
    *,
    weeks: bool = False,
    system: WeekSystem = "iso",
) -> tuple[Ints, bool]:
    """Read a column of dates as ordinals, and say whether they were weeks, each by its last day.

    ``weeks`` says that the header speaks of weeks.
    """
    readings: list[_Reading] = []
    for index, cell in enumerate(cells):
        reading = _by_format(cell, date_format) if date_format else _read(cell, weeks=weeks)
        if reading is None and weeks and week_number(as_text(cell)) is not None:
            raise InputError(
                f"{locate(index)}: found the week {as_text(cell)!r} without its year. Write weeks "
                f"as 2024-W05, name the column of years with {option('year_column')}, or give "
                f"the first week's first day with {option('first_date')}."
            )
        if reading is None:
            wanted = f"a date as {date_format}" if date_format else "a date such as 2024-01-31"
            found = repr(as_text(cell)[:40]) if cell != "" else "an empty cell"
            raise InputError(
                f"{locate(index)}: expected {wanted}, found {found}. Correct or delete the row, "
                f"or give the form with {option('date_format')}."
            )
        if readings and isinstance(reading, _Week) != isinstance(readings[0], _Week):
            raise InputError(
                f"{locate(index)}: found {as_text(cell)!r} in a column that starts with "
                f"{as_text(cells[0])!r}. Use either days or weeks throughout."
            )
        readings.append(reading)
    day_first = _day_comes_first(readings, cells, locate)
    days = np.zeros(len(cells), dtype=np.int64)
    for index, reading in enumerate(readings):
        try:
            days[index] = _date(reading, day_first, system).toordinal()
        except (ValueError, OverflowError):
            raise InputError(
                f"{locate(index)}: {as_text(cells[index])!r} is not in the calendar. "
                f"Correct it{_in_other_system(reading, system)}."
            ) from None
    _check_span(days, cells, locate)
    return days, bool(readings) and isinstance(readings[0], _Week)


def _by_format(cell: Cell, date_format: str) -> _Reading | None:
    if isinstance(cell, date):
        return cell.year, cell.month, cell.day
    text = as_text(cell)
    is_week = "%V" in date_format and not re.search("%[uwaA]", date_format)
    for candidate in (text, _TIME.sub("", text.lower())):
        try:
            if is_week:
                return _Week(
                    *datetime.strptime(f"{candidate} 7", f"{date_format} %u").isocalendar()[:2]
                )
            when = datetime.strptime(candidate, date_format)
        except (ValueError, re.error):
            continue
        return when.year, when.month, when.day
    return None


def _read(cell: Cell, *, weeks: bool) -> _Reading | None:
    if isinstance(cell, date):
        return cell.year, cell.month, cell.day
    text = _TIME.sub("", _OF.sub(" ", as_text(cell)[:80].lower().removeprefix("'")))
    for pattern in (_YEAR_WEEK, _WEEK_YEAR, _NTH_WEEK, *(_BARE_WEEKS if weeks else ())):
        if (match := pattern.fullmatch(text)) and (pattern not in _BARE_WEEKS or _is_year(match)):
            return _Week(int(match["year"]), int(match["week"]))
    if ordinal := day_number(cell):
        return _read(date.fromordinal(ordinal), weeks=False)
    return _calendar_date(text) or _calendar_date(_WEEKDAY.sub("", text))


def _is_year(match: re.Match[str]) -> bool:
    return 1900 <= int(match["year"]) < 2200  # and so not the first digits of a serial date


def _calendar_date(text: str) -> _Reading | None:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return (year, month, day) if match[2] or (month <= 12 and day <= 31) else None
    if match := _YEAR_LAST.fullmatch(text):
        return _EitherOrder(int(match[1]), int(match[3]), _year(match[4]), match[2] == ".")
    for pattern in _NAMED_MONTH:
        if (match := pattern.fullmatch(text)) and fold(match["month"]) in _MONTH_NUMBER:
            return _year(match["year"]), _MONTH_NUMBER[fold(match["month"])], int(match["day"])
    return None


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 69 else 1900)  # as POSIX does


def _day_comes_first(readings: list[_Reading], cells: Sequence[Cell], locate: Locate) -> bool:
    open_ones = {i: r for i, r in enumerate(readings) if isinstance(r, _EitherOrder)}
    day_first = [i for i, reading in open_ones.items() if reading.first > 12]
    month_first = [i for i, reading in open_ones.items() if reading.second > 12 >= reading.first]
    if day_first and month_first:
        odd, usual = sorted((day_first, month_first), key=len)
        raise InputError(
            f"{locate(odd[0])}: {as_text(cells[odd[0]])!r} has day and month in the other order "
            f"than {as_text(cells[usual[0]])!r}. Write all dates in one order."
        )
    # Nobody who writes dates with dots puts the month first.
    doubtful = [i for i, r in open_ones.items() if r.first != r.second and not r.dotted]
    if doubtful and not day_first and not month_first:
        text = as_text(cells[doubtful[0]])
        mark = "-" if "-" in text else "/"
        year = "%Y" if re.search(r"\d{4}", text) else "%y"
        raise InputError(
            f"{locate(doubtful[0])}: {text!r} and all other dates fit both day first and month "
            f"first. Say which with {option('date_format')}: {mark.join(('%d', '%m', year))} or "
            f"{mark.join(('%m', '%d', year))}."
        )
    return not month_first


def _in_other_system(reading: _Reading, system: WeekSystem) -> str:
    other: WeekSystem = "iso" if system == "mmwr" else "mmwr"
    try:
        _date(reading, True, other)
    except (ValueError, OverflowError):
        return ""
    return f", or if these are {other.upper()} weeks, use {option('week_system', other)}"


def _date(reading: _Reading, day_first: bool, system: WeekSystem) -> date:
    if isinstance(reading, _Week) and system == "mmwr":
        from epiweeks import Week

        return Week(reading.year, reading.week).enddate()
    if isinstance(reading, _Week):
        return date.fromisocalendar(reading.year, reading.week, 7)
    if isinstance(reading, _EitherOrder):
        pair = (reading.first, reading.second)
        day, month = pair if day_first else pair[::-1]
        return date(reading.year, month, day)
    return date(*reading)


def _check_span(days: Ints, cells: Sequence[Cell], locate: Locate) -> None:
    if not days.size:
        return
    outside = (days < date(1500, 1, 1).toordinal()) | (days >= date(2200, 1, 1).toordinal())
    if outside.any() or np.ptp(days) > MOST_YEARS * 365.25:
        odd = int(outside.argmax() if outside.any() else np.abs(days - np.median(days)).argmax())
        raise InputError(
            f"{locate(odd)}: found {as_text(cells[odd])!r}, but a table may span {MOST_YEARS} "
            "years at most, between 1500 and 2199. Correct the year."
        )

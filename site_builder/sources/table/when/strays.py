"""Dates that are in the calendar, but probably not the ones that were meant."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from site_builder.arrays import Bools, Ints
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table.files.grid import Cell
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.options import option
from site_builder.sources.table.when.dates import SPREADSHEET_ZERO, day_number, is_day_and_month

# These are judgements. A swap of day and month moves a date by 27 days or more.
_FAR_DAYS = 21
_FAR_IN_USUAL_GAPS = 8
_NEAR_DAYS = 7  # from here on, a date strays if a slip of the pen explains it
_FEW_ROWS, _FEW_SHARE = 3, 0.05
_MOST_NAMED = 5
_EARLIEST_SERIAL = date(1990, 1, 1)
_OTHER_ZEROS = {"1970, as in R": date(1970, 1, 1), "1960, as in Stata and SAS": date(1960, 1, 1)}


def mention_serials(frame: Frame, column: int, cells: list[Cell]) -> None:
    """Statistics programs count days too, but from later years than spreadsheets do."""
    if not all(0 < (day_number(cell) or 0) < _EARLIEST_SERIAL.toordinal() for cell in cells):
        return
    first = date.fromordinal(min(day_number(cell) or 0 for cell in cells))
    number = timedelta((first - SPREADSHEET_ZERO).days)
    others = " or ".join(f"{zero + number} (since {name})" for name, zero in _OTHER_ZEROS.items())
    note(
        f"{frame.grid.where}, column {frame.names[column]!r}: warning: the numbers are read as a "
        f"spreadsheet's serial dates, which start in {first.year}. If they count days from another "
        f"year, give {option('first_date')} {others}."
    )


def swapped_back(frame: Frame, cells: list[Cell], days: Ints, index: Ints) -> Ints:
    """Undo what a spreadsheet set to the other order does to 06/01/2025 and 13/01/2025.

    It makes the first a date in June, and leaves the second as text, as there is no 13th month.
    """
    is_text = np.array([is_day_and_month(cell) for cell in cells])
    if is_text.all() or not is_text.any():
        return days
    swapped = _swapped(days)
    if (np.array([date.fromordinal(day).day > 12 for day in days]) != is_text).any():
        return days
    moved = swapped != days
    if not moved.any() or _distance(swapped[moved], days[is_text]) > _distance(
        days[moved], days[is_text]
    ):
        return days
    example = int(moved.argmax())
    note(
        f"{frame.grid.where}: warning: every date cell has a day up to 12 and every text cell a "
        "day over 12, so a spreadsheet has swapped day and month. They are swapped back in "
        f"{frame.grid.naming(frame.rows[moved[index]])}: {date.fromordinal(days[example])} is read "
        f"as {date.fromordinal(swapped[example])}. To prevent that, write all dates as 2024-01-31."
    )
    return swapped


def _distance(days: Ints, others: Ints) -> int:
    """How far some days lie outside the span of the others, in all."""
    return int(np.abs(days - days.clip(others.min(), others.max())).sum())


def _swapped(days: Ints) -> Ints:
    dates = map(date.fromordinal, days.tolist())
    return np.array(
        [(d.replace(month=d.day, day=d.month) if d.day <= 12 else d).toordinal() for d in dates]
    )


def mention_strays(
    frame: Frame, column: int, by_row: Ints, *, weekly: bool, in_order: bool = True
) -> int | None:
    """Warn, and drop no row: a late case may be real. If some stray late, give the others' end.

    ``in_order`` is false where the order of the rows says nothing, as with several releases.
    """
    days, index, rows = np.unique(by_row, return_inverse=True, return_counts=True)
    if days.size < 2:
        return None
    if not weekly and (end := _mention_many_swapped(frame, days, index)):
        return end if end < days[-1] else None
    first, last = _bulk(days, rows)
    stray = (by_row < first) | (by_row > last)
    for row in np.flatnonzero(stray)[:_MOST_NAMED]:
        day = int(by_row[row])
        lies = f"{day - last:,} days after" if day > last else f"{first - day:,} days before"
        others = "all others" if stray.sum() == 1 else "the bulk of the dates"
        _warn(frame, column, row, day, f"{lies} {others}", _meant(day, first, last))
    if stray.sum() > _MOST_NAMED:
        note(f"{frame.grid.places(frame.rows[stray][_MOST_NAMED:])}: warning: stray dates too.")
    for row, meant in list(_out_of_order(by_row, stray))[:_MOST_NAMED] if in_order else ():
        _warn(frame, column, row, int(by_row[row]), "out of order with the rows around it", meant)
    gaps = np.diff(days[(days >= first) & (days <= last)], prepend=first)
    if gaps.max() > 365:
        after = int(first + gaps[: gaps.argmax() + 1].sum())
        note(
            f"{frame.grid.place(frame.rows[(by_row == after).argmax()])}: warning: no rows between "
            f"{date.fromordinal(after - gaps.max())} and {date.fromordinal(after)}. "
            "Is a year mistyped?"
        )
    return last if last < days[-1] else None


def check_last_release(frame: Frame, column: int, by_row: Ints) -> None:
    """A release long after all others makes the newest counts look old, and so complete."""
    days, rows = np.unique(by_row, return_counts=True)
    if days.size < 3 or rows[-1] > _FEW_ROWS or rows[-1] >= np.median(rows):
        return
    gaps = np.diff(days)
    if gaps[-1] < max(_FAR_DAYS, _FAR_IN_USUAL_GAPS * np.median(gaps[:-1])):
        return
    place = frame.grid.place(frame.rows[by_row.argmax()], frame.names[column])
    found = f"{date.fromordinal(days[-1])} is {gaps[-1]:,} days after all other releases"
    meant = _meant(int(days[-1]), int(days[0]), int(days[-2]))
    if meant and meant.toordinal() in days:
        raise InputError(f"{place}: {found}. Was {meant} meant? Correct or delete the row.")
    note(
        f"{place}: warning: {found}, so the newest counts are taken as complete. If it is "
        "mistyped, the latest R is too low: correct or delete the row."
    )


def gaps_after(days: Ints, end: int) -> list[tuple[int, int]]:
    """The first and last day of each long stretch without a row, from the day ``end`` on."""
    listed = np.unique(days).tolist()
    return [(a + 1, b - 1) for a, b in pairwise(listed) if b > end and b - a >= _NEAR_DAYS]


def _warn(frame: Frame, column: int, row: int, day: int, how: str, meant: date | None) -> None:
    question = f"Was {meant} meant?" if meant else "Is it mistyped?"
    note(
        f"{frame.grid.place(frame.rows[row], frame.names[column])}: warning: "
        f"{date.fromordinal(day)} is {how}. {question} The row is counted; if it is wrong, "
        "correct or delete it."
    )


def _bulk(days: Ints, rows: Ints) -> tuple[int, int]:
    """The first and last day, but for a few rows beyond an unusual gap."""
    gaps, before = np.diff(days), np.cumsum(rows)[:-1]
    total = int(rows.sum())
    few = min(max(_FEW_ROWS, _FEW_SHARE * total), total / 4)
    inner = gaps[(before > few) & (total - before > few)]
    usual = float(np.quantile(inner, 0.9)) if inner.size else 1.0

    def is_cut(gap: int, *, late: bool) -> bool:
        side = slice(gap + 1, None) if late else slice(gap + 1)
        if rows[side].sum() > few:
            return False
        # An outbreak starts and ends with scattered cases, but not right beside busy days.
        edge = days[gap] if late else days[gap + 1]
        busy = rows[np.abs(days - edge) < 7].sum() >= 7
        if gaps[gap] >= max(_FAR_DAYS, _FAR_IN_USUAL_GAPS * usual) * (1 if busy else 2):
            return True
        rest = (days[0], edge) if late else (edge, days[-1])
        explained = all(_meant(int(day), *map(int, rest)) for day in days[side][:_MOST_NAMED])
        return bool(busy and gaps[gap] >= _NEAR_DAYS * usual and explained)

    wide = np.flatnonzero(gaps >= _NEAR_DAYS).tolist()
    first = max((gap + 1 for gap in wide if is_cut(gap, late=False)), default=0)
    last = min((gap for gap in wide if is_cut(gap, late=True)), default=days.size - 1)
    return int(days[first]), int(days[last])


def _meant(day: int, first: int, last: int) -> date | None:
    """The date between ``first`` and ``last`` that one slip would turn into ``day``."""
    typed = date.fromordinal(day)
    years = sorted({date.fromordinal(first).year, date.fromordinal(last).year})
    slips = [(typed.year, typed.day, typed.month)] + [(y, typed.month, typed.day) for y in years]
    for parts in slips:
        with suppress(ValueError):
            if first - 3 <= (meant := date(*parts)).toordinal() <= last + 3 and meant != typed:
                return meant
    return None


def _out_of_order(by_row: Ints, stray: Bools) -> Iterator[tuple[int, date]]:
    """In a sorted table a slip shows even if it lands among the other dates."""
    steps = np.diff(by_row)
    if min(np.mean(steps < 0), np.mean(steps > 0)) > 0.1:
        return
    lone = (np.abs(steps[:-1]) >= _FAR_DAYS) & (np.abs(steps[:-1] + steps[1:]) <= _NEAR_DAYS)
    for row in (np.flatnonzero(lone & ~stray[1:-1]) + 1)[:100].tolist():
        if meant := _meant(int(by_row[row]), *sorted(by_row[[row - 1, row + 1]].tolist())):
            yield row, meant


def _mention_many_swapped(frame: Frame, days: Ints, index: Ints) -> int | None:
    """Once a half-swapped column is saved again, it shows only in dates strewn over the year.

    If so, give the day on which it would end.
    """
    swapped = _swapped(days)
    moved = swapped != days
    kept = days[~moved]
    if moved.sum() < 4 or 2 * np.ptp(swapped) > np.ptp(days):
        return None
    strewn = (
        np.count_nonzero((days < kept.min() - 14) | (days > kept.max() + 14)) if kept.size else 4
    )
    if strewn < 4:
        return None
    first, last = date.fromordinal(swapped.min()), date.fromordinal(swapped.max())
    note(
        f"{frame.grid.places(frame.rows[moved[index]])}: warning: day and month look swapped, as "
        "a spreadsheet does with days up to 12. They are counted as they stand, which spoils R. "
        f"Swapped back, all dates would lie between {first} and {last}."
    )
    return last.toordinal()

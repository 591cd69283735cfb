"""Where the table lies in a grid. Every row that is no part of it is named in a note."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.files.grid import EMPTY, Cell, Grid, as_text
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.marks import is_open
from site_builder.sources.table.numbers import is_number, is_unknown
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.when.dates import day_number, is_bare_week, looks_like_date

_ROWS_SEARCHED = 100
_HXL_TAG = re.compile(r"#[a-z]\w+(?: ?\+ ?\w+)*", re.IGNORECASE)
_REMARK = re.compile(
    r"[:=©]|^[*#(\[]|\.$|(\S+ ){5}|^(sources?|notes?|quelle|stand|fonte|fuente|nota)\b",
    re.IGNORECASE,
)


def without_margins(grid: Grid, options: TableOptions) -> Frame:
    """The header and the rows under it, without titles, tags, repeated headers and totals."""
    grid, tags = _without_tags(_with_header(grid))
    header_row, across = _HeaderSearch(grid, options).result()
    if header_row:
        note(f"{grid.places(np.arange(header_row))}: left out as a title above the header.")
    rows = np.arange(header_row + 1, len(grid.codes))
    repeats_header = (grid.codes[header_row + 1 :] == grid.codes[header_row]).all(axis=1)
    return _without_footer(Frame(grid, header_row, rows[~repeats_header], across, tags), options)


def _with_header(grid: Grid) -> Grid:
    """A bare column of numbers can only be the cases."""
    first = grid.row(0)
    if (
        len(first) > 1
        or not is_number(first[0])
        or looks_like_date(first[0])
        or day_number(first[0])
    ):
        return grid
    codes = np.insert(grid.codes, 0, len(grid.cells), axis=0)
    numbers = np.insert(grid.row_numbers, 0, grid.row_numbers[0])
    return Grid(grid.where, [*grid.cells, "cases"], codes, numbers)


def _without_tags(grid: Grid) -> tuple[Grid, tuple[str, ...]]:
    """Humanitarian data have a row of HXL tags, such as #date, under the header."""
    for row in range(1, min(len(grid.codes) - 1, 25)):
        tags, above = tuple(map(as_text, grid.row(row))), grid.row(row - 1)
        tagged = [column for column, tag in enumerate(tags) if tag]
        if all(_HXL_TAG.fullmatch(tags[column]) and above[column] != "" for column in tagged):
            note(f"{grid.place(row)}: left out as a row of HXL tags.")
            codes, numbers = np.delete(grid.codes, row, axis=0), np.delete(grid.row_numbers, row)
            return replace(grid, codes=codes, row_numbers=numbers), tags
    return grid, ()


class _HeaderSearch:
    def __init__(self, grid: Grid, options: TableOptions) -> None:
        self._grid, self._options = grid, options
        self._top = [grid.row(row) for row in range(min(len(grid.codes), _ROWS_SEARCHED + 5))]
        self._filled = [sum(cell != "" for cell in row) for row in self._top]
        # A title fills fewer cells than the table's rows do.
        usual = float(np.median(self._filled[-5:]))
        least = max(min(2, usual), usual / 2)
        searched = range(min(len(self._top), _ROWS_SEARCHED))
        self._candidates = [r for r in searched if self._filled[r] >= least or self._is_series(r)]

    def result(self) -> tuple[int, tuple[int, ...]]:
        """The header's row, and its columns of dates if they run across."""
        for row in self._candidates:
            if across := self._dates_across(row):
                return row, across
            if any(map(self._is_date, self._top[row])) or self._is_caption(row):
                continue
            if (column := self._date_column(row)) is not None:
                return self._above_data(row, column), ()
        first = self._candidates[0] if self._candidates else 0
        cells = self._top[first]
        if not self._candidates or any(map(self._is_date, cells)) or all(map(is_number, cells)):
            raise self._no_header(first)
        return first, ()  # choosing the columns will say what this header lacks

    def _is_series(self, row: int) -> bool:
        """R and pandas give the first of two columns no name."""
        return row == 0 and len(self._top[0]) == 2 and self._top[0][0] == ""

    def _is_date(self, cell: Cell) -> bool:
        if self._options.week_system and is_bare_week(cell):
            return True
        return looks_like_date(cell, self._options.date_format)

    def _has_digits(self, cell: Cell) -> bool:
        return self._is_date(cell) or any(map(str.isdigit, as_text(cell)))

    def _names_dates(self, cell: Cell) -> bool:
        text = as_text(cell)
        if self._options.date_column:
            return headers.fold(text) == headers.fold(self._options.date_column)
        numbered = re.fullmatch(r"\w+ ?\d+", text)  # "Day 1" is a day, not a header
        return headers.names_dates(text) and not (self._is_date(cell) or is_open(cell) or numbered)

    def _is_above(self, row: int, column: int, test: Callable[[Cell], bool]) -> bool:
        below = [cells[column] for cells in self._top[row + 1 : row + 6] if cells[column] != ""]
        return bool(below) and 2 * sum(map(test, below)) >= len(below)

    def _dates_across(self, row: int) -> tuple[int, ...]:
        cells = self._top[row]
        columns = [column for column, cell in enumerate(cells) if self._is_date(cell)]
        if len(columns) < 2:
            # Numbers are dates only if they count up by days or by weeks.
            numbered = {i: day for i, cell in enumerate(cells) if (day := day_number(cell))}
            steps = set(np.abs(np.diff(list(numbered.values()))).tolist())
            columns = list(numbered) if len(numbered) > 3 and steps in ({1}, {7}) else []
        if len(columns) < 2 or 2 * len(columns) < self._filled[row] or self._options.date_column:
            return ()
        # In a line list with several dates a row, the cases below may happen to lack the last.
        if any(self._is_above(row, column, self._is_date) for column in columns[:3] + columns[-1:]):
            return ()
        # A header among the dates that is none is a mistyped date, and must be reported.
        between = range(columns[0], columns[-1] + 1)
        return tuple(column for column in between if not headers.is_total(as_text(cells[column])))

    def _is_caption(self, row: int) -> bool:
        """A pivot table names its two axes in a short row above the dates."""
        is_short = row + 2 < len(self._top) and self._filled[row] < self._filled[row + 1]
        return is_short and bool(self._dates_across(row + 1))

    def _date_column(self, row: int) -> int | None:
        """The column by whose name or dates this row could be the header."""
        cells, below = self._top[row], self._top[row + 1 : row + 2]
        for column, cell in enumerate(cells):
            is_on_a_date = bool(below) and self._is_date(below[0][column])
            if is_on_a_date and self._is_above(row, column, self._is_date):
                return column
            if not self._names_dates(cell) or any(map(is_number, cells)):
                continue
            if not below or (
                self._is_above(row, column, self._has_digits)
                and not self._names_dates(below[0][column])
            ):
                return column
        return None

    def _above_data(self, row: int, column: int) -> int:
        """The row above the first date may itself be data, whose date is missing or unreadable."""
        if not self._looks_like_data(row, column):
            return row
        for above in reversed(range(row)):
            is_wide = self._filled[above] >= self._filled[row] and above in self._candidates
            if is_wide and not self._looks_like_data(above, column):
                return above
        cell = self._top[row][column]
        for_a_date = (cell != "" and is_open(cell)) or len(re.findall(r"\d+", as_text(cell))) > 1
        if for_a_date and any(other != "" and is_number(other) for other in self._top[row]):
            raise self._no_header(row)
        return row

    def _looks_like_data(self, row: int, date_column: int) -> bool:
        cells = self._top[row]
        if self._names_dates(cells[date_column]):
            return False
        if cells[date_column] != "" and is_open(cells[date_column]):
            return True
        # Cases may be all words, like the header. That is then the first of the full rows.
        if self._options.line_list and row and self._filled[row - 1] >= self._filled[row]:
            return all(headers.place_rank(as_text(cell)) is None for cell in cells) or self._recurs(
                row
            )
        return self._recurs(row)

    def _recurs(self, row: int) -> bool:
        """Whether any of its cells is of the kind that the column holds further down."""
        cells, body = self._top[row], self._top[row + 1 :]
        for column, cell in enumerate(cells):
            if cell == "":
                continue
            below = (other[column] for other in body if other != cells)
            if is_number(cell) or self._is_date(cell) or _shape(cell) in map(_shape, below):
                return True
        return False

    def _no_header(self, row: int) -> InputError:
        return InputError(
            f"{self._grid.place(row)}: found no header above the dates. "
            "Add a first row that names the columns, such as 'date,cases'."
        )


def _shape(cell: Cell) -> str:
    """Alike for the cells of one column: P-17 and P-104, or North and North."""
    return re.sub(r"\d+", "0", as_text(cell))


def _without_footer(frame: Frame, options: TableOptions) -> Frame:
    """Drop closing totals, and notes such as "Source: ...", which hold no date or count."""
    end = len(frame.rows)
    while end:
        cells = [cell for cell in frame.grid.row(frame.rows[end - 1]) if cell != ""]
        dated = any(looks_like_date(cell, options.date_format) for cell in cells)
        is_sum = any(headers.is_total(as_text(cell)) for cell in cells) and not dated
        is_note = not dated and not any(map(is_number, cells)) and _is_prose(cells, frame)
        if not (is_sum or is_note) or as_text(cells[0]) == options.total_region:
            break
        if _total_recurs(frame, end - 1) if is_sum else _is_sparse_row(frame, end - 1, options):
            break
        end -= 1
    if end < len(frame.rows):
        note(f"{frame.grid.places(frame.rows[end:])}: left out as a closing total or note.")
    return replace(frame, rows=frame.rows[:end])


def _total_recurs(frame: Frame, index: int) -> bool:
    """Whether an earlier row is the same kind of total, as when each week has its own."""
    row = frame.rows[index]
    labels = [i for i, cell in enumerate(frame.grid.row(row)) if headers.is_total(as_text(cell))]
    codes, earlier = frame.grid.codes, frame.rows[:index]
    alike = earlier[(codes[np.ix_(earlier, np.array(labels))] == codes[row, labels]).all(axis=1)]
    return bool(((codes[alike] == EMPTY) == (codes[row] == EMPTY)).all(axis=1).any())


def _is_prose(cells: list[Cell], frame: Frame) -> bool:
    lone = len(cells) == 1 or len(cells) < len(frame.names)
    text = as_text(cells[0])
    return lone and (sum(map(str.isalpha, text)) > 2 or not any(map(str.isdigit, text)))


def _is_sparse_row(frame: Frame, index: int, options: TableOptions) -> bool:
    """Whether a row of mere text is a district without cases, or a case without a date."""
    grid, row = frame.grid, frame.rows[index]
    filled = [(column, cell) for column, cell in enumerate(grid.row(row)) if cell != ""]
    if any(_REMARK.search(as_text(cell)) and not is_unknown(cell) for _, cell in filled):
        return False
    if options.line_list:
        earlier = [grid.row(other) for other in frame.rows[:index][-_ROWS_SEARCHED:]]
        return any(
            is_open(cell) or _shape(cell) == _shape(other[c])
            for c, cell in filled
            for other in earlier
        )
    follows = grid.row_numbers[row] == grid.row_numbers[row - 1] + 1
    before = all(column < min(frame.date_columns, default=0) for column, _ in filled)
    return options.absent == "zero" and before and bool(follows)

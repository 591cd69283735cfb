"""The table within a grid: its header and the rows under it, without titles and totals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.dates import day_number, looks_like_date
from site_builder.sources.table.grid import EMPTY, Cell, Codes, Grid, as_text
from site_builder.sources.table.numbers import Locate, is_number, is_unknown, parse_counts
from site_builder.sources.table.options import TableOptions, option
from site_builder.spelling import nearest

_Parsed = TypeVar("_Parsed")
_ROWS_SEARCHED = 100


@dataclass(frozen=True, eq=False)
class Frame:
    grid: Grid
    header_row: int
    rows: Ints  # the grid's rows that hold data
    date_columns: tuple[int, ...] = ()  # where the dates run across

    @cached_property
    def names(self) -> list[str]:
        return [as_text(cell) for cell in self.grid.row(self.header_row)]

    @property
    def header_place(self) -> str:
        return self.grid.place(self.header_row)

    def listing(self, columns: Sequence[int]) -> str:
        shown = ", ".join(repr(self.names[column][:40]) for column in columns[:12])
        return shown + (", ..." if len(columns) > 12 else "")

    def find(self, name: str, key: str) -> int:
        """The column that the user named with the option ``key``."""
        spellings: tuple[Callable[[str], str], ...] = (str.strip, headers.fold)
        for spell in spellings:
            found = [i for i, header in enumerate(self.names) if spell(header) == spell(name)]
            if len(found) > 1:
                raise InputError(
                    f"{self.header_place}: {len(found)} columns are called {name!r}. Rename one."
                )
            if found:
                return found[0]
        raise InputError(
            f"{self.header_place}: found no column {name!r} for {option(key)}. The nearest is "
            f"{nearest(name, self.names)!r}; the table has {self.listing(range(len(self.names)))}."
        )

    def codes(self, column: int) -> Codes:
        codes: Codes = self.grid.codes[self.rows, column]
        return codes

    def sample(self, column: int) -> list[Cell]:
        """Some of a column's filled cells, enough to tell its kind."""
        codes = self.codes(column)
        cells = (self.grid.cells[code] for code in codes[codes != EMPTY][:50])
        return [cell for cell in cells if not is_unknown(cell)]

    def holds_numbers(self, column: int) -> bool:
        sample = self.sample(column)
        return 2 * sum(map(is_number, sample)) > len(sample)

    def parse(
        self, columns: Sequence[int], parser: Callable[[list[Cell], Locate], _Parsed]
    ) -> tuple[_Parsed, Codes]:
        """Parse each distinct cell once; also give each cell's index into the parsed ones."""
        codes = self.grid.codes[np.ix_(self.rows, np.array(columns))]
        present = np.zeros(len(self.grid.cells), dtype=np.bool_)
        present[codes] = True
        distinct = np.flatnonzero(present)

        def locate(index: int) -> str:
            row, column = divmod(int((codes == distinct[index]).argmax()), len(columns))
            return self.grid.place(self.rows[row], self.names[columns[column]])

        parsed = parser([self.grid.cells[code] for code in distinct], locate)
        return parsed, (np.cumsum(present, dtype=np.int32) - 1)[codes]

    def counts(self, columns: Sequence[int]) -> Floats:
        values, index = self.parse(columns, parse_counts)
        return values[index]

    def matching(self, column: int, test: Callable[[str], bool]) -> Bools:
        passed, index = self.parse([column], lambda cells, _: [test(as_text(c)) for c in cells])
        return np.array(passed, dtype=np.bool_)[index[:, 0]]

    def keep(self, wanted: Bools) -> "Frame":
        return replace(self, rows=self.rows[wanted])


def find_frame(grid: Grid, options: TableOptions) -> Frame:
    """Find the header, and keep the rows of data that ``options.where`` asks for."""
    header_row, across = _find_header(grid, options)
    rows = np.arange(header_row + 1, len(grid.codes))
    repeats_header = (grid.codes[header_row + 1 :] == grid.codes[header_row]).all(axis=1)
    frame = _without_footer(Frame(grid, header_row, rows[~repeats_header], across), options)
    if not frame.rows.size:
        raise InputError(f"{frame.header_place}: found a header but no rows under it. Add counts.")
    _refuse_split_cells(frame)
    for name, value in options.where.items():
        frame = _only_where(frame, name, value)
    for name, value in options.where_not.items():
        frame = _without(frame, name, value)
    return frame


def frame_under_first_row(grid: Grid) -> Frame:
    """A table without dates, whose header cannot be found by them."""
    if len(grid.codes) < 2:
        raise InputError(f"{grid.place(0)}: found a header but no rows under it. Add some.")
    return Frame(grid, 0, np.arange(1, len(grid.codes)))


def _find_header(grid: Grid, options: TableOptions) -> tuple[int, tuple[int, ...]]:
    top = [grid.row(row) for row in range(min(len(grid.codes), _ROWS_SEARCHED + 5))]
    filled = [sum(cell != "" for cell in row) for row in top]
    # A title fills fewer cells than the table's rows do.
    least = max(min(2, np.median(filled[-5:])), np.median(filled[-5:]) / 2)
    candidates = [row for row in range(min(len(top), _ROWS_SEARCHED)) if filled[row] >= least]

    def is_date(cell: Cell) -> bool:
        return looks_like_date(cell, options.date_format)

    def names_dates(cell: Cell) -> bool:
        if options.date_column:
            return headers.fold(as_text(cell)) == headers.fold(options.date_column)
        return headers.says(as_text(cell), headers.DATE) and not is_date(cell)

    def above_dates(row: int, column: int, test: Callable[[Cell], bool]) -> bool:
        below = [cells[column] for cells in top[row + 1 : row + 6] if cells[column] != ""]
        return bool(below) and 2 * sum(map(test, below)) >= len(below)

    def has_digits(cell: Cell) -> bool:
        return is_date(cell) or any(character.isdigit() for character in as_text(cell))

    for row in candidates:
        across = _dates_across(top[row], is_date)
        if across and not above_dates(row, across[-1], is_date) and not options.date_column:
            return row, across
        if any(map(is_date, top[row])):
            continue
        for column, cell in enumerate(top[row]):
            next_is_data = row + 1 == len(top) or not names_dates(top[row + 1][column])
            named = names_dates(cell) and (
                len(top) == row + 1 or above_dates(row, column, has_digits)
            )
            if named and next_is_data and not any(map(is_number, top[row])):
                return row, ()
            if (
                row + 1 < len(top)
                and is_date(top[row + 1][column])
                and above_dates(row, column, is_date)
            ):
                return row, ()
    if candidates and not any(map(is_date, top[candidates[0]])):
        return candidates[0], ()  # choosing the columns will say what this header lacks
    raise InputError(
        f"{grid.place(candidates[0] if candidates else 0)}: found no header above the dates. "
        "Add a first row that names the columns, such as 'date,cases'."
    )


def _dates_across(row: list[Cell], is_date: Callable[[Cell], bool]) -> tuple[int, ...]:
    columns = [column for column, cell in enumerate(row) if is_date(cell)]
    if len(columns) < 2:
        # Numbers are dates only if they count up by days or by weeks.
        numbered = {i: day for i, cell in enumerate(row) if (day := day_number(cell))}
        steps = set(np.abs(np.diff(list(numbered.values()))).tolist())
        columns = list(numbered) if len(numbered) > 3 and steps in ({1}, {7}) else []
    if len(columns) < 2 or 2 * len(columns) < sum(cell != "" for cell in row):
        return ()
    # A header among the dates that is none is a mistyped date, and must be reported.
    return tuple(
        i for i in range(columns[0], columns[-1] + 1) if not headers.is_total(as_text(row[i]))
    )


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
        if is_sum and _total_recurs(frame, end - 1):
            break
        end -= 1
    if end < len(frame.rows):
        note(f"{frame.grid.place(frame.rows[end])}: left out as a closing total or note.")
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


def _refuse_split_cells(frame: Frame) -> None:
    """An unquoted 1,234 in a comma-separated file spills into a column that has no header."""
    if frame.names[-1]:
        return
    spilled = [cell for cell in frame.sample(len(frame.names) - 1) if is_number(cell)]
    if spilled:
        found = as_text(spilled[0])
        row = frame.rows[frame.matching(len(frame.names) - 1, lambda text: text == found)][0]
        raise InputError(
            f"{frame.grid.place(row)}: found {found!r} beyond the last named column. "
            "Put quotes around numbers and names that hold the delimiter, or name that column."
        )


def _without(frame: Frame, name: str, value: str) -> Frame:
    unwanted = value.strip().casefold()
    kept = frame.matching(frame.find(name, "where_not"), lambda text: text.casefold() != unwanted)
    if not kept.any():
        raise InputError(
            f"{frame.grid.where}, column {name!r}: every row has the value {value!r}, so "
            f"{option('where_not')} leaves none. Give it another value."
        )
    return frame.keep(kept)


def _only_where(frame: Frame, name: str, value: str) -> Frame:
    column = frame.find(name, "where")
    wanted = frame.matching(column, lambda text: text == value.strip())
    if not wanted.any():
        wanted = frame.matching(column, lambda text: text.casefold() == value.strip().casefold())
    if not wanted.any():
        cells, _ = frame.parse([column], lambda cells, _: cells)
        seen = ", ".join(repr(as_text(cell)) for cell in cells[:12])
        raise InputError(
            f"{frame.grid.where}, column {name!r}: no row has the value {value!r}. "
            f"Give {option('where')} one that it holds, such as {seen}."
        )
    return frame.keep(wanted)

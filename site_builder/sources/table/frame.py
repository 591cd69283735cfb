"""The table within a grid: its header and the rows under it, without titles and totals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.errors import InputError
from site_builder.sources.table import headers
from site_builder.sources.table.files.grid import EMPTY, Cell, Codes, Grid, as_text
from site_builder.sources.table.limits import MOST_REGIONS
from site_builder.sources.table.marks import is_open
from site_builder.sources.table.numbers import Locate, is_number, parse_counts
from site_builder.sources.table.options import option
from site_builder.spelling import nearest

_Parsed = TypeVar("_Parsed")
_SAMPLED = 50


@dataclass(frozen=True, eq=False)
class Frame:
    grid: Grid
    header_row: int
    rows: Ints  # the grid's rows that hold data
    date_columns: tuple[int, ...] = ()  # where the dates run across
    tags: tuple[str, ...] = ()  # a second name for each column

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
        if self.tags.count(name) == 1:
            return self.tags.index(name)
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
        filled = codes[codes != EMPTY]

        def known(chosen: Codes) -> list[Cell]:
            return [cell for code in chosen if not is_open(cell := self.grid.cells[code])]

        # Rows without a value are often sorted to the top.
        return known(filled[:_SAMPLED]) or known(np.unique(filled)[:_SAMPLED])

    def distinct(self, column: int) -> list[Cell]:
        return [self.grid.cells[code] for code in np.unique(self.codes(column))]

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

    def combinations(self, columns: Sequence[int]) -> tuple[list[tuple[str, ...]], Ints]:
        """The distinct combinations of some columns' texts, and each row's index into them."""
        labels: list[tuple[str, ...]] = [()]
        index = np.zeros(self.rows.size, dtype=np.int64)
        for column in columns:
            texts, positions = self.parse([column], lambda cells, _: [as_text(c) for c in cells])
            pairs, index = np.unique(index * len(texts) + positions[:, 0], return_inverse=True)
            if pairs.size > 2 * MOST_REGIONS:
                raise too_many_regions(self, pairs.size)
            labels = [(*labels[pair // len(texts)], texts[pair % len(texts)]) for pair in pairs]
        return labels, index

    def keep(self, wanted: Bools) -> "Frame":
        return replace(self, rows=self.rows[wanted])


def frame_under_first_row(grid: Grid) -> Frame:
    """A table without dates, whose header cannot be found by them."""
    if len(grid.codes) < 2:
        raise InputError(f"{grid.place(0)}: found a header but no rows under it. Add some.")
    return Frame(grid, 0, np.arange(1, len(grid.codes)))


def too_many_regions(frame: Frame, count: int) -> InputError:
    return InputError(
        f"{frame.grid.where}: found {count:,} regions, over the limit of {MOST_REGIONS:,}. "
        f"Check {option('region_column')}, or select rows with {option('where')}."
    )

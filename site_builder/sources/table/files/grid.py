"""A delimited text file, a spreadsheet or a Parquet file as a rectangle of cells."""

import csv
import io
import itertools
import re
import sys
import unicodedata
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Ints
from site_builder.errors import InputError
from site_builder.sources.table.files import packed, workbook
from site_builder.sources.table.files.text import decode, decode_as
from site_builder.sources.table.limits import MOST_BYTES, MOST_CELLS
from site_builder.sources.table.options import option

Cell = str | float | date  # only spreadsheets and Parquet give the last two
Codes = NDArray[np.int32]
EMPTY = 0
_MOST_RUNS_NAMED = 10

_DELIMITERS = "\t;,|"  # in a tie the rarer character is the delimiter, and the comma is text
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad\u200e\u200f]")


@dataclass(frozen=True, eq=False)
class Grid:
    """A table without its empty rows and columns.

    Each distinct cell is kept once, in ``cells``, so that ten million rows are parsed as the few
    thousand values that they hold. ``codes[row, column]`` indexes it, and 0 is the empty cell.
    """

    where: str
    cells: list[Cell]
    codes: Codes
    row_numbers: Ints  # as an editor or a spreadsheet shows them

    def row(self, row: int) -> list[Cell]:
        return [self.cells[code] for code in self.codes[row]]

    def place(self, row: int, column: str | None = None) -> str:
        """Where a cell is, for the start of an error message."""
        in_column = f", column {column!r}" if column else ""
        return f"{self.where}, row {self.row_numbers[row]}{in_column}"

    def places(self, rows: Ints) -> str:
        return f"{self.where}, {self.naming(rows)}"

    def naming(self, rows: Ints) -> str:
        """Some rows for a message: "rows 2 to 13, 17 and 20 more"."""
        numbers = self.row_numbers[rows]
        runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1)[:_MOST_RUNS_NAMED] + 1)
        named = [
            f"{run[0]} to {run[-1]}" if run.size > 1 else str(run[0])
            for run in runs[:_MOST_RUNS_NAMED]
        ]
        more = f" and {runs[-1].size:,} more" if len(runs) > _MOST_RUNS_NAMED else ""
        return f"{'rows' if numbers.size > 1 else 'row'} {', '.join(named)}{more}"


def as_text(cell: Cell) -> str:
    """A cell as its author typed it: a spreadsheet's 1001.0 is 1001."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def load(path: Path | str) -> tuple[bytes, str]:
    """The bytes of a file, or of standard input for ``-``, and its name for messages."""
    if str(path) == "-":
        return sys.stdin.buffer.read(MOST_BYTES + 1), "standard input"
    try:
        _check_size(Path(path).stat().st_size, str(path))
        with Path(path).open("rb") as file:
            return file.read(MOST_BYTES + 1), str(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the file's name and folder.") from None


def read_grid(
    data: bytes, where: str, sheet: str | None = None, encoding: str | None = None
) -> Grid:
    data = packed.unzipped(data, where)
    _check_size(len(data), where)
    if packed.is_parquet(data):
        return _grid_of_columns(packed.parquet_columns(data, where), where)
    if workbook.is_workbook(data):
        rows, where = workbook.read_sheet(data, where, sheet)
        return _grid(rows, where)
    text = (
        decode_as(data, where, encoding)
        if encoding
        else decode(data, where, f", or name its encoding with {option('encoding')}")
    )
    if re.match(r"\s*<(!doctype|html|\?xml|table)", text[:200], re.IGNORECASE):
        raise InputError(f"{where}: found a web page, not a table. Download the raw file instead.")
    return _grid(_text_rows(text, where), where)


def _check_size(size: int, where: str) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{where}: the file is over the limit of {MOST_BYTES // 10**6} MB. "
            "Keep only the rows and columns that you need."
        )


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _text_rows(text: str, where: str) -> Iterator[list[str]]:
    declared = re.match(r'"?sep=(.)"?[\r\n]', text[:10], re.IGNORECASE)  # Excel's hint
    delimiter = declared[1] if declared else _likeliest_delimiter(text[:1_000_000])
    # As bytes, because StringIO would take four of them for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    del text
    number = 0
    try:
        for row in _reader(lines, delimiter):
            number += 1
            yield [] if declared and number == 1 else row
    except csv.Error as error:
        raise InputError(
            f"{where}, row {number + 1}: {error}. Look for a quotation mark that is never closed."
        ) from None


def _likeliest_delimiter(head: str) -> str:
    def agreement(delimiter: str) -> int:
        rows = _reader(io.StringIO(head, newline=""), delimiter)
        try:
            widths = Counter(len(row) for row in itertools.islice(rows, 500))
        except csv.Error:
            return 0
        return sum(count for width, count in widths.items() if width > 1)

    return max(_DELIMITERS, key=agreement)


def _tidy(cell: object) -> Cell:
    if isinstance(cell, datetime):
        return cell.date()
    if isinstance(cell, date):
        return cell
    if isinstance(cell, int | float):
        return float(cell)
    text = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", str(cell))).split())
    # ="01001" is how exports keep a spreadsheet from dropping the zero.
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text


def _grid(rows: Iterable[Sequence[object]], where: str) -> Grid:
    seen: defaultdict[object, int] = defaultdict(itertools.count().__next__)
    flat, lengths = array("i"), array("i")
    for row in rows:
        flat.extend(map(seen.__getitem__, row))
        lengths.append(len(row))
        if len(flat) + len(lengths) > 2 * MOST_CELLS:
            raise _too_many_cells(where)
    widths = np.asarray(lengths)
    width = int(widths.max(initial=0))
    if widths.size * width > MOST_CELLS:
        raise _too_many_cells(where)

    tidied: dict[Cell, int] = {"": EMPTY}
    recode = np.array([tidied.setdefault(_tidy(cell), len(tidied)) for cell in seen], np.int32)
    codes = np.zeros((widths.size, width), dtype=np.int32)
    codes[np.arange(width) < widths[:, None]] = recode[np.asarray(flat)]
    return _without_empty_lines(codes, list(tidied), where)


def _grid_of_columns(columns: Iterable[tuple[str, list[object], Ints]], where: str) -> Grid:
    tidied: dict[Cell, int] = {"": EMPTY}
    coded = []
    for name, values, index in columns:
        cells = [tidied.setdefault(_tidy(cell), len(tidied)) for cell in (*values, name)]
        coded.append(np.array(cells, np.int32)[np.append(-1, index)])
    codes = np.column_stack(coded) if coded else np.zeros((0, 0), np.int32)
    return _without_empty_lines(codes, list(tidied), where)


def _without_empty_lines(codes: Codes, cells: list[Cell], where: str) -> Grid:
    filled = codes != EMPTY
    kept_rows = np.flatnonzero(filled.any(axis=1))
    if not kept_rows.size:
        raise InputError(
            f"{where}: the table is empty. Give it a header row, and the counts below."
        )
    return Grid(where, cells, codes[np.ix_(kept_rows, filled.any(axis=0))], kept_rows + 1)


def _too_many_cells(where: str) -> InputError:
    return InputError(
        f"{where}: the table is over the limit of {MOST_CELLS:,} cells. "
        "Keep only the rows and columns that you need."
    )

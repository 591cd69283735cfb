"""One sheet of an xlsx, xls or ods file."""

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from site_builder.errors import InputError
from site_builder.sources.table.limits import MOST_BYTES, MOST_CELLS

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

_COUNT = re.compile(r"\s*[-+]?\d+(?:[.,\s]\d{3})*(?:[.,]0+)?\s*")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_NAME = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_sheet(
    data: bytes, where: str, sheet: str | None
) -> tuple[Sequence[Sequence[object]], str]:
    """The rows of the chosen sheet, or of the only one with a table, and its name for messages."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_ZIP):
            _check_unpacked_size(data, where)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        name = _only_table(book, where) if sheet is None else _named(book.sheet_names, sheet, where)
        rows = _rows(book.get_sheet_by_name(name))
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        OSError,
    ) as error:
        raise InputError(
            f"{where}: cannot open this as a spreadsheet ({error}). "
            "Save it again as xlsx, ods or CSV, without a password."
        ) from None
    return rows, f"{where}, sheet {name!r}"


def _rows(sheet: "CalamineSheet") -> Sequence[Sequence[object]]:
    """A date or a name that is merged down holds for each of its rows. A count does not."""
    rows = sheet.to_python(skip_empty_area=False)
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(rows) and column < len(rows[top]):
            cell = rows[top][column]
            if isinstance(cell, date) or (isinstance(cell, str) and not _COUNT.fullmatch(cell)):
                for row in rows[top + 1 : bottom + 1]:
                    row[column] = cell
    return rows


def _is_prose(sheet: "CalamineSheet") -> bool:
    """Whether it has too few dates and numbers to be a table, as a sheet of notes has."""
    cells = (cell for row in sheet.to_python(nrows=200) for cell in row)
    return sum(bool(re.search(r"\d", str(cell))) for cell in cells) < 4


def _only_table(book: "CalamineWorkbook", where: str) -> str:
    names = book.sheet_names
    filled = [name for name in names if book.get_sheet_by_name(name).height > 1] or names[:1]
    if len(filled) > 1:
        filled = [name for name in filled if not _is_prose(book.get_sheet_by_name(name))] or filled
    if len(filled) != 1:
        raise InputError(
            f"{where}: found {len(filled)} sheets with content ({', '.join(map(repr, filled))}). "
            "Choose one with --sheet (in atlas.toml: sheet)."
        )
    return filled[0]


def _named(names: list[str], sheet: str, where: str) -> str:
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(
        f"{where}: found no sheet {sheet!r}. Choose one of {', '.join(map(repr, names))}."
    )


def _check_unpacked_size(data: bytes, where: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MOST_BYTES:
            raise InputError(
                f"{where}: unpacked, the file is over the limit of {MOST_BYTES // 10**6} MB. "
                "Keep only the sheets, rows and columns that you need."
            )
        for member in members:
            if member.filename.startswith("xl/worksheets/"):
                _check_extent(archive.read(member), where)


def _check_extent(sheet: bytes, where: str) -> None:
    """A sheet is read as a full rectangle, so one stray cell far out could fill the memory."""
    last_column, last_row = b"A", 1
    for cell in _CELL_NAME.finditer(sheet):
        last_row = max(last_row, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(last_column), last_column):
            last_column = cell[1]
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(last_column[::-1]))
    if columns * last_row > MOST_CELLS // 4:  # a spreadsheet's cell takes far more than a text's
        raise InputError(
            f"{where}: a sheet reaches to cell {last_column.decode()}{last_row}, over the limit of "
            f"{MOST_CELLS // 4:,} cells. Delete the rows and columns beyond the table."
        )

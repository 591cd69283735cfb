"""The rows of a table that the user asks for."""

from site_builder.errors import InputError
from site_builder.sources.table.files.grid import Grid, as_text
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.margins import without_margins
from site_builder.sources.table.numbers import is_number
from site_builder.sources.table.options import TableOptions, option


def find_frame(grid: Grid, options: TableOptions) -> Frame:
    """Find the header, and keep the rows of data that ``options.where`` asks for."""
    frame = without_margins(grid, options)
    if not frame.rows.size:
        raise InputError(f"{frame.header_place}: found a header but no rows under it. Add counts.")
    _refuse_split_cells(frame)
    for name, value in options.where.items():
        frame = _only_where(frame, name, value)
    for name, value in options.where_not.items():
        frame = _without(frame, name, value)
    return frame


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

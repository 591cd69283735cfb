"""Counts as people write them: 1234, 1.234, 1,234, 1 234 or 1234.0."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from site_builder.arrays import Floats
from site_builder.errors import InputError
from site_builder.sources.table.files.grid import Cell, as_text
from site_builder.sources.table.limits import LARGEST_COUNT

Locate = Callable[[int], str]  # from a cell's index to its file, row and column

_UNKNOWN = {"", "na", "n/a", "#n/a", "#nv", "nan", "null", "none", "k.a.", "n.d.", "nd", "n.a."}
_UNKNOWN |= {"-", "--", "–", "—", ".", "..", "...", "…", "?"}
_GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d{{2,3}})*{0}\d{{3}}"  # pairs as in India's 1,23,456
_SPACED = _GROUPED.format("[ ’']")
_WITH_DECIMAL_MARK = {
    mark: re.compile(
        rf"[+-]?(?:\d+(?:[{mark}]\d*)?(?:[eE][+-]?\d{{1,3}})?"
        rf"|(?:{_GROUPED.format(group)}|{_SPACED})(?:[{mark}]\d*)?)",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", r"\."))
}


def is_unknown(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _UNKNOWN


def is_number(cell: Cell) -> bool:
    return any(_number(cell, mark) is not None for mark in ".,")


def parse_counts(cells: Sequence[Cell], locate: Locate) -> Floats:
    """Read a column of whole numbers; NaN where a cell is empty or says "not available".

    The column as a whole settles whether ``1.234`` has a decimal point: a reading must fit every
    cell, and make each a whole number.
    """
    readings = [[_number(cell, mark) for cell in cells] for mark in ".,"]
    faults = [[i for i, value in enumerate(read) if not _is_count(value)] for read in readings]
    sound = [np.array(read, float) for read, bad in zip(readings, faults, strict=True) if not bad]
    if not sound:
        in_both = sorted(set(faults[0]) & set(faults[1]))
        index = (in_both or min(faults, key=len))[0]
        values = [read[index] for read in readings]
        raise InputError(f"{locate(index)}: {_fault(as_text(cells[index]), values)}")
    differing = np.flatnonzero(np.abs(sound[0] - sound[-1]) > 0).tolist()
    return _settle_thousands(sound, differing, cells, locate) if differing else sound[0]


def as_rate(cell: Cell) -> float:
    """A number with a decimal point or comma; NaN for anything else."""
    readings = (_number(cell, mark) for mark in ".,")
    return next((value for value in readings if value is not None), math.nan)


def _number(cell: Cell, decimal_mark: str) -> float | None:
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) else None
    if is_unknown(cell):
        return math.nan
    text = cell.replace("−", "-").removeprefix("'")
    if not _WITH_DECIMAL_MARK[decimal_mark].fullmatch(text):
        return None
    return float(re.sub(rf"[^-+\deE{decimal_mark}]", "", text).replace(",", "."))


def _is_count(value: float | None) -> bool:
    if value is None:
        return False
    return math.isnan(value) or (abs(value) <= LARGEST_COUNT and value.is_integer())


def _settle_thousands(
    readings: list[Floats], differing: Sequence[int], cells: Sequence[Cell], locate: Locate
) -> Floats:
    """``5.000`` is five thousand beside ``987``, but may be five beside nothing but its like."""
    if np.count_nonzero(np.abs(readings[0]) > 0) > len(differing):
        return max(readings, key=lambda values: float(np.nansum(np.abs(values))))
    raise InputError(
        f"{locate(differing[0])}: {as_text(cells[differing[0]])!r} could be thousands or have "
        "three decimals. Write the counts with digits only."
    )


def _fault(text: str, values: list[float | None]) -> str:
    numbers = [value for value in values if value is not None]
    if text.startswith(("<", ">", "≤", "≥")):
        return (
            f"found {text!r}, a count that was withheld. Enter the number, or empty the cell to "
            "mark it as unknown."
        )
    if any(map(_is_count, numbers)):
        return (
            f"found {text!r}, whose separators do not fit the column's other numbers. "
            "Write the counts with digits only."
        )
    if any(abs(number) > LARGEST_COUNT for number in numbers):
        return f"found {text[:40]!r}, over the limit of {LARGEST_COUNT:,}. Correct the count."
    if numbers or text.endswith("%"):
        return (
            f"expected a whole number, found {text!r}, which looks like a rate or an average. "
            "Choose the column of counts with --count-column (in atlas.toml: count_column)."
        )
    return (
        f"expected a whole number, found {text[:40]!r}. Use digits only, or leave the cell empty "
        "if it is unknown."
    )

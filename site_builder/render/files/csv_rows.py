"""Rows of mixed cells as CSV, for the commands and the site's smaller files."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from typing import TextIO


def write_rows(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write numbers with 6 significant digits, and NaN and None as empty cells."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        # A count of millions keeps all its digits.
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:.6g}"
    if isinstance(value, str) and re.match(r"[=+\-@\t\r](?![\d.]*$)", value):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return value

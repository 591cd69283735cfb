"""A command's result as CSV, on standard output or in a file."""

import csv
import io
import math
import os
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from site_builder.errors import InputError


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]], out: Path | None) -> None:
    """Write numbers with 6 significant digits, and NaN and None as empty cells."""
    if out is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        _write(sys.stdout, header, rows)
        return
    # Rows are computed as they are written, so a failure must not cost the file's old content.
    replaceable = out.is_file() or not out.exists()
    draft = out.with_name(f".{out.name}.{os.getpid()}.tmp") if replaceable else out
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            _write(file, header, rows)
        if replaceable:
            draft.replace(out)
    except OSError as error:
        raise InputError(f"{out}: {error.strerror}. Choose another --out.") from None
    finally:
        if replaceable:
            draft.unlink(missing_ok=True)


def _write(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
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

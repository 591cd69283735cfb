"""A command's result as CSV, on standard output or in a file."""

import io
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from site_builder.errors import InputError
from site_builder.render.files.csv_rows import write_rows


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]], out: Path | None) -> None:
    if out is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        write_rows(sys.stdout, header, rows)
        return
    # Rows are computed as they are written, so a failure must not cost the file's old content.
    replaceable = out.is_file() or not out.exists()
    draft = out.with_name(f".{out.name}.{os.getpid()}.tmp") if replaceable else out
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            write_rows(file, header, rows)
        if replaceable:
            draft.replace(out)
    except OSError as error:
        held = sys.platform == "win32" and isinstance(error, PermissionError)
        advice = "Close it if a program has it open, or choose" if held else "Choose"
        raise InputError(f"{out}: {error.strerror}. {advice} another --out.") from None
    finally:
        if replaceable:
            draft.unlink(missing_ok=True)

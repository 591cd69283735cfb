"""The ``estimate`` command as a Python function, from a DataFrame or a file to a DataFrame."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

import click
import pandas as pd

from site_builder.analysis.regions.table import WHY
from site_builder.cli.clock import today
from site_builder.cli.estimate import command, run
from site_builder.cli.output import write_csv
from site_builder.cli.table_options import TableArguments, table_options
from site_builder.errors import InputError
from site_builder.rt.generation_time import GenerationTime, has_own_doubt
from site_builder.sources.model import Source
from site_builder.sources.table.reader import read_bytes
from site_builder.spelling import nearest

_NAME = "DataFrame"  # in messages, in the place of a file's


def estimate(
    table: "pd.DataFrame | pd.Series[Any] | str | os.PathLike[str]", **options: Any
) -> pd.DataFrame:
    """Do what ``rt-atlas estimate`` does, and return its table.

    Parameters
    ----------
    table
        A file's path, or a DataFrame in any layout that a file may have. Dates and regions may be
        in its index, so a Series will do too. It is checked and repaired as a file is. Messages
        count rows as a spreadsheet would: the header is row 1.
    **options
        The command's flags, with underscores: ``generation_time="gamma:4.7,2.9"``,
        ``method=["atlas", "cori"]``, ``window=14``, ``level=0.9``, ``line_list=True``,
        ``where={"disease": "measles"}``, ``plot="r.html"`` and so on. None means the default.

    Returns
    -------
    DataFrame
        The command's rows and columns, unrounded, with ``date`` as datetimes and empty cells as
        NaN. The command's notes and warnings go to standard error.

    Raises
    ------
    InputError
        If the table or an option cannot be used.
    """
    if not isinstance(table, pd.DataFrame | pd.Series | str | os.PathLike):
        raise InputError(
            f"table: expected a DataFrame or a path, found {type(table).__name__}. "
            "For bare counts, use the functions of site_builder.rt."
        )
    data = _as_parquet(table) if isinstance(table, pd.DataFrame | pd.Series) else None
    file = os.fspath(table) if isinstance(table, str | os.PathLike) else _NAME
    frames = []

    def gather(table: TableArguments, **own: Any) -> None:
        header, rows = run(table if data is None else _InMemory(**vars(table), data=data), **own)
        every = list(rows)
        if table.out:
            write_csv(header, every, table.out)
        frames.append(pd.DataFrame(every, columns=header))

    try:
        given = command.make_context("estimate", [*_flags(options), "--", file]).params
    except click.ClickException as error:
        raise InputError(error.format_message()) from None
    table_options(gather)(**given)
    frame = frames[0]
    if "date" in frame:  # a table without dates has day numbers instead
        frame["date"] = pd.to_datetime(frame["date"])
    for column in frame.columns[frame.columns.str.endswith(WHY)]:
        frame[column] = frame[column].mask(frame[column] == "")
    return frame


@dataclass(frozen=True)
class _InMemory(TableArguments):
    data: bytes

    @cached_property
    def _source(self) -> Source:
        return read_bytes(self.data, _NAME, self.options, today())


def _flags(options: Mapping[str, Any]) -> Iterator[str]:
    """The keywords as the command line would have them, so that both get the same checks."""
    known = {each.name or "": each for each in command.params if isinstance(each, click.Option)}
    if isinstance(time := options.get("generation_time"), GenerationTime):
        spec = time.weights[1:] if time.name == "weights" else time.name
        options = {**options, "generation_time": spec}
        if has_own_doubt(time) and options.get("generation_time_sd_mean") is None:
            options["generation_time_sd_mean"] = time.sd_mean
    for name, value in options.items():
        if name not in known:
            raise InputError(f"Found no option {name!r}. The nearest is {nearest(name, known)!r}.")
        if value is None:
            continue
        option, flag = known[name], known[name].opts[0]
        if option.is_flag:
            if not pd.api.types.is_bool(value):
                raise InputError(f"{name}: expected True or False, found {value!r}.")
            yield from [flag] if value else []
        else:
            parts = _parts(value)
            yield from (f"{flag}={p}" for p in (parts if option.multiple else [",".join(parts)]))


def _parts(value: object) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{_text(key)}={_text(item)}" for key, item in value.items()]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_text(item) for item in value]
    return [_text(value)]


def _text(value: object) -> str:
    value = _day(value)
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _day(value: object) -> object:
    """A time stands for its own local day, and a week for its last."""
    if isinstance(value, pd.Period) and value.freqstr.startswith(("D", "W")):
        value = value.end_time
    return value.date() if isinstance(value, datetime) else value


def _as_parquet(table: "pd.DataFrame | pd.Series[Any]") -> bytes:
    """Unlike CSV it keeps types, so 1.234 cannot be taken for a thousand."""
    import pyarrow as pa
    import pyarrow.parquet

    frame = table
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("cases" if frame.name is None else frame.name)
    if frame.columns.nlevels > 1:
        raise InputError(f"{_NAME}: found several levels of column names. Keep one.")
    columns = [(_text(name), pd.Index(values)) for name, values in frame.items()]
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        dated = values.inferred_type in ("datetime64", "datetime", "date", "period")
        if name is None and values.inferred_type == "string":
            dated = bool(values.str.fullmatch(r"\d{4}-\d\d-\d\d").all())
        if (name is not None or dated) and name not in frame.columns:
            columns.insert(level, ("date" if name is None else _text(name), values))
    if frame.empty and not (len(frame) and columns):
        raise InputError(f"{_NAME}: the table is empty. Give it a row for each day or case.")

    def as_column(values: "pd.Index[Any]") -> Any:
        codes, distinct = pd.factorize(values)
        cells: list[Any] = [_day(cell) for cell in distinct.tolist()]
        kinds = set(map(type, cells))
        if kinds <= {int, float}:
            cells = list(map(float, cells))
        elif kinds != {date}:
            cells = [_text(cell) for cell in cells]
        return pa.array(cells or [""]).take(pa.array(codes, mask=codes < 0))

    file = pa.BufferOutputStream()
    try:
        arrays = [as_column(values) for _, values in columns]
    except (TypeError, OverflowError, UnicodeError) as error:
        raise InputError(f"{_NAME}: {error}. Keep only dates, numbers and text.") from None
    pyarrow.parquet.write_table(pa.table(arrays, names=[name for name, _ in columns]), file)
    return bytes(file.getvalue())

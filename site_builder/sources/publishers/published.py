"""What the built-in sources share: strict, lean reading of a publisher's CSV file."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from site_builder.arrays import Floats, Ints
from site_builder.errors import SourceError
from site_builder.sources.catalogue import Feed
from site_builder.sources.fetch.download import Fetched
from site_builder.sources.model import Region, Source, Status

_PLAUSIBLE_YEARS = range(2019, 2100)


@dataclass(frozen=True)
class Labels:
    """A column of text that repeats: row i holds ``values[codes[i]]``."""

    values: list[str]
    codes: Ints

    def per_row(self) -> list[str]:
        return [self.values[code] for code in self.codes]


@dataclass(frozen=True)
class Daily:
    """One series per key, all from ``start`` and of one length; NaN where a row is missing."""

    start: date
    series: dict[str, Floats]


class Columns:
    """The named columns of a file. All others are skipped unread."""

    def __init__(self, data: bytes, text: Sequence[str], numbers: Sequence[str]) -> None:
        present = set(header(data))
        for name in (*text, *numbers):
            if name not in present:
                raise SourceError(f"the column {name!r} is missing")
        types = dict.fromkeys(text, pa.dictionary(pa.int32(), pa.string()))
        types |= dict.fromkeys(numbers, pa.float64())
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(use_threads=False),
                pyarrow.csv.ParseOptions(newlines_in_values=True),
                pyarrow.csv.ConvertOptions(column_types=types, include_columns=list(types)),
            )
        except (pa.ArrowException, UnicodeError) as error:
            raise SourceError(f"the table is damaged ({str(error)[:200]!r})") from None
        if not table.num_rows:
            raise SourceError("the table has no rows")
        self._table = table.unify_dictionaries()

    def labels(self, name: str) -> Labels:
        column = self._table[name].combine_chunks()
        return Labels(column.dictionary.to_pylist(), column.indices.to_numpy().astype(np.int64))

    def numbers(self, name: str) -> Floats:
        values = np.array(self._table[name].to_numpy(), dtype=np.float64)
        if np.isinf(values).any() or np.isnan(values).all():
            raise SourceError(f"the column {name!r} does not hold counts")
        return values

    def daily(self, value: str, dates: str, by: str | None = None, days_late: int = 0) -> Daily:
        """Lay ``value`` out by date, for each label of ``by`` or under the key ""."""
        stamps = self.labels(dates)
        days = np.array([_iso_date(text).toordinal() for text in stamps.values])[stamps.codes]
        keys = self.labels(by) if by else Labels([""], np.zeros_like(days))
        grid = np.full((len(keys.values), np.ptp(days) + 1), np.nan)
        grid[keys.codes, days - days.min()] = self.numbers(value)
        start = date.fromordinal(days.min()) - timedelta(days_late)
        return Daily(start, dict(zip(keys.values, grid, strict=True)))

    def last_rows(self, by: str) -> dict[str, int]:
        keys = self.labels(by)
        rows = np.zeros(len(keys.values), np.int64)
        np.maximum.at(rows, keys.codes, np.arange(keys.codes.size))
        return dict(zip(keys.values, rows.tolist(), strict=True))

    def last_text(self, name: str, by: str) -> dict[str, str]:
        labels = self.labels(name)
        return {key: labels.values[labels.codes[row]] for key, row in self.last_rows(by).items()}

    def last_number(self, name: str, by: str) -> dict[str, float]:
        values = self.numbers(name)
        return {key: values[row] for key, row in self.last_rows(by).items()}


def header(data: bytes) -> list[str]:
    lines = data[: 2**16].decode("utf-8-sig", "replace").splitlines()
    return next(csv.reader(lines[:1]), [])


def _iso_date(text: str) -> date:
    try:
        day = date.fromisoformat(text[:10])
    except ValueError:
        day = date.min
    if day.year not in _PLAUSIBLE_YEARS:
        raise SourceError(f"expected a date such as 2020-03-13, found {text[:40]!r}")
    return day


def increments(cumulative: Floats) -> Floats:
    """New counts per day. What came in during a gap stands on the first day after it."""
    known = ~np.isnan(cumulative)
    new = np.full(cumulative.size, np.nan)
    new[known] = np.diff(cumulative[known], prepend=0)
    return new


def inhabitants(number: float | None) -> int | None:
    return round(number) if number is not None and number > 0 else None


def problems_of(*files: Fetched[Any]) -> tuple[str, ...]:
    return tuple(file.problem for file in files if file.problem)


def source_of(feed: Feed, regions: tuple[Region, ...], problems: tuple[str, ...] = ()) -> Source:
    """A reader's regions, under the name and credit of its entry in the catalogue."""
    status: Status = "archive" if feed.settings.get("archive") else "live"
    if problems:
        status = "stale"
    return Source(
        id=feed.id,
        name=feed.settings["name"],
        credit=feed.settings["credit"],
        status="simulated" if feed.simulated else status,
        regions=regions,
        url=feed.homepage,
        problems=problems,
    )

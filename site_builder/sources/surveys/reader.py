"""A user's table of prevalence surveys, a row each."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from site_builder.arrays import Floats
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.files.grid import Cell, Grid, as_text, load, read_grid
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.numbers import Locate, is_number, is_unknown, parse_counts

MOST_SURVEYS = 200
ASSAY_KEYS = ("sensitivity", "specificity", "sensitivity_sd", "specificity_sd")

_SPELLINGS = {
    "name": "survey|study|place|region|location|studie|ort|nome|studio|luogo|regione",
    "population": "inhabitants|bevolkerung|bevoelkerung|einwohner|popolazione|abitanti",
    "tested": "tests|sample size|getestet|getestete|testati",
    "positives": "positive|positiv|positivi",
    "deaths": "dead|tote|todesfalle|todesfaelle|verstorbene|morti|decessi|deceduti",
    "sensitivity": "sensitivitat|sensitivitaet|sensibilita",
    "specificity": "spezifitat|spezifitaet|specificita",
    "sensitivity_sd": "sensitivitat sd|sensibilita sd",
    "specificity_sd": "spezifitat sd|specificita sd",
    "corrected": "korrigiert|corretto",
    "deaths_uncertainty": "",
    "positives_uncertainty": "",
    "period": "date|dates|zeitraum|datum|periodo|data",
    "credit": "source|quelle|fonte",
}
_KEYS = {
    spelling: key
    for key, others in _SPELLINGS.items()
    for spelling in (headers.fold(key), *filter(None, others.split("|")))
}
_LABELS = ("name", "period", "credit")  # of several such columns, the first is used
_COUNTS = ("population", "tested", "positives")
_REQUIRED = (*_COUNTS, "deaths")
_FRACTIONS = (*ASSAY_KEYS, "deaths_uncertainty", "positives_uncertainty")
# As 3,312.5 or 3.312,5: with two different marks, the last is the decimal one.
_GROUPED_FRACTION = re.compile(r"([1-9]\d{0,2}([., ’'])\d{3}(?:\2\d{3})*)(?!\2)[.,](\d+)")
_CORRECTED = dict.fromkeys(("1", "yes", "true", "ja", "wahr", "si", "vero"), True)
_CORRECTED |= dict.fromkeys(("0", "no", "false", "nein", "falsch", "falso"), False)


@dataclass(frozen=True)
class SurveyRecord:
    """One survey as published."""

    name: str
    population: int
    tested: int
    positives: int
    deaths: Mapping[int | None, float]  # by the days after the survey; None where unstated
    period: tuple[date, date] | str = ""
    credit: str = ""
    assay: tuple[float, ...] | None = None  # in the order of ASSAY_KEYS
    corrected: bool | None = None  # whether ``positives`` allow for test errors already
    positives_uncertainty: float = 0.0
    # With a best delay, the uncertainty is that of the deaths at that delay alone.
    deaths_uncertainty: float = 0.0
    best_delay: float | None = None
    where: str = ""  # for error messages


def read_surveys(path: Path | str, sheet: str | None = None) -> tuple[SurveyRecord, ...]:
    frame = _find_frame(read_grid(*load(path), sheet))
    columns, delays = _find_columns(frame)
    counts = {key: _filled(frame, columns[key], frame.counts([columns[key]])) for key in _COUNTS}
    deaths = {days: _deaths(frame, column, columns) for days, column in delays.items()}
    fractions = {key: _fractions(frame, columns[key]) for key in _FRACTIONS if key in columns}

    def record(index: int) -> SurveyRecord:
        row = frame.rows[index]
        where, cells = frame.grid.place(row), frame.grid.row(row)
        text = {key: as_text(cells[column]) for key, column in columns.items()}
        given = {key: float(v[index]) for key, v in fractions.items() if not math.isnan(v[index])}
        return SurveyRecord(
            text.get("name") or f"#{index + 1}",
            int(counts["population"][index]),
            int(counts["tested"][index]),
            int(counts["positives"][index]),
            {days: float(values[index]) for days, values in deaths.items()},
            period=text.get("period", ""),
            credit=text.get("credit", ""),
            assay=_assay(given, where),
            corrected=_corrected(text.get("corrected", ""), where),
            positives_uncertainty=given.get("positives_uncertainty", 0.0),
            deaths_uncertainty=given.get("deaths_uncertainty", 0.0),
            where=where,
        )

    records = tuple(map(record, range(frame.rows.size)))
    _refuse_repeats(records)
    return records


def _meaning(header: Cell) -> tuple[str | None, int | None]:
    """A column's key, and for ``deaths_7`` its days."""
    folded = headers.fold(as_text(header))
    delayed = re.fullmatch(r"([a-z]+) ?(\d{1,3})(?: ?(?:d|days|tage|giorni))?", folded)
    if delayed and _KEYS.get(delayed[1]) == "deaths":
        return "deaths", int(delayed[2])
    return _KEYS.get(folded), None


def _find_frame(grid: Grid) -> Frame:
    def known_headers(row: int) -> int:
        return len({_meaning(cell)[0] for cell in grid.row(row)} & set(_REQUIRED))

    header_row = max(range(min(len(grid.codes), 100)), key=known_headers)
    if len(grid.codes) - header_row > MOST_SURVEYS + 1:
        raise InputError(
            f"{grid.where}: found {len(grid.codes) - header_row - 1:,} rows, over the limit of "
            f"{MOST_SURVEYS} surveys. Combine them in groups."
        )
    rows = list(range(header_row + 1, len(grid.codes)))
    while rows and _is_footer([cell for cell in grid.row(rows[-1]) if cell != ""]):
        note(f"{grid.place(rows.pop())}: left out as a closing total or note.")
    if not rows:
        raise InputError(f"{grid.place(header_row)}: found no survey under the header. Add one.")
    return Frame(grid, header_row, np.array(rows))


def _is_footer(cells: list[Cell]) -> bool:
    return headers.is_total(as_text(cells[0])) or not any(map(is_number, cells))


def _find_columns(frame: Frame) -> tuple[dict[str, int], dict[int | None, int]]:
    found: dict[tuple[str, int | None], int] = {}
    for column, header in enumerate(frame.names):
        key, days = _meaning(header)
        if key and found.setdefault((key, days), column) != column and key not in _LABELS:
            raise InputError(
                f"{frame.header_place}: {frame.listing([found[key, days], column])} both give "
                f"the {key}. Delete or rename one."
            )
    columns = {key: column for (key, _), column in found.items()}
    if missing := [key for key in _REQUIRED if key not in columns]:
        raise InputError(
            f"{frame.header_place}: found no column {missing[0]!r} among "
            f"{frame.listing(range(len(frame.names)))}. A table of surveys needs name, "
            f"{', '.join(_REQUIRED)}."
        )
    if "name" not in columns and 0 not in found.values() and not frame.holds_numbers(0):
        found["name", None] = columns["name"] = 0
    unused = [column for column in range(len(frame.names)) if column not in found.values()]
    if unused and unused[-1] == len(frame.names) - 1 and not frame.names[-1]:
        raise InputError(
            f"{frame.header_place}: a row has more cells than the header. Put quotes around "
            "numbers and names that hold the delimiter, or name the last column."
        )
    if unused:
        note(f"{frame.header_place}: not used: {frame.listing(unused)}.")
    return columns, {days: column for (key, days), column in found.items() if key == "deaths"}


def _filled(frame: Frame, column: int, values: Floats) -> Floats:
    if np.isnan(values).any():
        place = frame.grid.place(frame.rows[np.isnan(values).argmax()], frame.names[column])
        raise InputError(f"{place}: found no number. Enter it, or delete the row.")
    return values.ravel()


def _deaths(frame: Frame, column: int, columns: Mapping[str, int]) -> Floats:
    """Averages may be fractional, so 7.143 is thousands only where the other counts are so."""
    counts = [as_text(cell) for key in _COUNTS for cell in frame.sample(columns[key])]
    grouping = {match[1] for text in counts if (match := re.search(r"\d([.,])\d{3}$", text))}

    def parse(cells: list[Cell], locate: Locate) -> Floats:
        def one(index: int, cell: Cell) -> float:
            text = as_text(cell)
            parts = re.fullmatch(r"\d+([.,])\d+", text)
            if isinstance(cell, float):
                return cell
            if re.fullmatch(r"\d[.,]\d+[eE][-+]?\d+", text):
                return float(text.replace(",", "."))
            if not (is_number(cell) or is_unknown(cell)):
                raise InputError(
                    f"{locate(index)}: expected a number, found {text[:40]!r}. Write it as 7, or "
                    "an average as 7.14."
                )
            if grouped := _GROUPED_FRACTION.fullmatch(text):
                return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3]}")
            if not parts:
                return float(parse_counts([cell], lambda _: locate(index))[0])
            if not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
                return float(text.replace(",", "."))
            if len(grouping) != 1:
                raise InputError(
                    f"{locate(index)}: {text!r} could be thousands or have three decimals. "
                    "Write thousands with digits only, and fractions with two or four decimals."
                )
            return float(text.replace(parts[1], "" if parts[1] in grouping else "."))

        return np.array([one(index, cell) for index, cell in enumerate(cells)])

    values, index = frame.parse([column], parse)
    return _filled(frame, column, values[index])


def _fractions(frame: Frame, column: int) -> Floats:
    header_says_percent = "%" in frame.names[column]

    def parse(cells: list[Cell], locate: Locate) -> Floats:
        values = np.full(len(cells), np.nan)
        for index, cell in enumerate(cells):
            if is_unknown(cell):
                continue
            parts = re.fullmatch(r"\+?(\d*[.,]?\d+(?:[eE][-+]?\d+)?) ?(%?)", as_text(cell))
            if parts:
                scale = 100 if parts[2] or header_says_percent else 1
                values[index] = float(parts[1].replace(",", ".")) / scale
            if not values[index] <= 1:
                raise InputError(
                    f"{locate(index)}: expected a share from 0 to 1, found {as_text(cell)[:40]!r}."
                    " Write it as 0.95 or as 95%."
                )
        return values

    values, index = frame.parse([column], parse)
    return values[index[:, 0]]


def _assay(given: Mapping[str, float], where: str) -> tuple[float, ...] | None:
    if given.keys().isdisjoint(ASSAY_KEYS):
        return None
    for key in ASSAY_KEYS[:2]:
        if key not in given:
            raise InputError(
                f"{where}: found no {key}. Give both sensitivity and specificity, or neither."
            )
    return tuple(given.get(key, 0.0) for key in ASSAY_KEYS)


def _corrected(text: str, where: str) -> bool | None:
    if not is_unknown(text) and headers.fold(text) not in _CORRECTED:
        raise InputError(f"{where}, column 'corrected': found {text[:40]!r}. Write yes or no.")
    return _CORRECTED.get(headers.fold(text))


def _refuse_repeats(records: Sequence[SurveyRecord]) -> None:
    seen: set[object] = set()
    for record in records:
        counts = (record.name, record.period, record.population, record.tested, record.positives)
        if counts in seen:
            raise InputError(
                f"{record.where}: the survey {record.name!r} is listed twice, and would count "
                "double. Delete one row."
            )
        seen.add(counts)

"""A table of any shape as one record per region and date."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Bools, Floats, Ints
from site_builder.errors import InputError
from site_builder.sources.table import headers
from site_builder.sources.table.dates import parse_dates, week_number
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.grid import EMPTY, Cell, as_text
from site_builder.sources.table.layout import Layout
from site_builder.sources.table.limits import MOST_REGIONS
from site_builder.sources.table.numbers import Locate, is_unknown
from site_builder.sources.table.options import TableOptions, option

RegionKey = tuple[str, ...]  # a region's names, the widest first; empty in a table without regions

_YES = {"1", "yes", "y", "true", "x", "ja", "j", "wahr", "si", "vero"} | headers.IMPORTED
_NO = {"0", "no", "n", "false", "nein", "falsch", "falso"} | headers.LOCAL
_NO |= {"not imported", "nicht importiert", "unknown", "unbekannt", "nicht ermittelbar", "ignoto"}


@dataclass(frozen=True, eq=False)
class Records:
    """Parallel arrays, a record each. Only in a line list may a region's day repeat."""

    keys: list[RegionKey]
    region: NDArray[np.integer]  # index into ``keys``
    day: Ints  # ordinal
    cases: Floats
    blank: Bools  # the cell was empty, as opposed to marked as not available
    imported: Floats | None
    deaths: Floats | None
    iso_weeks: bool
    row_per_case: bool
    parents: dict[RegionKey, str]
    populations: dict[RegionKey, int]


def read_records(frame: Frame, layout: Layout, options: TableOptions) -> Records:
    days, iso_weeks = _days(frame, layout, options)
    keys, region = _regions(frame, layout)
    shape = (frame.rows.size, max(len(layout.counts), 1))
    if layout.counts:
        cases = frame.counts(layout.counts)
        blank = frame.grid.codes[np.ix_(frame.rows, np.array(layout.counts))] == EMPTY
    else:
        cases, blank = np.ones(shape), np.zeros(shape, dtype=np.bool_)
    imported = _tally(frame, layout, layout.imported)
    if imported is not None:
        imported = np.nan_to_num(imported)  # people leave it empty on days without any
        if layout.counts_are_local:
            cases = cases + imported[:, None]
        elif layout.counts:
            _check_imported(frame, layout, imported, cases[:, 0])
    records = Records(
        keys=keys,
        region=np.broadcast_to(region, shape).ravel(),
        day=np.broadcast_to(days, shape).ravel(),
        cases=cases.ravel(),
        blank=blank.ravel(),
        imported=imported,
        deaths=_tally(frame, layout, layout.deaths),
        iso_weeks=iso_weeks,
        row_per_case=not layout.counts,
        parents=_parents(frame, layout, keys, region),
        populations=_populations(frame, layout, keys, region),
    )
    if not options.line_list:
        _refuse_repeats(frame, layout, records)
    return records


def _days(frame: Frame, layout: Layout, options: TableOptions) -> tuple[Ints, bool]:
    """Ordinals, as a row if the dates run across and as a column if they run down."""
    if layout.date is None:
        header = frame.grid.row(frame.header_row)
        cells = [header[column] for column in layout.counts]
        days, weeks = parse_dates(cells, lambda _: frame.header_place, options.date_format)
        return days[None, :], weeks
    if layout.year is not None:
        labels, index = _combinations(frame, (layout.year, layout.date))
        week_column = frame.names[layout.date]
        days, weeks = parse_dates(
            [f"{year.removesuffix('.0')}-W{week_number(week)}" for year, week in labels],
            lambda i: frame.grid.place(frame.rows[(index == i).argmax()], week_column),
        )
        return days[index][:, None], weeks
    about_weeks = headers.says(frame.names[layout.date], headers.WEEK)
    (days, weeks), positions = frame.parse(
        [layout.date],
        lambda cells, locate: parse_dates(cells, locate, options.date_format, weeks=about_weeks),
    )
    return days[positions], weeks


def _combinations(frame: Frame, columns: tuple[int, ...]) -> tuple[list[tuple[str, ...]], Ints]:
    """The distinct combinations of some columns' texts, and each row's index into them."""
    labels: list[tuple[str, ...]] = [()]
    index = np.zeros(frame.rows.size, dtype=np.int64)
    for column in columns:
        texts, positions = frame.parse([column], lambda cells, _: [as_text(c) for c in cells])
        pairs, index = np.unique(index * len(texts) + positions[:, 0], return_inverse=True)
        if pairs.size > 2 * MOST_REGIONS:
            raise _too_many_regions(frame, pairs.size)
        labels = [(*labels[pair // len(texts)], texts[pair % len(texts)]) for pair in pairs]
    return labels, index


def _too_many_regions(frame: Frame, count: int) -> InputError:
    return InputError(
        f"{frame.grid.where}: found {count:,} regions, over the limit of {MOST_REGIONS:,}. "
        f"Check {option('region_column')}, or select rows with {option('where')}."
    )


def _regions(frame: Frame, layout: Layout) -> tuple[list[RegionKey], Ints]:
    """The regions in sorted order, so that the order of rows does not matter."""
    if layout.regions_across:
        found: list[RegionKey] = [(frame.names[column],) for column in layout.counts]
        index = np.arange(len(found))[None, :]
    else:
        labels, by_row = _combinations(frame, layout.regions)
        found = [_key(label) for label in labels]
        index = by_row[:, None]
        if () in found and len(found) > 1:
            row = frame.rows[(by_row == found.index(())).argmax()]
            raise InputError(
                f"{frame.grid.place(row, frame.names[layout.regions[0]])}: the region is empty. "
                "Name it in every row; 'Unknown' will do."
            )
    keys = sorted(set(found))
    if len(keys) > MOST_REGIONS:
        raise _too_many_regions(frame, len(keys))
    position = {key: number for number, key in enumerate(keys)}
    return keys, np.array([position[key] for key in found], dtype=np.int64)[index]


def _key(label: tuple[str, ...]) -> RegionKey:
    """A subtotal such as "Bayern, Gesamt" is the row of Bayern itself."""
    key = tuple(name for name in label if name)
    while len(key) > 1 and headers.is_total(key[-1]):
        key = key[:-1]
    return key


def _tally(frame: Frame, layout: Layout, column: int | None) -> Floats | None:
    """A further count per row; in a line list, whether the row's case is one of them."""
    if column is None:
        return None
    if layout.counts:
        return frame.counts([column])[:, 0]
    marks, index = frame.parse([column], _yes_or_no)
    return marks[index[:, 0]]


def _yes_or_no(cells: list[Cell], locate: Locate) -> Floats:
    words = [headers.fold(as_text(cell)) for cell in cells]
    for index, (cell, word) in enumerate(zip(cells, words, strict=True)):
        if word not in _YES | _NO and not is_unknown(cell):
            raise InputError(
                f"{locate(index)}: expected yes or no for this case, found {as_text(cell)!r}. "
                "Use yes and no, or 1 and 0."
            )
    return np.array([word in _YES for word in words], dtype=np.float64)


def _check_imported(frame: Frame, layout: Layout, imported: Floats, cases: Floats) -> None:
    beyond = (imported > cases) & (imported > 0)
    if beyond.any():
        index, name = int(beyond.argmax()), frame.names[layout.counts[0]]
        raise InputError(
            f"{frame.grid.place(frame.rows[index], name)}: found {cases[index]:g} cases, of which "
            f"{imported[index]:g} are imported. If {name!r} leaves the imported cases out, name "
            f"it with {option('local_column')}."
        )


def _parents(
    frame: Frame, layout: Layout, keys: list[RegionKey], region: Ints
) -> dict[RegionKey, str]:
    if layout.parent is None:
        return {}
    labels, index = _combinations(frame, (layout.parent,))
    pairs, first_rows = np.unique(region[:, 0] * len(labels) + index, return_index=True)
    parents: dict[RegionKey, str] = {}
    for pair, row in zip(pairs, first_rows, strict=True):
        key, (parent,) = keys[pair // len(labels)], labels[pair % len(labels)]
        if parent and parents.setdefault(key, parent) != parent:
            raise InputError(
                f"{frame.grid.place(frame.rows[row], frame.names[layout.parent])}: "
                f"{' / '.join(key)!r} is in {parent!r} here, but in {parents[key]!r} elsewhere. "
                f"If these are two places, give both columns to {option('region_column')}."
            )
    return parents


def _populations(
    frame: Frame, layout: Layout, keys: list[RegionKey], region: Ints
) -> dict[RegionKey, int]:
    """Each region's largest figure, which for a count that is updated does not depend on order."""
    if layout.population is None:
        return {}
    people = np.zeros(len(keys))
    np.fmax.at(people, region[:, 0], frame.counts([layout.population])[:, 0])
    return {key: int(count) for key, count in zip(keys, people, strict=True) if count > 0}


def _refuse_repeats(frame: Frame, layout: Layout, records: Records) -> None:
    slot = records.region * (np.ptp(records.day) + 1) + (records.day - records.day.min())
    ordered = np.sort(slot)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not repeated.size:
        return
    twins = np.flatnonzero(slot == repeated[0])[:2]
    first, second = frame.rows[twins // len(layout.counts)]
    key = records.keys[records.region[twins[0]]]
    what = str(date.fromordinal(records.day[twins[0]]))
    if key:
        what += f" for {' / '.join(key)!r}"
    if first == second:
        raise InputError(f"{frame.header_place}: two columns hold {what}. Delete or rename one.")
    differing = [
        column
        for column in np.flatnonzero(frame.grid.codes[first] != frame.grid.codes[second])
        if column not in (*layout.counts, layout.date)
    ]
    advice = (
        "If the rows are different places, name them in a region column. Otherwise delete one, "
        f"or add them up with {option('line_list')} and {option('count_column')}."
    )
    if differing:
        column = min(map(int, differing), key=frame.holds_numbers)
        example = f"'{frame.names[column]}={as_text(frame.grid.row(first)[column])}'"
        advice = (
            f"The rows differ in {frame.names[column]!r}: keep one group with "
            f"{option('where', example)}, or if it names places, use {option('region_column')}."
        )
    date_name = None if layout.date is None else frame.names[layout.date]
    raise InputError(
        f"{frame.grid.place(second, date_name)}: {what} is repeated from row "
        f"{frame.grid.row_numbers[first]}. {advice}"
    )

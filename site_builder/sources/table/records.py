"""A table of any shape as one record per region and date."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Bools, Floats, Ints
from site_builder.errors import InputError
from site_builder.sources.table import headers
from site_builder.sources.table.dates import fits_format, parse_dates, week_number
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.grid import EMPTY, Cell, as_text
from site_builder.sources.table.layout import Layout, about_releases, holds_dates
from site_builder.sources.table.limits import MOST_REGIONS
from site_builder.sources.table.numbers import Locate, as_rate, is_unknown
from site_builder.sources.table.options import TableOptions, option

RegionKey = tuple[str, ...]  # a region's names, the widest first; empty in a table without regions

_YES = {"1", "yes", "y", "true", "x", "ja", "j", "wahr", "si", "vero"} | headers.IMPORTED
_NO = {"0", "no", "n", "false", "nein", "falsch", "falso"} | headers.LOCAL
_NO |= {"not imported", "nicht importiert", "unknown", "unbekannt", "nicht ermittelbar", "ignoto"}


@dataclass(frozen=True, eq=False)
class Records:
    """Parallel arrays, a record each. Those of one region and day add up, or replace each other."""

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
    line: Ints  # tells apart the groups that add up to a region, and the regions
    published: Ints | None  # ordinal of the release or the report
    places: dict[RegionKey, str]  # as written
    names: dict[RegionKey, str]

    def keep(self, wanted: Bools) -> "Records":
        """Some of the records, and the regions that still have any."""
        used, region = np.unique(self.region[wanted], return_inverse=True)
        return replace(
            self,
            keys=[self.keys[index] for index in used],
            region=region,
            day=self.day[wanted],
            cases=self.cases[wanted],
            blank=self.blank[wanted],
            imported=None if self.imported is None else self.imported[wanted],
            deaths=None if self.deaths is None else self.deaths[wanted],
            line=self.line[wanted],
            published=None if self.published is None else self.published[wanted],
        )


def read_records(frame: Frame, layout: Layout, options: TableOptions) -> Records:
    days, iso_weeks = _days(frame, layout, options)
    keys, region, area = _regions(frame, layout, options)
    groups, group = _combinations(frame, layout.groups)
    line = area * len(groups) + group[:, None]
    published = _published(frame, layout, options)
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
        populations=_populations(frame, layout.population, keys, region, area)
        or _implied_populations(frame, layout, keys, region, days, cases),
        line=np.broadcast_to(line, shape).ravel(),
        published=None if published is None else np.broadcast_to(published, shape).ravel(),
        places=_labels(frame, layout.place, keys, region),
        names=_labels(frame, layout.name, keys, region),
    )
    if options.line_list and layout.published is None:
        _refuse_adding_releases(frame, layout, records, options)
    elif not options.line_list and not options.report_date_column:
        _refuse_repeats(frame, layout, records, options)
    return records


def _published(frame: Frame, layout: Layout, options: TableOptions) -> Ints | None:
    if layout.published is None:
        return None
    sample = frame.sample(layout.published)
    form = options.date_format
    if form and not any(fits_format(cell, form) for cell in sample):
        form = None  # the dates' format need not be that of the releases
    (days, _), positions = frame.parse(
        [layout.published], lambda cells, locate: parse_dates(cells, locate, form)
    )
    return days[positions]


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


def _regions(
    frame: Frame, layout: Layout, options: TableOptions
) -> tuple[list[RegionKey], Ints, Ints]:
    """The regions in sorted order, so that the order of rows does not matter.

    Also each record's index into them, and that of its own area, which may be part of one.
    """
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
    if options.region_separator:
        found = [_split(key, options.region_separator) for key in found]
    areas = {key: number for number, key in enumerate(dict.fromkeys(found))}
    area = np.array([areas[key] for key in found])[index]
    if options.region_levels:
        _refuse_subtotals(frame, found, options.region_levels)
        found = [key[: options.region_levels] for key in found]
    keys = sorted(set(found))
    if len(keys) > MOST_REGIONS:
        raise _too_many_regions(frame, len(keys))
    position = {key: number for number, key in enumerate(keys)}
    return keys, np.array([position[key] for key in found], dtype=np.int64)[index], area


def _split(key: RegionKey, separator: str) -> RegionKey:
    """ "Adams, Colorado" lies in Colorado. The county's own name may hold the separator too."""
    halves = (name.rpartition(separator)[::-2] for name in key)
    return _key(tuple(half.strip() for pair in halves for half in pair))


def _refuse_subtotals(frame: Frame, found: list[RegionKey], levels: int) -> None:
    wider = {key[:depth] for key in found for depth in range(levels, len(key))}
    if twice := sorted(wider.intersection(found)):
        raise InputError(
            f"{frame.grid.where}: {' / '.join(twice[0])!r} has rows of its own beside those of "
            f"the regions within it, so {option('region_levels')} could count cases twice. "
            f"Leave it out, or drop the totals with {option('where_not')}."
        )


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
    frame: Frame, column: int | None, keys: list[RegionKey], region: Ints, area: Ints
) -> dict[RegionKey, int]:
    """Each area's largest figure, which for a count that is updated does not depend on order."""
    if column is None:
        return {}
    largest, owner = np.zeros(area.max() + 1), np.zeros(area.max() + 1, np.int64)
    np.fmax.at(largest, area[:, 0], frame.counts([column])[:, 0])
    owner[area[:, 0]] = region[:, 0]
    people = np.bincount(owner, largest, len(keys))
    return {key: int(count) for key, count in zip(keys, people, strict=True) if count > 0}


def _implied_populations(
    frame: Frame, layout: Layout, keys: list[RegionKey], region: Ints, days: Ints, cases: Floats
) -> dict[RegionKey, int]:
    """From the last year's largest count and its rate, where rounding matters least."""
    if layout.incidence is None:
        return {}
    parsed, index = frame.parse([layout.incidence], lambda cells, _: list(map(as_rate, cells)))
    rate, count = np.array(parsed)[index[:, 0]], cases[:, 0]
    rows = np.flatnonzero((rate > 0) & (count > 0))
    rows = rows[np.lexsort((count[rows], days[rows, 0] > days.max() - 365))]
    best = dict(zip(region[rows, 0].tolist(), rows.tolist(), strict=True))
    return {keys[i]: int(float(f"{1e5 * count[row] / rate[row]:.4g}")) for i, row in best.items()}


def _labels(
    frame: Frame, column: int | None, keys: list[RegionKey], region: Ints
) -> dict[RegionKey, str]:
    """Each region's last filled cell of a column."""
    if column is None:
        return {}
    codes = frame.codes(column)
    last = np.full(len(keys), -1)
    np.maximum.at(last, region[codes != EMPTY, 0], np.flatnonzero(codes != EMPTY))
    rows = zip(keys, last, strict=True)
    return {key: as_text(frame.grid.cells[codes[row]]) for key, row in rows if row >= 0}


def _slots(records: Records) -> Ints:
    slots: Ints = records.line * (np.ptp(records.day) + 1) + (records.day - records.day.min())
    return slots


def _refuse_adding_releases(
    frame: Frame, layout: Layout, records: Records, options: TableOptions
) -> None:
    """Rows that add up must not be one count in several releases."""
    for column, name in enumerate(frame.names if layout.counts else ()):
        if headers.names_releases(name) and holds_dates(frame, column, options):
            slots = _slots(records)
            with_release = slots * len(frame.grid.cells) + frame.codes(column)
            if np.unique(with_release).size > np.unique(slots).size:
                raise InputError(
                    f"{frame.header_place}: this table seems to hold several releases, which "
                    f"would be added up. {about_releases(name)}"
                )


def _refuse_repeats(frame: Frame, layout: Layout, records: Records, options: TableOptions) -> None:
    slot = _slots(records)
    if records.published is not None:
        slot = slot * (np.ptp(records.published) + 1) + records.published - records.published.min()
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
    dated = [column for column in map(int, differing) if holds_dates(frame, column, options)]
    if dated and layout.published is None:
        advice = about_releases(frame.names[dated[0]])
    elif differing:
        column = min(map(int, differing), key=frame.holds_numbers)
        example = f"'{frame.names[column]}={as_text(frame.grid.row(first)[column])}'"
        advice = (
            f"The rows differ in {frame.names[column]!r}: keep one group with "
            f"{option('where', example)}, or if it names places, use {option('region_column')}. "
            f"If the groups have no total among them, use {option('add_up')}."
        )
    date_name = None if layout.date is None else frame.names[layout.date]
    raise InputError(
        f"{frame.grid.place(second, date_name)}: {what} is repeated from row "
        f"{frame.grid.row_numbers[first]}. {advice}"
    )

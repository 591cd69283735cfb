"""A table of any shape as one record per region and date."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Bools, Floats, Ints
from site_builder.errors import InputError
from site_builder.sources.table.columns.layout import Layout
from site_builder.sources.table.files.grid import EMPTY, as_text
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.marks import yes_or_no
from site_builder.sources.table.numbers import as_rate
from site_builder.sources.table.options import TableOptions, option
from site_builder.sources.table.regions.keys import RegionKey, read_regions
from site_builder.sources.table.when.days import Days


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


def read_records(frame: Frame, layout: Layout, when: Days, options: TableOptions) -> Records:
    days, published = when.day, when.published
    keys, region, area = read_regions(frame, layout, days, options)
    groups, group = frame.combinations(layout.groups)
    line = area * len(groups) + group[:, None]
    shape = (frame.rows.size, max(len(layout.counts), 1))
    if layout.counts:
        cases = frame.counts(layout.counts)
        blank = frame.grid.codes[np.ix_(frame.rows, np.array(layout.counts))] == EMPTY
    else:
        cases, blank = np.ones(shape), np.zeros(shape, dtype=np.bool_)
    imported = _tally(frame, layout, layout.imported)
    if layout.status is not None:
        marks = _marks(frame, layout.status)
        cases[blank & (options.absent_is_zero | (marks[:, None] > 0))] = 0.0
        imported = marks * np.nan_to_num(cases[:, 0])
    elif imported is not None:
        imported = np.nan_to_num(imported)  # people leave it empty on days without any
        if layout.counts_are_local:
            cases = cases + imported[:, None]
        elif layout.counts:
            _check_imported(frame, layout, imported, cases[:, 0])
    return Records(
        keys=keys,
        region=np.broadcast_to(region, shape).ravel(),
        day=np.broadcast_to(days, shape).ravel(),
        cases=cases.ravel(),
        blank=blank.ravel(),
        imported=imported,
        deaths=_tally(frame, layout, layout.deaths),
        row_per_case=not layout.counts,
        parents=_parents(frame, layout, keys, region),
        populations=_populations(frame, layout.population, keys, region, area)
        or _implied_populations(frame, layout, keys, region, days, cases),
        line=np.broadcast_to(line, shape).ravel(),
        published=None if published is None else np.broadcast_to(published, shape).ravel(),
        places=_labels(frame, layout.place, keys, region),
        names=_labels(frame, layout.name, keys, region),
    )


def _tally(frame: Frame, layout: Layout, column: int | None) -> Floats | None:
    """A further count per row; in a line list, whether the row's case is one of them."""
    if column is None:
        return None
    if layout.counts:
        return frame.counts([column])[:, 0]
    return _marks(frame, column)


def _marks(frame: Frame, column: int) -> Floats:
    marks, index = frame.parse([column], yes_or_no)
    return np.array(marks, dtype=np.float64)[index[:, 0]]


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
    labels, index = frame.combinations((layout.parent,))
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

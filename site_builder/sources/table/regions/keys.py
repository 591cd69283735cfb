"""The region that each row or column of a table belongs to."""

import unicodedata
from collections import Counter

import numpy as np

from site_builder.arrays import Ints
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.columns.layout import Layout
from site_builder.sources.table.frame import Frame, too_many_regions
from site_builder.sources.table.limits import MOST_REGIONS
from site_builder.sources.table.options import TableOptions, option

RegionKey = tuple[str, ...]  # a region's names, the widest first; empty in a table without regions

_UNKNOWN = "Unknown"


def read_regions(
    frame: Frame, layout: Layout, days: Ints, options: TableOptions
) -> tuple[list[RegionKey], Ints, Ints]:
    """The regions in sorted order, so that the order of rows does not matter.

    Also each record's index into them, and that of its own area, which may be part of one.
    """
    if layout.regions_across:
        found: list[RegionKey] = [(frame.names[column],) for column in layout.counts]
        index = np.arange(len(found))[None, :]
    else:
        labels, by_row = frame.combinations(layout.regions)
        found = [_key(label) for label in labels]
        index = by_row[:, None]
        found = _spelt_alike(frame, found, by_row, days if layout.counts else None)
        if options.lists_cases:
            found = _with_unknown(frame, found, by_row, row_per_case=not layout.counts)
        elif () in found and len(found) > 1:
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
        raise too_many_regions(frame, len(keys))
    position = {key: number for number, key in enumerate(keys)}
    return keys, np.array([position[key] for key in found], dtype=np.int64)[index], area


def _spelt_alike(
    frame: Frame, found: list[RegionKey], by_row: Ints, days: Ints | None
) -> list[RegionKey]:
    """Read "BONN" and "bonn." as most rows have it, unless both have counts on one day."""

    def plain(name: str) -> str:
        return unicodedata.normalize("NFKC", name).casefold().rstrip(".")

    rows: Counter[str] = Counter()
    for key, count in zip(found, np.bincount(by_row).tolist(), strict=True):
        rows.update(dict.fromkeys(key, count))
    usual = {plain(name): name for name in sorted(rows, key=lambda name: (rows[name], name))}
    odd = sorted(name for name in rows if usual[plain(name)] != name)
    if not odd:
        return found
    alike = [tuple(usual[plain(name)] for name in key) for key in found]
    if days is not None:
        number = {key: index for index, key in enumerate(alike)}
        merged = np.array([number[key] for key in alike])[by_row]
        before, after = (np.unique(days * len(found) + each[:, None]) for each in (by_row, merged))
        if after.size < before.size:
            return found
    more = f", and likewise {len(odd) - 1:,} more spellings" if odd[1:] else ""
    note(f"{frame.grid.where}: {odd[0]!r} is read as {usual[plain(odd[0])]!r}{more}.")
    return alike


def _with_unknown(
    frame: Frame, found: list[RegionKey], by_row: Ints, *, row_per_case: bool
) -> list[RegionKey]:
    """A case whose region is not known still counts in the wider one.

    Beside a count, a state without a district is the state's subtotal.
    """
    wider = {key[:depth] for key in found for depth in range(len(key))}
    lacking = np.array([key in wider and (row_per_case or not key) for key in found])
    if lacking.any():
        rows = frame.rows[lacking[by_row]]
        note(
            f"{frame.grid.where}: {rows.size:,} {'rows have' if rows.size > 1 else 'row has'} no "
            f"region, or only a wider one, and count under {_UNKNOWN!r} "
            f"({frame.grid.naming(rows)})."
        )
    return [(*key, _UNKNOWN) if lacks else key for key, lacks in zip(found, lacking, strict=True)]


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

"""The columns that name the regions."""

import numpy as np

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.options import TableOptions, option


def place_columns(
    frame: Frame, free: list[int], known: tuple[int, ...], options: TableOptions
) -> tuple[int, ...]:
    """The widest first. ``known`` are the columns that tell rows apart already."""
    if options.one_series and options.lists_cases:
        return ()
    found = _by_header(frame, _ranks(frame, free, further=False))
    further = _ranks(frame, free, further=True)
    unused = [column for column in further if column not in found and _varies(frame, column)]
    if options.lists_cases:
        _mention(frame, found, unused)
    elif unused and _has_twins(frame, (*known, *found)):
        found = _by_header(frame, further)
    if options.one_series and any(_varies(frame, column) for column in found):
        raise InputError(
            f"{frame.header_place}: {option('one_series')} is for line lists, as rows of counts "
            f"may include totals. If none does, add {frame.listing(found)} up with "
            f"{option('add_up')}; otherwise choose the total with {option('where')}."
        )
    return () if options.one_series else found


def _ranks(frame: Frame, free: list[int], *, further: bool) -> dict[int, int]:
    ranks = {column: headers.place_rank(frame.names[column], further=further) for column in free}
    return {column: rank for column, rank in ranks.items() if rank is not None}


def _varies(frame: Frame, column: int) -> bool:
    codes = frame.codes(column)
    return bool((codes != codes[0]).any())


def _has_twins(frame: Frame, columns: tuple[int, ...]) -> bool:
    index = np.zeros(frame.rows.size, np.int64)
    for column in columns:
        _, index = np.unique(
            index * len(frame.grid.cells) + frame.codes(column), return_inverse=True
        )
    return bool(index.max() + 1 < index.size)


def _by_header(frame: Frame, ranks: dict[int, int]) -> tuple[int, ...]:
    exact = [column for column in ranks if headers.fold(frame.names[column]) == "region"]
    if len(exact) == 1 and max(ranks.values()) == ranks[exact[0]]:
        return (exact[0],)
    if len(ranks) > 1:  # one that never changes, such as the country, tells no regions apart
        varied = {column: rank for column, rank in ranks.items() if _varies(frame, column)}
        ranks = varied or {max(ranks, key=ranks.__getitem__): 0}
    if len(set(ranks.values())) < len(ranks):
        raise InputError(
            f"{frame.header_place}: {frame.listing(list(ranks))} could all name the regions. "
            f"Choose with {option('region_column')}, the widest first if you need several; "
            f"a line list can do without, with {option('one_series')}."
        )
    return tuple(sorted(ranks, key=ranks.__getitem__))


def _mention(frame: Frame, found: tuple[int, ...], unused: list[int]) -> None:
    """In a line list nothing shows a wrong guess: "state" may as well be alive or dead."""
    if any(_varies(frame, column) for column in found):
        names = [repr(" / ".join(filter(None, key))[:40]) for key in frame.combinations(found)[0]]
        examples = ", ".join([name for name in names if name != "''"][:3])
        note(
            f"{frame.grid.where}: {frame.listing(found)} is taken as the region, such as "
            f"{examples}. For all cases together, use {option('one_series')}."
        )
    elif unused:
        note(
            f"{frame.grid.where}: all cases are counted together. To tell {frame.listing(unused)} "
            f"apart, use {option('region_column')}."
        )


def label_column(frame: Frame, free: list[int]) -> tuple[int, ...]:
    """With dates across, whatever stands before them names the rows."""
    before = [column for column in free if column < frame.date_columns[0]]
    labels = [column for column in before if not frame.holds_numbers(column)] or before
    if len(labels) > 1:
        raise InputError(
            f"{frame.header_place}: {frame.listing(labels)} could all name the regions. "
            f"Choose with {option('region_column')}, the widest first if you need several."
        )
    return tuple(labels)

"""A plain table as the source of a site, whether a user's or the catalogue's."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from site_builder.progress import note, overheard
from site_builder.sources.fetch.download import Downloader, Fetched, has_shrunk, is_url
from site_builder.sources.model import Source
from site_builder.sources.table import headers
from site_builder.sources.table.files.grid import load
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import Table, parse_frame, read_frame
from site_builder.sources.table.regions.second_file import described, parse_regions_file
from site_builder.sources.table.regions.tree import as_tree

_T = TypeVar("_T")
_SHORTEST_CUT_BACK_DAYS = 84  # less than this is a fragment, and too little to estimate from
_LONGEST_REFUSAL_DAYS = 14


def table_source(
    source_id: str,
    name: str,
    location: str | Path,
    options: TableOptions,
    downloader: Downloader,
    today: date,
    as_of: date | None = None,
) -> Source:
    second = None
    if options.regions_file:
        parse_second = partial(parse_regions_file, where=options.regions_file, options=options)
        second = _get(options.regions_file, parse_second, downloader).value
        options = second.without_its_columns(options)
    where, seen = str(location), min(today, as_of or today)

    def parse(data: bytes, seen: date = seen) -> tuple[Table, bytes]:
        with overheard() as notes:
            frame = parse_frame(data, where, options)
            _mention_populations(frame, options)
            table = read_frame(frame, options, today, seen)
        warnings = [text.replace(": warning: ", ": ", 1) for text in notes if ": warning: " in text]
        return replace(table, warnings=tuple(warnings)), data

    def is_cut_back(old: tuple[Table, bytes], new: tuple[Table, bytes]) -> bool:
        return options.cuts_back and _is_cut_back(old[0], new[0])

    if isinstance(location, Path):
        fetched = Fetched(parse(load(location)[0]))
    else:
        fetched = downloader.fetch(
            location, parse, lambda read: read[0].records.day.size, is_cut_back
        )
    table, data = fetched.value
    if options.published_on and fetched.since and fetched.since < seen:
        table, _ = parse(data, fetched.since)  # no later release has replaced it
    if second:
        table = described(table, second, options.covers)
    tree = as_tree(table.series, table.records, name, options.total_region, where, options.covers)
    source = table.as_source(source_id, name, tree)
    if fetched.problem:
        return replace(source, status="stale", problems=(fetched.problem,))
    return source


def _mention_populations(frame: Frame, options: TableOptions) -> None:
    unused = [name for name in frame.names if headers.says_only(name, headers.POPULATION)]
    if unused and not (
        options.population_column or options.incidence_column or options.regions_file
    ):
        note(
            f"{frame.grid.where}: {unused[0]!r} is not used. To show cases per 100,000 people, "
            f'add population_column = "{unused[0]}".'
        )


def _get(location: str, parse: Callable[[bytes], _T], downloader: Downloader) -> Fetched[_T]:
    if is_url(location):
        return downloader.fetch(location, parse)
    return Fetched(parse(load(location)[0]))


def _is_cut_back(old: Table, new: Table) -> bool:
    """Whether a smaller file lacks only its oldest rows, or has been kept up as it is for weeks."""
    before, now = old.records.day, new.records.day
    if now.max() < before.max() or np.ptp(now) < _SHORTEST_CUT_BACK_DAYS:
        return False
    if now.max() - before.max() > _LONGEST_REFUSAL_DAYS:
        return True
    recent = before.max() - _SHORTEST_CUT_BACK_DAYS
    return not has_shrunk(int((before >= recent).sum()), int((now >= recent).sum()))

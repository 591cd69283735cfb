"""Rows that say the same thing twice, and so must not be added up."""

from datetime import date

import numpy as np

from site_builder.arrays import Ints
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.columns.calendar import about_releases, holds_dates
from site_builder.sources.table.columns.layout import Layout
from site_builder.sources.table.files.grid import as_text
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.options import TableOptions, option
from site_builder.sources.table.records import Records


def refuse_repeats(frame: Frame, layout: Layout, records: Records, options: TableOptions) -> None:
    if options.line_list and layout.published is None:
        _refuse_adding_releases(frame, layout, records, options)
    elif not options.lists_cases:
        _refuse_twins(frame, layout, records, options)
    elif layout.counts and headers.names_releases(name := options.report_date_column or ""):
        note(
            f"{frame.grid.where}: warning: the rows of each date are added up, but {name!r} reads "
            "like the day of a release. If each release repeats the counts so far, name it with "
            f"{option('release_column')} instead."
        )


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


def _refuse_twins(frame: Frame, layout: Layout, records: Records, options: TableOptions) -> None:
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
        if column not in (*layout.counts, *layout.calendar.columns)
    ]
    advice = (
        "If the rows are different places, name them in a region column. Otherwise delete one, "
        f"or add them up with {option('line_list')} and {option('count_column')}."
    )
    dated = [column for column in map(int, differing) if holds_dates(frame, column, options)]
    own_name = layout.calendar.name(frame) or ""
    if dated and layout.published is None and headers.names_releases(own_name):
        advice = about_releases(own_name)
    elif dated and layout.published is None:
        advice = about_releases(frame.names[dated[0]])
    elif differing:
        column = min(map(int, differing), key=frame.holds_numbers)
        example = f"'{frame.names[column]}={as_text(frame.grid.row(first)[column])}'"
        advice = (
            f"The rows differ in {frame.names[column]!r}: keep one group with "
            f"{option('where', example)}, or if it names places, use {option('region_column')}. "
            f"If the groups have no total among them, use {option('add_up')}."
        )
    raise InputError(
        f"{frame.grid.place(second, layout.calendar.name(frame))}: {what} is repeated from row "
        f"{frame.grid.row_numbers[first]}. {advice}"
    )

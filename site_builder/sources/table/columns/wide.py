"""Whether columns of numbers are regions. Deaths that pass for one would be added to the cases."""

import re

import numpy as np

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.places import find_place
from site_builder.sources.table import headers
from site_builder.sources.table.columns.calendar import Calendar, holds_dates
from site_builder.sources.table.columns.counts import numeric_columns
from site_builder.sources.table.files.grid import Cell
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.options import TableOptions, option

_MEASURES = (
    headers.CASES | headers.NEW | headers.LOCAL | headers.IMPORTED | headers.RATE
    | headers.OTHER_MEASURES | headers.NEUTRAL | headers.CUMULATIVE | headers.STOCK
)  # fmt: skip
# "New York" is a place although "new" alone is a measure.
_TELLING = _MEASURES - headers.NEW - {"n", "long", "pro", "al"}
_PLACE_WORDS = frozenset().union(*headers.PLACES, *headers.FURTHER_PLACES) | frozenset(
    [
        "north",
        "south",
        "east",
        "west",
        "northern",
        "southern",
        "eastern",
        "western",
        "central",
        "centre",
        "center",
        "nord",
        "sud",
        "sued",
        "ost",
        "mitte",
        "est",
        "ovest",
        "centro",
        "norte",
        "sur",
        "sul",
        "este",
        "leste",
        "oeste",
        "ouest",
        "lk",
        "sk",
        "ward",
        "zone",
        "zona",
        "village",
        "camp",
        "san",
        "santa",
        "sao",
        "saint",
        "st",
    ]
)
_CODE = re.compile(r"[^\W\d]|[^\W\d]?\d+|[A-Z]{2}(-\w{1,3})?")
_COUNTRIES_ASKED = (None, "us", "de", "it", "es", "fr", "br", "ca", "au", "gb", "ch", "at", "mx")
_MOST_MEASURES = 8  # more columns than this, and none with a known word, are regions


def regions_run_across(
    frame: Frame, free: list[int], calendar: Calendar, options: TableOptions
) -> bool:
    """Whether there are several columns of numbers, and none is known as a measure."""
    names = [frame.names[column] for column in numeric_columns(frame, free)]
    if _empty_is_a_region(frame, calendar, options):
        names += [frame.names[c] for c in free if frame.names[c] and not frame.sample(c)]
    names = [name for name in names if not headers.is_total(name)]
    if len(names) < 2 or any(headers.says_only(name, _MEASURES) for name in names):
        return False
    # Among many places, one may be called Rio das Mortes.
    return sum(headers.says(name, _TELLING) for name in names) <= len(names) // 10


def _is_pivot(frame: Frame, calendar: Calendar) -> bool:
    return calendar.name(frame) == ""  # its corner is empty


def _empty_is_a_region(frame: Frame, calendar: Calendar, options: TableOptions) -> bool:
    """An empty column is a place without cases in a pivot table, and elsewhere one for remarks."""
    return _is_pivot(frame, calendar) and options.absent == "zero"


def region_columns(
    frame: Frame, free: list[int], calendar: Calendar, options: TableOptions
) -> tuple[int, ...]:
    def holds_counts(column: int) -> bool:
        sample = frame.sample(column)
        if not sample:
            return _empty_is_a_region(frame, calendar, options)
        if holds_dates(frame, column, options) or _counts_the_days(frame, column):
            return False
        return frame.holds_numbers(column) or _has_digit(sample[0])

    counts = tuple(
        column
        for column in free
        if (name := frame.names[column])
        and holds_counts(column)
        and (not headers.is_total(name) or name == options.total_region)
    )
    if not counts:
        raise InputError(f"{frame.header_place}: found no column of counts. Add one per region.")
    if options.wide:
        return counts
    if not _are_places(frame, counts, free, calendar):
        raise InputError(
            f"{frame.header_place}: cannot tell whether {frame.listing(counts)} are regions, or "
            f"things like cases and deaths. If each is a region, use {option('wide')}; otherwise "
            f"name the column of cases with {option('count_column')}."
        )
    note(
        f"{frame.grid.where}: reading {frame.listing(counts)} as regions. "
        f"If one of them holds the cases instead, name it with {option('count_column')}."
    )
    return counts


def _counts_the_days(frame: Frame, column: int) -> bool:
    if not (headers.names_dates(frame.names[column]) and frame.holds_numbers(column)):
        return False
    return bool(np.median(np.abs(np.diff(frame.counts([column])[:, 0], prepend=0))) == 1)


def _has_digit(cell: Cell) -> bool:
    return str(cell).lstrip("<>≤≥ ")[:1].isdigit()


def _are_places(frame: Frame, counts: tuple[int, ...], free: list[int], calendar: Calendar) -> bool:
    names = [frame.names[column] for column in counts]
    if len(names) > _MOST_MEASURES or 2 * sum(map(_reads_like_a_place, names)) > len(names):
        return True
    is_export = _is_pivot(frame, calendar) and frame.header_row > 0  # under its axes' names
    if is_export or _have_a_total(frame, counts, free):
        return True
    # We know the words for deaths and recoveries only in the languages whose dates we know.
    familiar = headers.names_dates(calendar.name(frame) or "date")
    # Two unknown words may be cases and deaths all the same; three are hardly all unknown to us.
    if (
        familiar
        and all(name[0].isupper() for name in names)
        and (len(names) != 2 or not _one_is_a_part(frame, counts))
    ):
        return True
    return any(
        2 * sum(len(name) > 3 and find_place(name, country) is not None for name in names)
        >= len(names)
        for country in _COUNTRIES_ASKED
    )


def _reads_like_a_place(name: str) -> bool:
    if name in ("S", "E", "I", "R"):  # the compartments of a model
        return False
    ending = re.search(r"(kreis|shire|land|stadt|dorf|burg|town|ville)$", name.lower())
    return bool(_CODE.fullmatch(name) or ending) or headers.says(name, _PLACE_WORDS)


def _have_a_total(frame: Frame, counts: tuple[int, ...], free: list[int]) -> bool:
    totals = [c for c in numeric_columns(frame, free) if headers.is_total(frame.names[c])]
    if len(totals) != 1 or totals[0] in counts:
        return False
    return bool(
        np.mean(np.nansum(frame.counts(counts), axis=1) == frame.counts(totals)[:, 0]) > 0.8
    )


def _one_is_a_part(frame: Frame, counts: tuple[int, ...]) -> bool:
    """Deaths stay far below cases, and cases below tests. So may a village below a town."""
    small, large = sorted(np.nan_to_num(frame.counts(counts)).T, key=np.sum)
    return bool(2 * small.sum() < large.sum() and np.mean(small <= large) > 0.9)

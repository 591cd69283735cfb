"""Rows that hold a total, and rows that only seem to. Either mistake would spoil a site's sums."""

from collections.abc import Sequence

import numpy as np

from site_builder.errors import InputError
from site_builder.sources.model import Region
from site_builder.sources.sums import reported_in_all
from site_builder.sources.table import headers

# Small counts can equal the sum of the others by chance; this many cases do not.
_FEWEST_CASES = 50
_DAYS_THAT_AGREE = 0.8


def total_among(siblings: Sequence[Region]) -> Region | None:
    """The one that is the sum of the others, by its name ("Bayern gesamt") or by its counts."""
    largest = max(siblings, key=lambda region: float(np.nansum(region.reported)))
    others = [region for region in siblings if region is not largest]
    if len(others) < 2:
        return None
    if headers.says(largest.name, headers.TOTAL) or headers.fold(largest.name) in headers.ALL:
        return largest
    own = np.nan_to_num(largest.reported)
    rest = reported_in_all(others, largest.start, own.size)
    active = (own != 0) | (rest != 0)
    if own.sum() < _FEWEST_CASES or np.mean(own[active] == rest[active]) < _DAYS_THAT_AGREE:
        return None
    return largest


def refuse_remainder(
    parent: Region, children: Sequence[Region], where: str, *, row_per_case: bool
) -> None:
    """Cases whose district is left blank must not pass for the total of their state."""
    if not children:
        return
    known = ~np.isnan(parent.reported)
    own = parent.reported[known].sum()
    within = reported_in_all(children, parent.start, known.size)[known].sum()
    if row_per_case or own < within / 2:
        raise InputError(
            f"{where}: the rows of {parent.name!r} itself hold {own:,.0f} cases and the regions "
            f"within it {within:,.0f}, so they are not its total. If they are cases whose place "
            "is not known, name a region for them; 'Unknown' will do."
        )

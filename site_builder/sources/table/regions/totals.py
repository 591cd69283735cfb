"""Rows that hold a total, and rows that only seem to. Either mistake would spoil a site's sums."""

from collections.abc import Sequence

import numpy as np

from site_builder.arrays import Floats
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.model import Region
from site_builder.sources.sums import reported_in_all
from site_builder.sources.table import headers

# Small counts can equal the sum of the others by chance; this many cases do not.
_FEWEST_CASES = 50
_DAYS_THAT_AGREE = 0.8
# Room for cases of unknown place and for late corrections. A judgement, not a fit.
_NEARLY = 0.05
# Two independent Poisson counts lie within half a standard deviation of each other on 38% of
# days. Real counts scatter more, so they do so less often.
_CLOSE_IN_SD, _CLOSE_BY_CHANCE = 0.5, 0.383
_BEYOND_CHANCE = 1e-4  # how rarely a region may pass for a total; it takes 11 days to show


def total_among(siblings: Sequence[Region]) -> Region | None:
    """The one that is the sum of the others, by its name ("Bayern gesamt") or by its counts."""
    if len(siblings) < 3:
        return None
    for region in siblings:
        if headers.is_total(region.name):
            return region
    largest = max(siblings, key=lambda region: float(np.nansum(region.reported)))
    if headers.says(largest.name, headers.TOTAL) or headers.fold(largest.name) in headers.ALL:
        return largest
    others = [region for region in siblings if region is not largest]
    own = largest.reported
    rest = reported_in_all(others, largest.start, own.size)
    active = ~np.isnan(own) & ((own != 0) | (rest != 0))
    own, rest = own[active], rest[active]
    if own.sum() < _FEWEST_CASES:
        return None
    if np.mean(own == rest) >= _DAYS_THAT_AGREE:
        return largest
    if np.abs(own - rest).sum() >= _NEARLY * own.sum():
        return None
    if _share_their_noise(own, rest):
        return largest
    note(
        f"Warning: {largest.name!r} has about as many cases as the regions beside it together, "
        "and is kept as a region. If it is their total, add 'total' to its name."
    )
    return None


def _share_their_noise(own: Floats, rest: Floats) -> bool:
    """A city with half of all cases follows the others' curve; only a total follows their noise."""
    from scipy.special import bdtrc  # slow to import, and rarely needed

    both = (own > 0) & (rest > 0)
    own, rest = own[both], rest[both]
    deviation = np.abs(own - np.median(own / rest) * rest) / np.sqrt(own + rest)
    # One day is spent on the ratio: the day of the median is always close.
    close, days = np.count_nonzero(deviation < _CLOSE_IN_SD) - 1, own.size - 1
    chance_of_so_many = bdtrc(close - 1, days, _CLOSE_BY_CHANCE)
    return bool(chance_of_so_many < _BEYOND_CHANCE)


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

"""Regions that are the sum of others."""

from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np

from site_builder.arrays import Floats
from site_builder.sources.model import Kind, Region, on_calendar


def summed(
    region_id: str, name: str, parent: str | None, kind: Kind, parts: Sequence[Region]
) -> Region:
    """The sum of regions that share a calendar."""
    deaths = [part.deaths for part in parts if part.deaths is not None]
    return Region(
        region_id,
        name,
        parent,
        kind,
        parts[0].start,
        np.sum([part.reported for part in parts], axis=0),
        population=sum(part.population or 0 for part in parts) or None,
        deaths=np.sum(deaths, axis=0) if len(deaths) == len(parts) else None,
        parts=tuple(part.id for part in parts),
    )


def reported_in_all(regions: Iterable[Region], start: date, days: int) -> Floats:
    """Each day's published cases of regions with any calendars; an unknown count adds nothing."""
    total = np.zeros(days)
    for region in regions:
        total += np.nan_to_num(on_calendar(region.reported, region.start, start, days))
    return total

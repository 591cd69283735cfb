"""A region's series as the papers' authors had it: unrepaired, and cut at their last day."""

from datetime import date

import numpy as np

from site_builder.arrays import Floats
from site_builder.sources.model import Source, on_calendar


def published_cases(
    source: Source | None, region_id: str, first: date, last: date
) -> Floats | None:
    """The counts from ``first`` to ``last``, or None if the source does not reach that far."""
    region = source.by_id.get(region_id) if source else None
    if region is None or region.last_date < last:
        return None
    days = (last - first).days + 1
    return np.maximum(on_calendar(region.reported, region.start, first, days), 0.0)

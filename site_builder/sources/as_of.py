"""A source without what was reported after a date."""

import math
from dataclasses import fields, replace
from datetime import date
from typing import Any

import numpy as np

from site_builder.errors import InputError
from site_builder.sources.model import Region, Source


def cut(source: Source, as_of: date) -> Source:
    """Keep the report dates up to ``as_of``; of weekly totals, the weeks that had ended by then."""
    days = {region.id: _days_kept(region, as_of, source.weekly) for region in source.regions}
    if not any(days[region.id] for region in source.places):
        raise InputError(
            f"--as-of {as_of}: {source.id} has no {'whole week' if source.weekly else 'data'} "
            f"by then; it begins on {source.start}. Choose a later date."
        )

    def shortened(region: Region) -> Region:
        parent = region.parent
        while parent is not None and not days[parent]:
            parent = source.by_id[parent].parent
        series: dict[str, Any] = {
            field.name: values[: days[region.id]]
            for field in fields(region)
            if isinstance(values := getattr(region, field.name), np.ndarray)
        }
        parts = tuple(part for part in region.parts if days[part])
        return replace(region, parent=parent, parts=parts, **series)

    return replace(
        source,
        regions=tuple(shortened(region) for region in source.regions if days[region.id]),
        events=tuple(
            replace(event, last=min(event.last, as_of))
            for event in source.events
            if event.first <= as_of
        ),
    )


def _days_kept(region: Region, as_of: date, weekly: bool) -> int:
    dropped = max((region.last_date - as_of).days, 0)
    if weekly:  # the series ends on the last day of a week
        dropped = 7 * math.ceil(dropped / 7)
    return max(region.reported.size - dropped, 0)

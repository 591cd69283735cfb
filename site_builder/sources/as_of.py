"""A source as it stood on an earlier day."""

import math
from dataclasses import fields, replace
from datetime import date
from typing import Any

import numpy as np

from site_builder.errors import InputError
from site_builder.sources.model import Region, Source


def cut(source: Source, as_of: date) -> Source:
    """The source as its latest release up to ``as_of`` had it.

    Without such a release, keep today's counts for the dates up to ``as_of``; of weekly totals,
    for the weeks that had ended by then.
    """
    dates = tuple(day for day in source.release_dates if day <= as_of)
    then = [_as_released(region, as_of) for region in source.regions] if dates else []
    if not any(region.reported.size for region in then if region.listed):
        dates, then = (), [replace(region, releases=None) for region in source.regions]
    days = {region.id: _days_kept(region, as_of, source.weekly) for region in then}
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

    regions = tuple(shortened(region) for region in then if days[region.id])
    later = (source.last_date - max(region.last_date for region in regions)).days
    return replace(
        source,
        regions=regions,
        release_dates=dates,
        hindsight_days=0 if dates else source.hindsight_days + later,
        events=tuple(
            replace(event, last=min(event.last, as_of))
            for event in source.events
            if event.first <= as_of
        ),
    )


def _as_released(region: Region, as_of: date) -> Region:
    """Its counts of that day, up to the last date that had one. The caller cuts its deaths."""
    if region.releases is None:
        return region
    releases = region.releases.until(as_of)
    days = int(releases.day.max(initial=0)) - region.start.toordinal() + 1
    days = min(max(days, 0), region.reported.size)
    reported = releases.known_on(as_of, region.start, days)
    imported, sure = region.imported, region.sure_zeros
    if imported is not None:  # releases follow the cases alone, so these keep their final share
        final = region.reported[:days]
        share = np.divide(imported[:days], final, out=np.zeros(days), where=final > 0)
        imported = np.round(share * reported)
    if sure is not None:
        sure = (reported == 0) & (sure[:days] | (region.reported[:days] != 0))
    return replace(region, reported=reported, imported=imported, sure_zeros=sure, releases=releases)


def _days_kept(region: Region, as_of: date, weekly: bool) -> int:
    dropped = max((region.last_date - as_of).days, 0)
    if weekly:  # the series ends on the last day of a week
        dropped = 7 * math.ceil(dropped / 7)
    return max(region.reported.size - dropped, 0)

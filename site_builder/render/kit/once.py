"""Work on a region that holds no words, and so serves all languages."""

import functools
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from site_builder.analysis.places.activity import Activity, activity_of
from site_builder.analysis.regions.summary import RegionSummary
from site_builder.sources.model import Source

_Made = TypeVar("_Made")


@functools.lru_cache(maxsize=512)  # pages are written in batches, each in all languages
def _made_for(summary: RegionSummary) -> dict[Hashable, Any]:
    return {}


def once(summary: RegionSummary, key: Hashable, make: Callable[[], _Made]) -> _Made:
    known = _made_for(summary)
    if key not in known:
        known[key] = make()
    return cast(_Made, known[key])


def activity_once(source: Source, summary: RegionSummary) -> Activity | None:
    return once(summary, "activity", lambda: activity_of(source, summary))

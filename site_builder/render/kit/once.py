"""Work on a region that holds no words, and so serves all languages."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from site_builder.analysis.places.activity import Activity, activity_of
from site_builder.analysis.regions.summary import RegionSummary
from site_builder.sources.model import Source

_Made = TypeVar("_Made")
_made: WeakKeyDictionary[RegionSummary, dict[Hashable, Any]] = WeakKeyDictionary()


def once(summary: RegionSummary, key: Hashable, make: Callable[[], _Made]) -> _Made:
    """The result is kept for as long as the summary is."""
    known = _made.setdefault(summary, {})
    if key not in known:
        known[key] = make()
    return cast(_Made, known[key])


def activity_once(source: Source, summary: RegionSummary) -> Activity | None:
    return once(summary, "activity", lambda: activity_of(source, summary))

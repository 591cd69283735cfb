"""The parts of the world that the front page shows, each with the sources that cover it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from site_builder.analysis.places.directory import Directory, Reading, one_per_disease
from site_builder.render.kit.words.sentences import most_pressing_first
from site_builder.render.pages.overview import Overview

# While nothing is current, a source that has ended within this of the newest still says something.
_LATELY = timedelta(days=365)


@dataclass(frozen=True, eq=False)
class Panel:
    """One disease in one area."""

    overview: Overview
    whole: Reading
    parts: Sequence[Reading]  # the regions of the source's main level
    behind: frozenset[Reading]  # those among them that say nothing of the whole's week


@dataclass(frozen=True, eq=False)
class Area:
    panels: Sequence[Panel]

    @property
    def lead(self) -> Reading:
        return self.panels[0].whole

    @cached_property
    def readings(self) -> list[Reading]:
        return [panel.whole for panel in self.panels]

    @cached_property
    def current(self) -> list[Reading]:
        return [each for each in self.readings if each.current]


def areas_of(overviews: Sequence[Overview], directory: Directory) -> list[Area]:
    """Sources share an area if their totals are of the same place."""
    by_whole = {
        Reading(each.results, each.results.tops[0], directory.day): each
        for each in overviews
        if len(each.results.tops) == 1
    }
    wholes = [each for each in by_whole if each.source.status != "archive"]
    if by_whole and not any(each.current for each in wholes):
        newest = max(each.source.last_date for each in by_whole)
        wholes = [each for each in by_whole if newest - each.source.last_date <= _LATELY]
    grouped: dict[str, list[Reading]] = {}
    for whole in sorted(wholes, key=lambda each: not each.current):
        region, source = whole.region, whole.source
        key = region.place or (region.name if source.built_in else f"{source.id}/")
        grouped.setdefault(key, []).append(whole)
    return [
        Area([_panel(by_whole[whole], whole, directory) for whole in speaking])
        for speaking in map(most_pressing_first, map(one_per_disease, grouped.values()))
    ]


def _panel(overview: Overview, whole: Reading, directory: Directory) -> Panel:
    level = overview.results.main_level
    parts, behind = [], set()
    for summary in level.regions if level else ():
        own = Reading(overview.results, summary, directory.day)
        reading = _national(own, directory) if own.partial else own
        parts.append(reading)
        if reading.partial or not _alike(reading, whole):
            behind.add(reading)
    return Panel(overview, whole, parts, frozenset(behind))


def _national(partial: Reading, directory: Directory) -> Reading:
    speaking = directory.by_code[partial.region.place or ""].speaking
    return next((each for each in speaking if each.subject == partial.subject), partial)


def _alike(one: Reading, other: Reading) -> bool:
    """Whether both are of about the same week."""
    first, second = one.now.date, other.now.date
    return first is not None and second is not None and abs(first - second) < timedelta(weeks=2)

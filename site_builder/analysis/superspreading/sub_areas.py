"""The counts of a region's smallest areas side by side, as the dispersion estimate needs them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from site_builder.analysis.model import Dataset
from site_builder.arrays import Floats
from site_builder.sources.model import Region, Source, on_calendar

# Days that share one report have lost their own scatter. A weekend's worth hardly matters in a
# weekly sum; longer stretches and estimated counts would make the areas look alike.
_LONGEST_SPAN = 4


@dataclass(frozen=True, eq=False)
class AreaCounts:
    """A row per day and a column per area; NaN where unknown."""

    areas: Sequence[Region]
    start: date
    cases: Floats
    imported: Floats | None
    total: Floats  # of all areas, with the counts that are too smooth for ``cases``

    @property
    def last_date(self) -> date:
        return self.date_of(len(self.cases) - 1)

    def date_of(self, day: int) -> date:
        return self.start + timedelta(days=int(day))

    def day_of(self, when: date) -> int:
        return (when - self.start).days


def smallest_areas(source: Source, region: Region) -> list[Region]:
    """The places within ``region`` that have none within them."""
    return [
        area
        for child in source.children[region.id]
        for area in smallest_areas(source, child) or [child]
    ]


def area_counts(dataset: Dataset, areas: Sequence[Region]) -> AreaCounts:
    """The calendar is that of the areas, which may end long before their region's own series."""
    start = min(area.start for area in areas)
    days = (max(area.last_date for area in areas) - start).days + 1
    cases, imported, total = np.empty((days, len(areas))), None, np.zeros(days)
    for column, area in enumerate(areas):
        counts = dataset.repaired[area.id].counts
        cases[:, column] = on_calendar(_usable_cases(dataset, area), area.start, start, days)
        total += np.nan_to_num(on_calendar(counts.cases, area.start, start, days))
        if counts.imported is not None:
            imported = np.zeros(cases.shape) if imported is None else imported
            imported[:, column] = on_calendar(counts.imported, area.start, start, days)
    return AreaCounts(areas, start, cases, imported, total)


def _usable_cases(dataset: Dataset, area: Region) -> Floats:
    counts = dataset.repaired[area.id].counts
    if dataset.rules.raw:
        # A negative count is kept: setting it to 0 would leave the rebound that it corrects.
        return np.where((area.reported < 0) & (counts.cases == 0), area.reported, counts.cases)
    if counts.span is None:
        return counts.cases
    return np.where(counts.span > _LONGEST_SPAN, np.nan, counts.cases)

"""Each region's counts as they would have been repaired on earlier dates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from site_builder.analysis.model import Dataset
from site_builder.arrays import Floats
from site_builder.cleaning import clean
from site_builder.sources.model import Region, on_calendar


@dataclass(frozen=True, eq=False)
class PastCounts:
    """A row per origin and a column per day; the last column is the origin itself."""

    cases: Floats
    span: Floats


def past_counts(
    dataset: Dataset, regions: Sequence[Region], origins: Sequence[date], days: int, jobs: int = 1
) -> Iterator[tuple[Region, PastCounts]]:
    for region in regions:
        cases, span = np.full((2, len(origins), days), np.nan)
        for row, origin in enumerate(origins):
            end = max(region.day_of(origin) + 1 - dataset.rules.incomplete_days, 0)
            cleaned = clean(region.reported[:end])
            first = origin - timedelta(days - 1)
            cases[row] = on_calendar(cleaned.cases, region.start, first, days)
            span[row] = on_calendar(cleaned.span, region.start, first, days)
        yield region, PastCounts(cases, np.where(np.isnan(cases), np.inf, span))

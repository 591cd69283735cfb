"""What every source is read into: regions and their counts, as published."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.sources.releases import Releases

Status = Literal["live", "archive", "stale", "simulated"]
Measure = Literal["cases", "admissions", "detections", "deaths"]
Kind = Literal[
    "world", "country", "area", "state", "region", "province", "territory", "district", "city"
]


@dataclass(frozen=True, eq=False)
class Region:
    """One place and its daily series. All its arrays have one length and begin on ``start``."""

    id: str  # safe as a file name, and distinct within the source whatever the case
    name: str
    parent: str | None
    kind: Kind
    start: date
    reported: Floats  # new cases per report date; NaN is unknown, and revisions can be negative
    population: int | None = None
    deaths: Floats | None = None  # new deaths per report date, like ``reported``
    imported: Floats | None = None  # the part of ``reported`` that was infected elsewhere
    parts: tuple[str, ...] = ()  # for a sum: the regions whose repaired counts make it up
    listed: bool = True  # False for rows that count in a sum but are no place, such as ships
    country_code: str | None = None  # ISO 3166-1 alpha-2, where the region has one of its own
    sure_zeros: Bools | None = None  # zeros that the user vouches for, never repaired
    true_r: Floats | None = None  # known in a simulation only
    place: str | None = None  # ISO 3166 in small letters, such as "de" or "us-ca"
    releases: Releases | None = None  # how ``reported`` came to be, where that is known

    @property
    def last_date(self) -> date:
        return self.date_of(self.reported.size - 1)

    def date_of(self, day: int) -> date:
        return self.start + timedelta(days=int(day))

    def day_of(self, when: date) -> int:
        return (when - self.start).days


@dataclass(frozen=True)
class Event:
    """A period that charts mark, in ``region`` and all within it, or everywhere."""

    first: date
    last: date
    label: str
    region: str | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """One publisher's regions. A parent comes before the regions within it."""

    id: str
    name: str
    credit: str
    status: Status
    regions: tuple[Region, ...]
    url: str | None = None  # the publisher's page, for the credit
    # Weekly totals stand on the last day of their week in ``reported``, with NaN on the other six.
    weekly: bool = False
    events: tuple[Event, ...] = ()
    problems: tuple[str, ...] = ()  # why it is stale, for the log and the job's summary
    warnings: tuple[str, ...] = ()  # about its table, which the log has had already
    disease: str | None = None
    measure: Measure = "cases"
    out_of_season: bool = False  # its publisher pauses at this time of year
    release_dates: tuple[date, ...] = ()  # ascending; each region has the releases' changes
    # After --as-of without releases: how many days of later reports the counts already hold.
    hindsight_days: int = 0
    patience_days: int | None = None  # the age of ``last_date`` that is still normal
    off_season: tuple[tuple[int, int], tuple[int, int]] | None = None  # first and last month, day
    built_in: bool = False  # its name, note and regions are ours, to be translated
    note: str = ""  # for readers
    see_also: Mapping[str, str] = field(default_factory=dict)  # by place, a better kind of feed
    comparable_from: date | None = None  # earlier counts say nothing of what is high today
    by_onset: bool = False  # cases are dated by when they fell ill, not by when they were reported
    line_list: bool = False  # each case had a row of its own
    day_zero: date | None = None  # its table numbers the days from here, so its dates are made up

    @property
    def period_days(self) -> int:
        """The days that one published count covers."""
        return 7 if self.weekly else 1

    @property
    def faultless(self) -> bool:
        """Whether its counts cannot hold backlogs and missed reports, and so need no repairs."""
        return self.by_onset or self.line_list

    @cached_property
    def by_id(self) -> dict[str, Region]:
        return {region.id: region for region in self.regions}

    @cached_property
    def places(self) -> tuple[Region, ...]:
        """The regions that get a page."""
        return tuple(region for region in self.regions if region.listed)

    @cached_property
    def children(self) -> dict[str | None, list[Region]]:
        """The places directly within each place; those at the top are under None."""
        within: dict[str | None, list[Region]] = {None: []}
        within.update({region.id: [] for region in self.places})
        for region in self.places:
            within[region.parent].append(region)
        return within

    @cached_property
    def start(self) -> date:
        return min(region.start for region in self.regions)

    @cached_property
    def last_date(self) -> date:
        return max(region.last_date for region in self.regions)


def on_calendar(values: Floats, starts: date, first: date, days: int) -> Floats:
    """Move a series that begins on ``starts`` to ``days`` days from ``first``, padded with NaN."""
    moved = np.full(days, np.nan)
    offset = (starts - first).days
    begin, end = max(offset, 0), min(offset + values.size, days)
    if begin < end:
        moved[begin:end] = values[begin - offset : end - offset]
    return moved

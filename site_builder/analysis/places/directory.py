"""The site's results rearranged by place: what each source says of it, and which one speaks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from site_builder.analysis.places.activity import Activity, Step, activity_of
from site_builder.analysis.regions.summary import RegionSummary, Situation
from site_builder.analysis.results import Results
from site_builder.rt.trend import Trend
from site_builder.sources.model import Region, Source

# A weekly feed is up to 18 days old with nothing wrong. Older counts are not spoken of as today's.
CURRENT_DAYS = 21


@dataclass(frozen=True, eq=False)
class Reading:
    """What one source says of one region, seen from ``day``."""

    results: Results
    summary: RegionSummary
    day: date

    @property
    def source(self) -> Source:
        return self.results.source

    @property
    def region(self) -> Region:
        return self.summary.region

    @property
    def now(self) -> Situation:
        return self.summary.now

    @property
    def subject(self) -> str:
        """Readings of the same disease share it."""
        return self.source.disease or f"{self.source.id}/"

    @cached_property
    def activity(self) -> Activity | None:
        return activity_of(self.source, self.summary)

    @property
    def current(self) -> bool:
        """Whether it may be spoken of in the present."""
        source, now = self.source, self.now
        late = source.status == "stale" and not source.problems  # not just a failed download
        if late or source.status == "archive" or source.out_of_season:
            return False
        if now.date is None or now.cases is None:
            return False
        return (self.day - now.date).days <= CURRENT_DAYS

    @property
    def partial(self) -> bool:
        """Whether the source is known to hold only a small part of this place's counts."""
        return self.region.place in self.source.see_also

    @property
    def rising(self) -> bool:
        return self.now.trend >= Trend.LIKELY_GROWING

    @property
    def holiday_dip(self) -> bool:
        """Whether the count fell in a week of holidays, which may be all that the fall means."""
        now = self.now
        return (
            now.near_holidays and now.r is not None and (now.cases or 0) < (now.cases_before or 0)
        )

    @property
    def high(self) -> bool:
        return self.activity is not None and self.activity.step >= Step.HIGH


@dataclass(frozen=True, eq=False)
class Place:
    code: str
    readings: Sequence[Reading]  # the current ones first, and archives last

    @property
    def region(self) -> Region:
        """The one that gives the place its name."""
        return self.readings[0].region

    @property
    def source(self) -> Source:
        """That of ``region``."""
        return self.readings[0].source

    @property
    def archived(self) -> bool:
        return all(reading.source.status == "archive" for reading in self.readings)

    @cached_property
    def speaking(self) -> list[Reading]:
        """One reading for each disease."""
        return one_per_disease(self.readings)


class Directory:
    """Every place that has a code, by that code."""

    def __init__(self, everything: Sequence[Results], day: date) -> None:
        self.day = day
        found = defaultdict(list)
        for results in everything:
            seen = set()
            for summary in results.regions.values():
                # Should a table give a district its state's code, the state comes first.
                if (code := summary.region.place) and code not in seen:
                    seen.add(code)
                    found[code].append(Reading(results, summary, day))
        self.by_code = {code: Place(code, _in_order(readings)) for code, readings in found.items()}

    def of(self, source: Source, region: Region) -> Place | None:
        """The region's own place, or else the nearest around it, such as a district's state."""
        if region.place in self.by_code:
            return self.by_code[region.place]
        return self.of(source, source.by_id[region.parent]) if region.parent else None

    def around(self, place: Place) -> Place | None:
        """A state's country."""
        return self.by_code.get(place.code.rpartition("-")[0])

    def within(self, place: Place) -> list[Place]:
        """A country's states."""
        return [each for code, each in self.by_code.items() if code.startswith(f"{place.code}-")]


def _in_order(readings: Iterable[Reading]) -> list[Reading]:
    """Current ones first, in the site's order. Among the others, the newest come first."""

    def rank(reading: Reading) -> tuple[bool, bool, int]:
        age = (reading.day - (reading.now.date or date.min)).days
        return not reading.current, reading.source.status == "archive", age * (not reading.current)

    return sorted(readings, key=rank)


def one_per_disease(readings: Sequence[Reading]) -> list[Reading]:
    """Of two sources that are both current, or both not, the national one speaks."""
    best: dict[str, Reading] = {}
    for reading in sorted(readings, key=lambda each: (not each.current, not _is_national(each))):
        if not reading.partial:
            best.setdefault(reading.subject, reading)
    return [reading for reading in readings if reading in best.values()]


def _is_national(reading: Reading) -> bool:
    country = (reading.region.place or "")[:2]
    return all(top.region.place == country for top in reading.results.tops)

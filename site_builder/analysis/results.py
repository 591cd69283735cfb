"""All that the build has found for one source, as the pages receive it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from site_builder.analysis.forecasts.findings import Forecasts
from site_builder.analysis.model import Dataset
from site_builder.analysis.regions.levels import Level, levels_of, main_level
from site_builder.analysis.regions.summary import RegionSummary
from site_builder.analysis.superspreading.findings import Superspreading
from site_builder.arrays import Floats
from site_builder.config import Exclusion, SourceSettings
from site_builder.sources.model import Source
from site_builder.sources.shapes.boundaries import Boundaries


@dataclass(frozen=True, eq=False)
class Prepared:
    """A source that is ready to be estimated."""

    dataset: Dataset
    settings: SourceSettings
    death_delay: Floats | None
    exclusions: Mapping[str, list[Exclusion]]
    boundaries: Boundaries | None

    @property
    def source(self) -> Source:
        return self.dataset.source


@dataclass(frozen=True, eq=False)
class Results:
    prepared: Prepared
    regions: Mapping[str, RegionSummary]
    forecasts: Forecasts | None
    superspreading: Superspreading | None

    @property
    def source(self) -> Source:
        return self.prepared.source

    @cached_property
    def tops(self) -> list[RegionSummary]:
        return [self.regions[region.id] for region in self.source.children[None]]

    @cached_property
    def levels(self) -> list[Level]:
        return levels_of(self.source, self.regions)

    @cached_property
    def main_level(self) -> Level | None:
        return main_level(self.levels)

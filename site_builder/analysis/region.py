"""Everything that the site estimates for one region, day by day."""

from dataclasses import dataclass

import numpy as np

from site_builder.analysis.estimates import Estimates, estimate_region
from site_builder.analysis.model import Dataset, Repaired
from site_builder.arrays import Floats
from site_builder.cleaning.reliance import Reliance, reliance
from site_builder.parallel import seed_for
from site_builder.rt.trend import Trend, Trends
from site_builder.severity.fatality_ratio import FatalityRatio, case_fatality_ratio
from site_builder.sources.model import Region

MOST_GUESSED = 0.5  # of a week's days; beyond it the headline would describe our own repairs


@dataclass(frozen=True, eq=False)
class RegionSeries:
    region: Region
    repaired: Repaired
    reliance: Reliance
    trend: Trends  # as published: unknown where the week rests mostly on guessed counts
    estimates: Estimates | None = None  # None if estimating failed
    fatality: FatalityRatio | None = None


def analyse_region(
    dataset: Dataset, region: Region, death_delay: Floats | None, seed: int
) -> RegionSeries:
    repaired = dataset.repaired[region.id]
    estimates = estimate_region(dataset, region.id, seed)
    shares = reliance(repaired.notes, repaired.counts.span)
    trend = estimates.trend
    trend[(shares.guessed >= MOST_GUESSED) & (trend != Trend.TOO_FEW_CASES)] = Trend.UNKNOWN
    fatality = None
    if repaired.deaths is not None and death_delay is not None:
        # One seed for all regions, which lets them share the bootstrap's table.
        fatality = case_fatality_ratio(
            repaired.counts.cases, repaired.deaths, delay=death_delay, seed=seed_for(seed, "cfr")
        )
    return RegionSeries(region, repaired, shares, trend, estimates, fatality)


def counts_alone(dataset: Dataset, region: Region) -> RegionSeries:
    """What is left to publish of a region whose estimates failed."""
    repaired = dataset.repaired[region.id]
    trend = np.full(region.reported.size, Trend.UNKNOWN, dtype=np.uint8)
    return RegionSeries(region, repaired, reliance(repaired.notes, repaired.counts.span), trend)

"""Everything that the site estimates for one region, day by day."""

from dataclasses import dataclass, replace

import numpy as np

from site_builder.analysis.model import Dataset, Repaired
from site_builder.analysis.regions.estimates import Estimates, estimate_region
from site_builder.arrays import Bools, Floats
from site_builder.cleaning.reliance import Reliance, often_revised, reliance
from site_builder.cleaning.spikes import in_doubt
from site_builder.parallel import seed_for
from site_builder.rt.trend import Trend, Trends
from site_builder.severity.delays.fatality_ratio import FatalityRatio, case_fatality_ratio
from site_builder.sources.model import Region

_MOST_GUESSED = 0.5  # of a week's days


@dataclass(frozen=True, eq=False)
class RegionSeries:
    region: Region
    repaired: Repaired
    reliance: Reliance
    unreliable: Bools  # the days on which the headline would describe our own repairs
    trend: Trends  # as published: unknown on those days
    estimates: Estimates | None = None  # None if estimating failed
    fatality: FatalityRatio | None = None


def analyse_region(
    dataset: Dataset, region: Region, death_delay: Floats | None, seed: int
) -> RegionSeries:
    series = judged(dataset, region, estimate_region(dataset, region.id, seed))
    repaired = series.repaired
    if repaired.deaths is None or death_delay is None:
        return series
    # One seed for all regions, which lets them share the bootstrap's table.
    fatality = case_fatality_ratio(
        repaired.counts.cases, repaired.deaths, delay=death_delay, seed=seed_for(seed, "cfr")
    )
    return replace(series, fatality=fatality)


def judged(dataset: Dataset, region: Region, estimates: Estimates) -> RegionSeries:
    """The estimates with the trend as it is published. They must include the headline."""
    repaired = dataset.repaired[region.id]
    shares = reliance(repaired.notes, repaired.counts.span)
    faulty = (shares.guessed >= _MOST_GUESSED) | often_revised(
        region.reported, repaired.counts.cases, repaired.notes
    )
    trend = estimates.trend
    trend[faulty & (trend != Trend.TOO_FEW_CASES)] = Trend.UNKNOWN
    trend[in_doubt(repaired.notes)] = Trend.UNKNOWN  # the spike may be far from too few cases
    if estimates.jump is not None:
        trend[estimates.jump] = Trend.UNKNOWN
    return RegionSeries(region, repaired, shares, faulty, trend, estimates)


def counts_alone(dataset: Dataset, region: Region) -> RegionSeries:
    """What is left to publish of a region whose estimates failed."""
    repaired = dataset.repaired[region.id]
    trend = np.full(region.reported.size, Trend.UNKNOWN, dtype=np.uint8)
    shares = reliance(repaired.notes, repaired.counts.span)
    return RegionSeries(region, repaired, shares, shares.guessed >= _MOST_GUESSED, trend)

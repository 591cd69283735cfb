"""Superspreading in every region that has enough areas within it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.model import Dataset
from site_builder.analysis.superspreading.area_dispersion import AreaDispersion, estimate_areas
from site_builder.analysis.superspreading.depth import RegionDepth, in_depth
from site_builder.analysis.superspreading.sub_areas import area_counts, smallest_areas
from site_builder.dispersion import Flag
from site_builder.dispersion.flags import FEWEST_AREAS, is_masked, is_sound
from site_builder.dispersion.offspring import MIDDLE_RATE, REPORTING_RATES
from site_builder.parallel import seed_for
from site_builder.sources.model import Region, Source


@dataclass(frozen=True)
class Latest:
    """The latest r that may stand in a headline."""

    date: date
    reporting_rate: float
    r: float
    lo: float
    hi: float  # infinite if the data do not rule out that there is no superspreading
    high_counts: bool  # r is biased low
    dominant: Region | None  # the area that supplies over half of the scatter


@dataclass(frozen=True, eq=False)
class RegionDispersion:
    region: Region
    estimate: AreaDispersion
    latest: Latest | None
    # Why the areas' last reported day has no such r; None if it has one.
    withheld: Flag | None


@dataclass(frozen=True, eq=False)
class Superspreading:
    source: Source
    covid_presets: bool
    regions: Mapping[str, RegionDispersion]  # by id
    depths: Sequence[RegionDepth]  # of the regions that lie in no other with an estimate


def analyse(dataset: Dataset, seed: int) -> Superspreading | None:
    """None if no region has enough areas, or if the counts are weekly.

    Days that were rebuilt from weekly totals are smooth, and so hold no scatter to measure.
    """
    source = dataset.source
    areas = {
        region: within
        for region in source.places
        if region.kind != "world" and len(within := smallest_areas(source, region)) >= FEWEST_AREAS
    }
    if source.weekly or not areas:
        return None

    def work(region: Region) -> tuple[RegionDispersion, RegionDepth | None]:
        own_seed = seed_for(seed, source.id, region.id, "dispersion")
        counts = area_counts(dataset, areas[region])
        estimate = estimate_areas(counts, dataset.assumptions, REPORTING_RATES, own_seed)
        result = RegionDispersion(region, estimate, _latest(estimate), _withheld(estimate))
        outermost = source.by_id.get(region.parent or "") not in areas
        wanted = outermost and not is_masked(estimate.dispersion.flags).all()
        return result, in_depth(dataset, region, estimate, own_seed) if wanted else None

    done = [work(region) for region in areas]
    regions = {result.region.id: result for result, _ in done}
    depths = [found for _, found in done if found]
    return Superspreading(source, dataset.assumptions.covid_presets, regions, depths)


def _latest(estimate: AreaDispersion) -> Latest | None:
    dispersion = estimate.dispersion
    sound = np.flatnonzero(is_sound(dispersion.flags))
    if sound.size == 0:
        return None
    day, r = sound[-1], estimate.offspring[MIDDLE_RATE].r
    dominant = dispersion.dominant[day]
    return Latest(
        estimate.counts.date_of(day),
        MIDDLE_RATE,
        float(r.value[day]),
        float(r.lo[day]),
        float(r.hi[day]),
        bool(dispersion.flags[day] == Flag.HIGH_COUNTS),
        estimate.counts.areas[dominant] if dominant >= 0 else None,
    )


def _withheld(estimate: AreaDispersion) -> Flag | None:
    last = np.flatnonzero(np.isfinite(estimate.counts.cases).any(axis=1)).max(initial=0)
    flag = Flag(estimate.dispersion.flags[last])
    return flag if flag > Flag.HIGH_COUNTS else None

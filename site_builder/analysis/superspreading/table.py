"""Dispersion from a user's table, whose regions are the areas."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.model import Dataset
from site_builder.analysis.superspreading.area_dispersion import AreaDispersion, estimate_areas
from site_builder.analysis.superspreading.sub_areas import AreaCounts, area_counts
from site_builder.dispersion.flags import FEWEST_AREAS, days_needed
from site_builder.dispersion.resampling import Bounded
from site_builder.dispersion.wording import REASONS
from site_builder.errors import InputError
from site_builder.parallel import seed_for
from site_builder.sources.model import on_calendar
from site_builder.sources.table.regions.totals import total_among

# From here, after the first wave, the recursive bootstrap's paths stay near the data of 2020.
COVID_RECURSIVE_START = date(2020, 4, 15)
_DAYS_BEYOND_CHANCE = 20  # for so many totals to be even by chance is one in a million


@dataclass(frozen=True, eq=False)
class TableDispersion:
    estimate: AreaDispersion
    recursive: Bounded
    remarks: Sequence[str]


def estimate_table(
    dataset: Dataset, where: str, rates: Sequence[float], start: date | None, seed: int
) -> TableDispersion:
    """``start`` is that of the recursive bootstrap."""
    source = dataset.source
    if source.weekly:
        raise InputError(
            f"{where}: found weekly counts. Dispersion is measured from one generation to the "
            "next, which weekly totals do not show. Use daily counts."
        )
    areas, totals = list(source.regions), []
    while total := total_among(areas):
        areas.remove(total)
        totals.append(total)
    if len(areas) < FEWEST_AREAS:
        found = "1 region" if len(areas) == 1 else f"{len(areas)} regions"
        raise InputError(
            f"{where}: found {found}. Dispersion is measured "
            f"from the scatter between at least {FEWEST_AREAS}. Use a table by district, and name "
            "its column with --region-column."
        )
    counts = area_counts(dataset, areas)
    estimate = estimate_areas(counts, dataset.assumptions, rates, seed_for(seed, "areas"))
    dispersion = estimate.dispersion
    if len(counts.cases) < days_needed(dispersion.lag):
        raise InputError(
            f"{where}: found {len(counts.cases)} days. With a generation of {dispersion.lag} days, "
            f"a value needs {days_needed(dispersion.lag)}. Use a longer table."
        )
    first = _recursive_start(counts, start, dataset.assumptions.covid_presets)
    remarks = [f"Left out {region.name!r}, which is a total of other regions." for region in totals]
    return TableDispersion(
        estimate,
        dispersion.recursive_interval(first, seed=seed_for(seed, "paths")),
        [*remarks, *_remarks(estimate, dataset.assumptions.covid_presets)],
    )


def _recursive_start(counts: AreaCounts, given: date | None, covid: bool) -> int:
    if given is None:
        holds = covid and counts.start <= COVID_RECURSIVE_START <= counts.last_date
        return counts.day_of(COVID_RECURSIVE_START) if holds else 0
    if not counts.start <= given <= counts.last_date:
        raise InputError(
            f"--recursive-start: found {given}. "
            f"Choose a date from {counts.start} to {counts.last_date}."
        )
    return counts.day_of(given)


def _counted_twice(counts: AreaCounts) -> bool:
    """With districts and their states in one table, every day's total is even."""
    total, any_odd = np.zeros(len(counts.cases)), False
    for area in counts.areas:
        daily = np.nan_to_num(on_calendar(area.reported, area.start, counts.start, total.size))
        total += daily
        any_odd |= bool((daily % 2).any())
    return any_odd and np.unique(total).size > _DAYS_BEYOND_CHANCE and not (total % 2).any()


def _remarks(estimate: AreaDispersion, covid: bool) -> Iterator[str]:
    dispersion = estimate.dispersion
    flags = dispersion.flags[days_needed(dispersion.lag) - 1 :]
    yield (
        f"Using {len(estimate.counts.areas)} regions and a fixed {dispersion.lag}-day generation, "
        + (
            "as Braumann et al. do for COVID-19. For another disease give --generation-time."
            if covid
            else "the rounded mean."
        )
    )
    if _counted_twice(estimate.counts):
        yield (
            "Warning: every day's total is even, so the regions seem to overlap, as districts and "
            "their states would. The results are then wrong: keep the smallest regions only."
        )
    for flag, reason in REASONS.items():
        if days := np.count_nonzero(flags == flag):
            yield f"{flag.name.lower()} on {days} of {flags.size} days: {reason}"
    if days := np.count_nonzero(dispersion.dominant >= 0):
        yield (
            f"dominant_area on {days} of {flags.size} days: "
            "One region supplies over half of the scatter."
        )

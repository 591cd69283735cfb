"""What the page on superspreading shows of a region beyond its daily estimate."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from site_builder.analysis.model import Dataset
from site_builder.analysis.superspreading.area_dispersion import PROBABILITIES, AreaDispersion
from site_builder.analysis.superspreading.cluster_tracing import Tracing, growth_phase, trace
from site_builder.arrays import Bools, Floats, Ints
from site_builder.dispersion import FitTest, Flag, Offspring, fit_tests
from site_builder.dispersion.flags import is_masked, is_sound
from site_builder.dispersion.goodness_of_fit import rejections
from site_builder.dispersion.lorenz import cases_behind, transmission_share
from site_builder.dispersion.moments import ratio
from site_builder.dispersion.offspring import at_least
from site_builder.dispersion.resampling import Bounded
from site_builder.parallel import seed_for
from site_builder.rt.johnson.widening import widening
from site_builder.sources.model import Region, on_calendar

MOST_TRANSMISSION = 0.8
# Fractions of cases, closer together where the Lorenz curve is steep.
LORENZ_POINTS = np.linspace(0, 1, 61) ** 2
# People whom one case infects: none, 1, 2, 3 to 5, 6 to 19, and 20 or more.
GROUPS_FROM = (0, 1, 2, 3, 6, 20)
POISSON_GROUPS = np.asarray(-np.diff(gammainc(GROUPS_FROM, 1.0), append=0), np.float64)  # at R = 1
# Enough for bands in a chart. The means that the site states are exact.
_DRAWS = 1000
_EXAMPLE_DAYS = 56
_OFTEN = 0.25


@dataclass(frozen=True, eq=False)
class Typical:
    """Medians over the days that may stand in a headline, at one reporting rate."""

    r: float  # infinite if most days show no overdispersion
    r_adjusted: float
    # The rest follows from the adjusted value.
    behind_most: float  # the share of cases behind ``MOST_TRANSMISSION``
    lorenz: Floats  # at ``LORENZ_POINTS``
    groups: Floats  # the share of cases in each of ``GROUPS_FROM``, if R is 1


@dataclass(frozen=True, eq=False)
class Intervals:
    """R's intervals in an example period, with and without superspreading."""

    days: slice
    bands: Mapping[str, Bounded]  # "poisson", "day_centred", "single_day" and "recursive"
    widths: Mapping[str, float]  # each band's median width as a multiple of Poisson's
    momentum: float | None  # the same for the momentum model beside Cori's, if k is given


@dataclass(frozen=True, eq=False)
class RegionDepth:
    region: Region
    estimate: AreaDispersion
    typical_days: Ints
    typical: Mapping[float, Typical]  # by reporting rate; empty without such days
    probabilities: Mapping[str, Mapping[float, Floats]]  # by column name and reporting rate
    intervals: Intervals
    fits: Sequence[FitTest]
    tracing: Tracing | None

    @property
    def rejections(self) -> tuple[int, int]:
        return rejections(self.fits)

    @property
    def often_dominated(self) -> bool:
        """Whether the typical value owes much to single areas."""
        dominated = self.estimate.dispersion.dominant[self.typical_days] >= 0
        return bool(dominated.sum() > _OFTEN * dominated.size)

    @property
    def dominant(self) -> list[tuple[Region, Ints]]:
        """The areas that supply over half of the scatter, and on which days; most often first."""
        by_day, areas = self.estimate.dispersion.dominant, self.estimate.counts.areas
        columns = Counter(by_day[by_day >= 0].tolist()).most_common()
        return [(areas[column], np.flatnonzero(by_day == column)) for column, _ in columns]


def in_depth(dataset: Dataset, region: Region, estimate: AreaDispersion, seed: int) -> RegionDepth:
    """The estimate must have a day that is not masked."""
    dispersion, by_rate = estimate.dispersion, estimate.offspring
    masked = is_masked(dispersion.flags)
    # Leaving out the days without overdispersion would overstate it.
    counted = is_sound(dispersion.flags) | (dispersion.flags == Flag.NO_OVERDISPERSION)
    phase = growth_phase(estimate, dataset.assumptions.covid_presets)
    end = int(np.flatnonzero(counted if counted.any() else ~masked)[-1]) + 1
    example = phase or slice(max(end - _EXAMPLE_DAYS, 0), end)
    fits = fit_tests(estimate.counts.cases, dispersion.lag, seed=seed_for(seed, "fit"))
    return RegionDepth(
        region,
        estimate,
        np.flatnonzero(counted),
        {rate: _typical(own, counted) for rate, own in by_rate.items() if counted.any()},
        {
            name: {rate: own.probability(*ends) for rate, own in by_rate.items()}
            for name, ends in PROBABILITIES.items()
        },
        _intervals(dataset, region, estimate, example, seed),
        [test for test in fits if not masked[test.day]],
        trace(dispersion, phase, _DRAWS, seed) if phase else None,
    )


def _groups(r: float) -> Floats:
    if np.isinf(r):
        return POISSON_GROUPS
    size = np.array(r)
    return -np.diff([at_least(least, size, size / (size + 1)) for least in GROUPS_FROM], append=0)


def _typical(offspring: Offspring, days: Bools) -> Typical:
    r, adjusted = (
        float(np.median(np.nan_to_num(own.value[days], nan=np.inf)))
        for own in (offspring.r, offspring.r_adjusted)
    )
    lorenz = LORENZ_POINTS if np.isinf(adjusted) else transmission_share(LORENZ_POINTS, adjusted)
    behind_most = float(cases_behind(MOST_TRANSMISSION, adjusted))
    return Typical(r, adjusted, behind_most, lorenz, _groups(adjusted))


def _intervals(
    dataset: Dataset, region: Region, estimate: AreaDispersion, days: slice, seed: int
) -> Intervals:
    dispersion = estimate.dispersion
    bands = {
        "poisson": dispersion.poisson_interval(),
        "day_centred": estimate.day_centred,
        "single_day": estimate.single_day,
        "recursive": dispersion.recursive_interval(days.start, _DRAWS, seed_for(seed, "paths")),
    }
    width = {name: (band.hi - band.lo)[days] for name, band in bands.items()}
    widths = {name: _median(ratio(own, width["poisson"])) for name, own in width.items()}
    momentum = None
    if dataset.assumptions.k is not None:
        wider = widening(dataset.repaired[region.id].counts, dataset.assumptions).ratio
        first = estimate.counts.date_of(days.start)
        momentum = _median(on_calendar(wider, region.start, first, days.stop - days.start))
    return Intervals(days, bands, widths, momentum)


def _median(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else np.nan

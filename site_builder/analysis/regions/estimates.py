"""Run the estimators on a dataset's regions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from site_builder.analysis.holidays import holiday_days
from site_builder.analysis.model import Dataset
from site_builder.arrays import Bools, Floats
from site_builder.cleaning.spikes import from_jump, in_doubt
from site_builder.parallel import seed_for
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Assumptions, Estimate, Method
from site_builder.rt.trend import CUTS, Trends, trend

_ADDED_LATER = ("atlas_revised", "atlas_growth_rate")


@dataclass(frozen=True, eq=False)
class Estimates:
    """One region's estimates, on the same days as its counts."""

    cases: Floats
    by_method: Mapping[str, Estimate]
    generation: GenerationTimeLike = "hotz"
    holidays: Bools | None = None
    jump: Bools | None = None  # the last days, if the headline is withheld for ignoring a jump

    @property
    def headline(self) -> Estimate:
        return self.by_method[HEADLINE]

    @property
    def trend(self) -> Trends:
        """Each day's ``Trend``. The headline method must be among those that were run."""
        return trend(self.headline.extra["p_growing"], self.cases, self.generation)

    @property
    def columns(self) -> dict[str, Floats]:
        """The CSV columns in order: every method's R and bounds, then the by-products."""
        columns: dict[str, Floats] = {}
        for name, estimate in self.by_method.items():
            columns |= {name: estimate.r, f"{name}_lo": estimate.lo, f"{name}_hi": estimate.hi}
        for estimate in self.by_method.values():
            columns |= estimate.extra
        # Programs may read the first release's columns by position, so these go after them.
        return dict(sorted(columns.items(), key=lambda item: item[0].startswith(_ADDED_LATER)))


def applicable_methods(assumptions: Assumptions) -> list[Method]:
    """The methods that the data and the known parameters allow, in display order."""
    return [method for method in METHODS.values() if method.applies(assumptions)]


def estimate_region(
    dataset: Dataset, region_id: str, seed: int, methods: Iterable[Method] | None = None
) -> Estimates:
    """Run ``methods``, or all that apply. No result depends on what else is run."""
    counts, assumptions = dataset.repaired[region_id].counts, dataset.assumptions
    holidays = holiday_days(dataset, dataset.source.by_id[region_id])
    counts = replace(counts, holidays=holidays)
    by_method = {
        method.id: method.run(counts, assumptions, seed_for(seed, region_id, method.id))
        for method in (applicable_methods(assumptions) if methods is None else methods)
    }
    doubted, jump = in_doubt(dataset.repaired[region_id].notes), None
    if doubted.any():
        by_method = {name: _without(each, doubted) for name, each in by_method.items()}
    elif (jump := _ignored_jump(dataset, counts.cases, by_method.get(HEADLINE))) is not None:
        by_method[HEADLINE] = _without(by_method[HEADLINE], jump)
    return Estimates(counts.cases, by_method, assumptions.generation, holidays, jump)


def _ignored_jump(dataset: Dataset, cases: Floats, headline: Estimate | None) -> Bools | None:
    """The headline takes a lone jump for a reporting fault, which counts that are true lack."""
    if headline is None or not (dataset.source.faultless or dataset.rules.raw):
        return None
    jump = from_jump(cases, dataset.assumptions.weekly)
    return jump if jump.any() and headline.extra["p_growing"][jump][-1] <= CUTS[-1] else None


def _without(estimate: Estimate, days: Bools) -> Estimate:
    r, lo, hi = (np.where(days, np.nan, each) for each in (estimate.r, estimate.lo, estimate.hi))
    extra = {name: np.where(days, np.nan, each) for name, each in estimate.extra.items()}
    return replace(estimate, r=r, lo=lo, hi=hi, extra=extra)

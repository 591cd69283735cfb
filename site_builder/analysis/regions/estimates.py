"""Run the estimators on a dataset's regions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from site_builder.analysis.holidays import holiday_days
from site_builder.analysis.model import Dataset
from site_builder.arrays import Bools, Floats
from site_builder.parallel import seed_for
from site_builder.rt.generation_time import GenerationTimeLike
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Assumptions, Estimate, Method
from site_builder.rt.trend import Trends, trend

_ADDED_LATER = ("atlas_revised", "atlas_growth_rate")


@dataclass(frozen=True, eq=False)
class Estimates:
    """One region's estimates, on the same days as its counts."""

    cases: Floats
    by_method: Mapping[str, Estimate]
    generation: GenerationTimeLike = "hotz"
    holidays: Bools | None = None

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
    return Estimates(counts.cases, by_method, assumptions.generation, holidays)

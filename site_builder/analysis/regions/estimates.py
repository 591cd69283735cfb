"""Run the estimators on a dataset's regions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from site_builder.analysis.model import Dataset
from site_builder.arrays import Floats
from site_builder.parallel import seed_for
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Assumptions, Estimate, Method
from site_builder.rt.trend import Trends, trend


@dataclass(frozen=True, eq=False)
class Estimates:
    """One region's estimates, on the same days as its counts."""

    cases: Floats
    by_method: Mapping[str, Estimate]

    @property
    def headline(self) -> Estimate:
        return self.by_method[HEADLINE]

    @property
    def trend(self) -> Trends:
        """Each day's ``Trend``. The headline method must be among those that were run."""
        return trend(self.headline.extra["p_growing"], self.cases)

    @property
    def columns(self) -> dict[str, Floats]:
        """The CSV columns in order: every method's R and bounds, then the by-products."""
        columns: dict[str, Floats] = {}
        for name, estimate in self.by_method.items():
            columns |= {name: estimate.r, f"{name}_lo": estimate.lo, f"{name}_hi": estimate.hi}
        for estimate in self.by_method.values():
            columns |= estimate.extra
        return columns


def applicable_methods(assumptions: Assumptions) -> list[Method]:
    """The methods that the data and the known parameters allow, in display order."""
    return [method for method in METHODS.values() if method.applies(assumptions)]


def estimate_region(
    dataset: Dataset, region_id: str, seed: int, methods: Iterable[Method] | None = None
) -> Estimates:
    """Run ``methods``, or all that apply. No result depends on what else is run."""
    counts, assumptions = dataset.repaired[region_id].counts, dataset.assumptions
    by_method = {
        method.id: method.run(counts, assumptions, seed_for(seed, region_id, method.id))
        for method in (applicable_methods(assumptions) if methods is None else methods)
    }
    return Estimates(counts.cases, by_method)

"""The cluster-tracing scenarios of a region, in a period that suits them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.superspreading.area_dispersion import AreaDispersion
from site_builder.arrays import Bools, Floats
from site_builder.dispersion import Dispersion, Scenario, trace_clusters
from site_builder.dispersion.flags import is_sound
from site_builder.parallel import seed_for

PAPER_PERIOD = (date(2020, 8, 1), date(2020, 10, 31))
TRACING_RATES = (0.2, 0.5)
CLUSTER_SIZES = (20, 5)
_SHORTEST_DAYS, _LONGEST_DAYS = 28, 92
_LEAST_GROWTH = 2


@dataclass(frozen=True, eq=False)
class Tracing:
    days: slice  # on the areas' calendar
    observed: Floats  # the 7-day mean of reported cases
    # By reporting rate and cluster size. The size None is the same model without tracing.
    scenarios: Mapping[tuple[float, int | None], Scenario]

    def delay(self, rate: float, size: int) -> int | None:
        """Against the untraced model, as the observed curve would add the model's own error."""
        return self.scenarios[rate, size].delay(self.scenarios[rate, None].expected)

    def averted(self, rate: float, size: int) -> float:
        """The share of the last day's cases that tracing would have prevented."""
        traced, untraced = (self.scenarios[rate, own].expected[-1] for own in (size, None))
        return float(1 - traced / untraced)


def growth_phase(estimate: AreaDispersion, covid: bool) -> slice | None:
    """The paper's period for as long as r is sound, else the latest in which cases grew."""
    cases, sound = estimate.dispersion.cases, is_sound(estimate.dispersion.flags)
    first, last = (estimate.counts.day_of(day) for day in PAPER_PERIOD)
    if covid and 0 <= first < sound.size:
        last = min(last, first + int(np.append(sound[first:], False).argmin()) - 1)
        if _suits(cases, sound, first, last):
            return slice(first, last + 1)
    return latest_growth(cases, sound)


def trace(dispersion: Dispersion, days: slice, trials: int, seed: int) -> Tracing:
    scenarios = {
        (rate, size): trace_clusters(
            dispersion,
            days.start,
            days.stop - 1,
            rate,
            size,
            trials=trials,
            seed=seed_for(seed, "tracing", f"{rate}", f"{size}"),
        )
        for rate in TRACING_RATES
        for size in (None, *CLUSTER_SIZES)
    }
    return Tracing(days, dispersion.cases[days], scenarios)


def latest_growth(cases: Floats, sound: Bools) -> slice | None:
    """The latest 4 to 13 weeks of sound days in which cases at least doubled, trough to peak."""
    for last in np.flatnonzero(sound)[::-1].tolist():
        earliest = max(last - _LONGEST_DAYS + 1, np.flatnonzero(~sound[:last]).max(initial=-1) + 1)
        first = int(earliest + cases[earliest : last + 1].argmin())
        if _suits(cases, sound, first, last) and cases[last] == cases[first : last + 1].max():
            return slice(first, last + 1)
    return None


def _suits(cases: Floats, sound: Bools, first: int, last: int) -> bool:
    long_enough = last - first + 1 >= _SHORTEST_DAYS
    doubled = cases[last] >= _LEAST_GROWTH * cases[first]
    return bool(long_enough and doubled and sound[first : last + 1].all())

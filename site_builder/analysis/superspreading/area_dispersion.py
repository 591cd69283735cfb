"""The dispersion estimate of one set of areas, and the table in which it is published."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from site_builder.analysis.superspreading.sub_areas import AreaCounts
from site_builder.arrays import Floats
from site_builder.dispersion import Dispersion, Flag, Offspring, estimate_dispersion
from site_builder.dispersion.estimate import COVID_LAG
from site_builder.dispersion.moments import week_mean
from site_builder.dispersion.resampling import Bounded
from site_builder.rt.model import Assumptions

# How many others a case infects, by column name: the least and the most.
PROBABILITIES = {"prob_0": (0, 0), "prob_1_5": (1, 5), "prob_20_plus": (20, None)}


@dataclass(frozen=True, eq=False)
class AreaDispersion:
    """All arrays are on the calendar of ``counts``."""

    counts: AreaCounts
    dispersion: Dispersion
    offspring: Mapping[float, Offspring]  # by reporting rate
    single_day: Bounded
    day_centred: Bounded


def estimate_areas(
    counts: AreaCounts, assumptions: Assumptions, rates: Sequence[float], seed: int
) -> AreaDispersion:
    lag = assumptions.lag(COVID_LAG)
    dispersion = estimate_dispersion(counts.cases, lag, imported=counts.imported, seed=seed)
    return AreaDispersion(
        counts,
        replace(dispersion, cases=week_mean(counts.total)),
        {rate: dispersion.offspring(rate) for rate in rates},
        dispersion.single_day_interval(),
        dispersion.day_centred_interval(),
    )


def columns(
    estimate: AreaDispersion, labels: Sequence[str], recursive: Bounded | None = None
) -> dict[str, NDArray[Any]]:
    """A row for each day and reporting rate. ``labels`` name the areas."""
    by_rate = [_columns_at(estimate, own, labels, recursive) for own in estimate.offspring.values()]
    return {name: np.column_stack([own[name] for own in by_rate]).ravel() for name in by_rate[0]}


def _columns_at(
    estimate: AreaDispersion, offspring: Offspring, labels: Sequence[str], recursive: Bounded | None
) -> dict[str, NDArray[Any]]:
    dispersion, days = estimate.dispersion, len(estimate.counts.cases)
    main = {
        "R": estimate.single_day,
        "p": offspring.p,
        "r": offspring.r,
        "r_adjusted": offspring.r_adjusted,
    }
    notes = np.array([flag.name.lower() if flag else "" for flag in Flag], dtype=object)
    return {
        "date": (np.datetime64(estimate.counts.start) + np.arange(days)).astype(str),
        "p0": np.full(days, offspring.reporting_rate),
        **{name: bounded.value for name, bounded in main.items()},
        **_limits(main),
        **_limits({"R_recursive": recursive} if recursive else {}),
        "R_day": estimate.day_centred.value,
        **_limits({"R_day": estimate.day_centred}),
        **{name: offspring.probability(*ends) for name, ends in PROBABILITIES.items()},
        "variance": dispersion.moments.variance,
        "spread": dispersion.spread,
        "areas": dispersion.moments.areas,
        "cases_per_area": dispersion.moments.cases_per_area,
        "note": notes[dispersion.flags],
        "dominant_area": np.array([*labels, ""], dtype=object)[dispersion.dominant],
    }


def _limits(named: Mapping[str, Bounded]) -> dict[str, Floats]:
    """A limit that does not exist is left empty, as few programs would read "inf"."""
    return {
        f"{name}_{side}": np.where(np.isinf(limit), np.nan, limit)
        for name, bounded in named.items()
        for side, limit in (("lo", bounded.lo), ("hi", bounded.hi))
    }

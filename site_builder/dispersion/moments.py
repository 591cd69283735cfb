"""How weekly counts grow from one generation to the next, and how that scatters between areas."""

from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Bools, Floats

WEEK = 7
# Repaired counts need not be whole, and a fraction of a case as a divisor would swamp the scatter.
_ONE_CASE = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Generations:
    """Weekly sums by day and area. Both are 0 where the area is not usable on that day."""

    parents: Floats  # D: the week that ends one generation earlier
    children: Floats  # Y: the week that ends on the day
    usable: Bools

    def over_parents(self, values: Floats) -> Floats:
        return np.divide(values, self.parents, out=np.zeros(values.shape), where=self.usable)


@dataclass(frozen=True, eq=False)
class Moments:
    """The growth per generation and its scatter between areas, by report date.

    Attributes
    ----------
    areas
        How many areas are usable: both weeks are known, and the earlier one has a case.
    parents
        Their cases in the earlier week.
    day_mean
        The day's own R: cases in the later week for each case in the earlier one.
    mean, variance
        R and V, the mean and variance of the cases reported per case, averaged over 7 days.
    """

    areas: Floats
    parents: Floats
    day_mean: Floats
    mean: Floats
    variance: Floats

    @property
    def cases_per_area(self) -> Floats:
        return ratio(self.parents, self.areas)


def generations(counts: Floats, lag: int, imported: Floats | None = None) -> Generations:
    """Imported cases infect others, but are nobody's offspring here."""
    weeks = trailing_sum(counts, WEEK)
    children = weeks if imported is None else weeks - trailing_sum(imported, WEEK)
    parents = np.full(weeks.shape, np.nan)
    parents[lag:] = weeks[:-lag]
    usable = (parents >= _ONE_CASE) & (children >= 0)
    return Generations(np.where(usable, parents, 0), np.where(usable, children, 0), usable)


def moments(pairs: Generations) -> tuple[Moments, Floats]:
    """The moments, and each area's term of each day's variance: (Y - R·D)² / D."""
    areas = pairs.usable.sum(axis=1).astype(np.float64)
    parents = pairs.parents.sum(axis=1)
    day_mean = np.where(areas >= 2, ratio(pairs.children.sum(axis=1), parents), np.nan)
    scatter = pairs.over_parents((pairs.children - day_mean[:, None] * pairs.parents) ** 2)
    variance = week_mean(ratio(scatter.sum(axis=1), areas))
    return Moments(areas, parents, day_mean, week_mean(day_mean), variance), scatter


def trailing_sum(values: Floats, days: int) -> Floats:
    """Along the first axis; NaN if any of the days is unknown or lies before the start."""
    total = np.full(values.shape, np.nan)
    if len(values) >= days:
        total[days - 1 :] = values[days - 1 :]
        for back in range(1, days):
            total[days - 1 :] += values[days - 1 - back : -back]
    return total


def week_mean(values: Floats) -> Floats:
    return trailing_sum(values, WEEK) / WEEK


def ratio(top: Floats, bottom: Floats) -> Floats:
    """NaN unless the divisor is above 0."""
    quotient = np.full(top.shape, np.nan)
    np.divide(top, bottom, out=quotient, where=bottom > 0)
    return quotient

"""How often each interval holds the truth, by summing over the outcomes."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from site_builder.arrays import Floats
from site_builder.severity.model import Interval, Survey
from site_builder.severity.survey import proportion
from site_builder.severity.survey.intervals import METHODS

_RARE_COUNT = 1e-5
_MOST_OUTCOMES = 50
_FINEST_MASS = 2e-3

INTERVALS: dict[str, proportion.ProportionInterval] = {
    "bayes_jeffreys": proportion.jeffreys,
    "wilson": proportion.wilson,
    "lr_chi2": proportion.likelihood_ratio,
    "clopper_pearson": proportion.clopper_pearson,
    "wald": proportion.wald,
}


@dataclass(frozen=True, eq=False)
class Coverage:
    """One value for each true proportion."""

    covered: Floats
    relative_lo: Floats  # the mean lower end over the truth
    relative_hi: Floats


def coverage(method: str, n: int, truths: Floats, level: float = 0.95) -> Coverage:
    laws = [proportion.binomial_masses(n, truth) for truth in truths]
    all_counts = np.arange(max(counts[-1] for counts, _ in laws) + 1)
    ends = np.array(INTERVALS[method](all_counts, n, level))
    rows = []
    for truth, (counts, masses) in zip(truths, laws, strict=True):
        lo, hi = ends[:, counts.astype(np.int64)]
        covered = (lo <= truth) & (truth <= hi)
        rows.append((masses @ covered, masses @ lo / truth, masses @ hi / truth))
    return Coverage(*np.array(rows).T)


def ifr_coverage(method: str, truth: Survey, level: float = 0.95) -> float:
    """The share of repeats of a survey whose interval holds its IFR, to about 0.005.

    An undefined interval is a miss. The survey must have some tens of positives.
    """
    ifr = truth.ifr or 0.0
    deaths, of_deaths = _outcomes(truth.population, truth.deaths / truth.population)
    # Fewer positives come later, so that the rate rises along both axes.
    positives, of_positives = (a[::-1] for a in _outcomes(truth.tested, truth.prevalence))

    @functools.cache
    def interval(row: int, column: int) -> Interval:
        repeat = replace(truth, deaths=deaths[row], positives=int(positives[column]))
        return METHODS[method].interval(repeat, level)

    def reaches(row: int, column: int) -> bool:
        return (interval(row, column).hi or 0.0) >= ifr

    def overshoots(row: int, column: int) -> bool:
        return (interval(row, column).lo or 0.0) > ifr

    reached, overshot = (_mass_where(s, of_deaths, of_positives) for s in (reaches, overshoots))
    return reached - overshot


def _outcomes(n: int, p: float) -> tuple[Floats, Floats]:
    counts, masses = proportion.binomial_masses(n, p)
    likely = np.flatnonzero(masses > _RARE_COUNT)
    kept = likely[:: 1 + likely.size // _MOST_OUTCOMES]  # neighbours stand in for each other
    return counts[kept], masses[kept] / masses[kept].sum()


def _mass_where(holds: Callable[[int, int], bool], by_row: Floats, by_column: Floats) -> float:
    """``holds`` stays true along both axes, so two corners that agree settle a whole block."""

    def within(rows: range, columns: range) -> float:
        masses = by_row[rows].sum(), by_column[columns].sum()
        mass = float(masses[0] * masses[1])
        first, last = holds(rows[0], columns[0]), holds(rows[-1], columns[-1])
        if first == last or mass < _FINEST_MASS:
            return mass * (first + last) / 2
        row, column = len(rows) // 2, len(columns) // 2
        if row and (not column or holds(rows[-1], columns[0]) == last):
            return within(rows[:row], columns) + within(rows[row:], columns)
        return within(rows, columns[:column]) + within(rows, columns[column:])

    return within(range(by_row.size), range(by_column.size))

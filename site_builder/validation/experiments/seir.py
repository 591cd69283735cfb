"""Fraser's estimator on many SEIR epidemics whose R is known (Hotz et al. 2020)."""

from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Floats
from site_builder.rt import Estimate, fraser, generation_time
from site_builder.simulate.seir import LAST_DAY, simulate_seir

FIRST_JUDGED_DAY = 10  # earlier, the counts are too small for an asymptotic interval
_RUNS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class SeirStudy:
    """Means over all runs, by day."""

    coverage: Floats  # a withheld interval counts as a miss
    true_r: Floats
    from_infected: Floats
    from_infectious: Floats  # moved back by a day, the most common latent period


def seir_study(runs: int, seed: int) -> SeirStudy:
    rng = np.random.default_rng(seed)
    totals, known = np.zeros((2, 4, LAST_DAY + 1))
    for done in range(0, runs, _RUNS_AT_ONCE):
        epidemics = simulate_seir(min(_RUNS_AT_ONCE, runs - done), rng)
        estimate = estimate_runs(epidemics.infected)
        covered = (estimate.lo <= epidemics.true_r) & (epidemics.true_r <= estimate.hi)
        late = estimate_runs(epidemics.infectious, days_back=1)
        batch = np.stack((covered, epidemics.true_r, estimate.r, late.r))
        totals += np.nansum(batch, axis=1)
        known += np.count_nonzero(~np.isnan(batch), axis=1)
    return SeirStudy(*(totals / np.where(known > 0, known, np.nan)))


def estimate_runs(cases: Floats, days_back: int = 0) -> Estimate:
    """Apply `fraser` by run and day, in one call: empty days keep the runs from touching."""
    generation = generation_time("seir")
    runs, days = cases.shape
    spaced = np.pad(cases, ((0, 0), (0, generation.weights.size)))
    joined = fraser(spaced.ravel(), generation)
    kept = slice(days_back, days_back + days)
    r, lo, hi = (values.reshape(runs, -1)[:, kept] for values in (joined.r, joined.lo, joined.hi))
    return Estimate(r, lo, hi)

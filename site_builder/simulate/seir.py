"""The stochastic SEIR epidemic on which Hotz et al. (2020) validate their estimator."""

from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Floats

POPULATION = 1_000_000
FIRST_CASES = 100
LAST_DAY = 120
BASIC_R_FROM_DAY = {0: 2.5, 30: 0.7, 50: 1.3}
_ONSET, _RECOVERY = 1 / 3, 1 / 4  # the daily chances behind the generation time "seir"


@dataclass(frozen=True, eq=False)
class Epidemics:
    """Arrays by run and day."""

    infected: Floats  # newly latent; the first cases count on day 0
    infectious: Floats  # newly infectious
    true_r: Floats


def simulate_seir(runs: int, rng: np.random.Generator) -> Epidemics:
    """Simulate independent epidemics that meet a lockdown on day 30, eased on day 50."""
    infected, infectious, true_r = np.zeros((3, LAST_DAY + 1, runs))
    susceptible = np.full(runs, POPULATION - FIRST_CASES)
    latent, spreading = np.full(runs, FIRST_CASES), np.zeros(runs, dtype=np.int64)
    basic_r = BASIC_R_FROM_DAY[0]
    infected[0], true_r[0] = FIRST_CASES, basic_r
    for day in range(1, LAST_DAY + 1):
        basic_r = BASIC_R_FROM_DAY.get(day, basic_r)
        true_r[day] = basic_r * susceptible / POPULATION
        contact = basic_r * _RECOVERY / POPULATION
        infections = rng.binomial(susceptible, -np.expm1(spreading * np.log1p(-contact)))
        onsets = rng.binomial(latent, _ONSET)
        susceptible -= infections
        latent += infections - onsets
        spreading += onsets - rng.binomial(spreading, _RECOVERY)
        infected[day], infectious[day] = infections, onsets
    return Epidemics(infected.T, infectious.T, true_r.T)

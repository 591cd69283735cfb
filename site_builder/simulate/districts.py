"""Reported cases in many districts, with a known amount of superspreading."""

import numpy as np

from site_builder.arrays import Floats

ONE_STEP = 13  # the days that seven overlapping weeks cover


def simulate_districts(
    weekly_cases: Floats,
    reproduction: Floats,
    k: float,
    weights: Floats,
    rng: np.random.Generator,
    spread: float = 0.0,
) -> Floats:
    """Run a branching process in each district; a row per day and a column per district.

    ``weights[s]`` is the share of transmission at a lag of s days. For as many days as the longest
    lag the districts stay near ``weekly_cases``. Then comes a day for each ``reproduction``, which
    they share but for a lasting factor of their own with standard deviation ``spread``. A reported
    case has a negative binomial number of reported offspring of size ``k``, which is r over the
    reporting rate; infinite ``k`` means no superspreading.
    """
    own = rng.gamma(spread**-2, spread**2, weekly_cases.size) if spread else 1.0
    lead_in = weights.size - 1
    cases = np.zeros((lead_in + reproduction.size, weekly_cases.size))
    infectiousness = np.zeros(cases.shape)
    for day in range(len(cases)):
        if day < lead_in:
            expected = weekly_cases / 7
        else:
            pressure = weights[:0:-1] @ infectiousness[day - lead_in : day]
            expected = reproduction[day - lead_in] * own * pressure
        cases[day] = rng.poisson(expected)
        infectiousness[day] = cases[day] if np.isinf(k) else rng.gamma(k * cases[day], 1 / k)
    return cases


def fixed_lag(days: int) -> Floats:
    """The weights of a generation time that never varies, as Braumann et al. assume."""
    return np.append(np.zeros(days), 1.0)


def one_generation(
    districts: int, mean: float, k: float, spread: float, rng: np.random.Generator
) -> Floats:
    """The dispersion estimate's own model at R = 1, for its last day at a lag of ``ONE_STEP``.

    The lag is so long that no case is both among the parents and among their offspring.
    """
    sizes = district_sizes(districts, mean, rng)
    return simulate_districts(sizes, np.ones(ONE_STEP), k, fixed_lag(ONE_STEP), rng, spread)


def district_sizes(districts: int, mean: float, rng: np.random.Generator) -> Floats:
    """Weekly cases that vary about as much as the populations of Germany's districts."""
    sizes = rng.lognormal(0, 0.7, districts)
    return np.asarray(mean * sizes / sizes.mean())

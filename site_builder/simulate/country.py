"""An epidemic in the districts of a small country, with waves, superspreading and deaths."""

from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Floats, Ints
from site_builder.rt.generation_time import GenerationTime
from site_builder.simulate.renewal import Outbreaks

# The course that every region follows: days before the end, and daily cases per 100,000 people.
_WAVES = ((470, 7), (425, 8), (360, 60), (295, 12), (265, 13), (205, 110), (130, 14), (75, 45))
_PARTING_DAYS = 42  # before the end, when the regions take their own ways
_LEVEL_AT_PARTING = 30
_TURNING_DAYS = 6.0  # how gradually growth changes
# Left alone, superspreading would soon empty some districts and flood others. People react to
# the local level, which pulls a district's R back a little, and travellers bring a few cases.
_REACTION = 0.12
_TRAVELLERS = 0.01


@dataclass(frozen=True, eq=False)
class Districts:
    population: Floats
    region: Ints  # each district's index in ``final_growth``
    final_growth: Floats  # each region's growth rate per day in the last weeks


def simulate_country(
    districts: Districts, days: int, generation: GenerationTime, k: float, rng: np.random.Generator
) -> Outbreaks:
    """Run an outbreak per district. Offspring are negative binomial with dispersion ``k``."""
    oldest_first = generation.weights[:0:-1]
    past = oldest_first.size
    incidence = np.array([_course(past + days, growth, rng) for growth in districts.final_growth])
    planned = incidence[districts.region] * districts.population[:, None] / 100_000
    infections = np.round(planned)
    infectiousness, r = np.empty((2, planned.shape[0], days))
    for day in range(days):
        window, today = slice(day, day + past), day + past
        infectious = infectiousness[:, day] = infections[:, window] @ oldest_first
        usual = planned[:, window] @ oldest_first
        r[:, day] = planned[:, today] / usual * ((usual + 1) / (infectious + 1)) ** _REACTION
        offspring = r[:, day] * rng.gamma(k * infectious, 1 / k)
        infections[:, today] = rng.poisson(offspring + _TRAVELLERS * planned[:, today])
    return Outbreaks(infections[:, past:], infectiousness, r)


def _course(days: int, final_growth: float, rng: np.random.Generator) -> Floats:
    """A region's own version of the waves: a little earlier or later, higher or lower."""
    before_end, level = np.array(_WAVES, dtype=np.float64).T
    margin = int(4 * _TURNING_DAYS)
    at_margin = np.log(_LEVEL_AT_PARTING) + final_growth * (_PARTING_DAYS + margin)
    log_level = np.interp(
        np.arange(1 - days - margin, margin + 1),
        [*(rng.normal(0, 2, level.size) - before_end), -_PARTING_DAYS, margin],
        [*np.log(level * rng.lognormal(0, 0.12, level.size)), np.log(_LEVEL_AT_PARTING), at_margin],
    )
    bell = np.exp(-0.5 * (np.arange(-margin, margin + 1) / _TURNING_DAYS) ** 2)
    return np.asarray(np.exp(np.convolve(log_level, bell / bell.sum(), "valid")))


def deaths_after(cases: Floats, delay: Floats, fatality: float, rng: np.random.Generator) -> Floats:
    """Deaths for each row of ``cases``; ``delay[s]`` is the share that comes s days later."""
    due = np.array([np.convolve(row, delay)[: row.size] for row in cases])
    return np.asarray(rng.poisson(fatality * due), dtype=np.float64)


def pooled_r(outbreaks: Outbreaks, rows: Ints) -> Floats:
    """The true R of several districts together: each counts by its infectiousness."""
    # The smallest weight keeps R defined on days when nobody is infectious.
    weights = outbreaks.infectiousness[rows] + np.finfo(np.float64).eps
    return np.asarray(np.average(outbreaks.r[rows], axis=0, weights=weights))

"""The delay correction at work: on Switzerland's first wave, or else on a simulation."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.arrays import Floats
from site_builder.severity.delays.distributions import COVID_DELAYS, delayed
from site_builder.severity.delays.epidemic import LEAD_DAYS, Reconstruction
from site_builder.severity.delays.readout import Readout, correct_for_delay
from site_builder.sources.model import Source, on_calendar

SURVEY_DAY = 31  # of an imagined survey, for which the best delay is found
_START, _DAYS = date(2020, 3, 1), 107


@dataclass(frozen=True, eq=False)
class DelayExample:
    """Daily series that all begin on one day."""

    source: Source | None  # None for the simulation
    start: date
    cases: Floats
    deaths: Floats
    infections: Floats  # of the reported cases, reconstructed
    fitted_cases: Floats
    predicted_deaths: Floats  # from the cases alone, scaled to the observed total
    psi: Floats  # by survey day and delay
    readout: Readout


def delay_example(jhu: Source | None, seed: int) -> DelayExample:
    region = jhu.by_id.get("switzerland") if jhu else None
    if region and region.deaths is not None:
        cases, deaths = (
            np.maximum(on_calendar(series, region.start, _START, _DAYS), 0)
            for series in (region.reported, region.deaths)
        )
        # A build as of an early date lacks the end of the wave.
        if np.isfinite(cases[-1]) and (found := _worked(jhu, cases, deaths, seed)):
            return found
    simulated = _worked(None, *_simulated_wave(seed), seed)
    assert simulated is not None
    return simulated


def _simulated_wave(seed: int) -> tuple[Floats, Floats]:
    random, delays = np.random.default_rng(abs(seed)), COVID_DELAYS.from_infection()
    since_peak = np.arange(-LEAD_DAYS, _DAYS) - 15
    infections = 2500 / (np.exp(-0.25 * since_peak) + np.exp(0.06 * since_peak))
    cases = random.poisson(delayed(infections, delays.report))
    deaths = random.poisson(0.04 * delayed(infections, delays.death))
    return cases[LEAD_DAYS:].astype(np.float64), deaths[LEAD_DAYS:].astype(np.float64)


def _worked(source: Source | None, cases: Floats, deaths: Floats, seed: int) -> DelayExample | None:
    readout = correct_for_delay(cases, deaths, SURVEY_DAY, SURVEY_DAY, seed=seed)
    if isinstance(readout, str):
        return None
    epidemic = Reconstruction().fit(cases, COVID_DELAYS.from_infection())
    fatal = epidemic.fatal[LEAD_DAYS:]
    return DelayExample(
        source,
        _START,
        cases,
        deaths,
        epidemic.infections[LEAD_DAYS:],
        delayed(epidemic.infections, epidemic.delays.report)[LEAD_DAYS:],
        fatal * np.nansum(deaths) / fatal.sum(),
        epidemic.psi(np.arange(_DAYS)),
        readout,
    )

"""Outbreaks as surveillance sees them: late, by weekday, with holidays and errors that last."""

from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.rt.generation_time import GenerationTime
from site_builder.simulate import renewal

# Judgements, set to look like the German states' counts of COVID-19.
_DISPERSION = 0.5
_WEEKDAYS = np.array([1.1, 1.25, 1.25, 1.2, 1.1, 0.7, 0.4])
_DAILY_ERROR, _LASTING_ERROR, _ERROR_MEMORY = 0.07, 0.08, 0.7
_DAYS_BETWEEN_HOLIDAYS = 42, 85
_HOLIDAY_SHAPES = ((0,), (0, 3), (0, 1, 2, 7, 8))  # a lone day, Easter, and Christmas to New Year
_MISSED_ON_A_HOLIDAY = 0.3, 0.7
_MADE_UP = np.array([0.0, 0.15, 0.2, 0.1, 0.05])  # of the missed cases, by days after the holiday


@dataclass(frozen=True, eq=False)
class Surveyed:
    """A row for each outbreak, and a column for each day."""

    cases: Floats  # by date of report
    holidays: Bools
    r: Floats  # by date of infection


def simulate_surveillance(
    runs: int,
    days: int,
    level: float,
    generation: GenerationTime,
    delay: Floats,
    rng: np.random.Generator,
) -> Surveyed:
    """Outbreaks of about ``level`` cases a day. In every other one, R changes at once."""
    r = np.vstack(
        [renewal.changing_r(1, days, generation, rng, sudden=run % 2 == 0) for run in range(runs)]
    )
    infections = renewal.simulate(r, generation, level, rng, _DISPERSION).infections
    holidays = np.array([_holidays(days, rng) for _ in range(runs)])
    cases = np.empty((runs, days))
    for run in range(runs):
        due = np.convolve(
            np.append(np.full(delay.size - 1, level), infections[run]), delay, "valid"
        )
        due *= np.resize(np.roll(_WEEKDAYS, run), days) * _errors(days, rng)
        missed = due * holidays[run] * rng.uniform(*_MISSED_ON_A_HOLIDAY, days)
        cases[run] = rng.poisson(due - missed + np.convolve(missed, _MADE_UP)[:days])
    return Surveyed(cases, holidays, r)


def _errors(days: int, rng: np.random.Generator) -> Floats:
    lasting = rng.normal(0, _LASTING_ERROR, days)
    for day in range(1, days):
        fresh = np.sqrt(1 - _ERROR_MEMORY**2) * lasting[day]
        lasting[day] = _ERROR_MEMORY * lasting[day - 1] + fresh
    return np.exp(lasting + rng.normal(0, _DAILY_ERROR, days))


def _holidays(days: int, rng: np.random.Generator) -> Bools:
    starts = np.cumsum(rng.integers(*_DAYS_BETWEEN_HOLIDAYS, days)) - rng.integers(28)
    shapes = rng.integers(len(_HOLIDAY_SHAPES), size=days)
    marked = [
        start + offset
        for start, shape in zip(starts[starts < days], shapes, strict=False)
        for offset in _HOLIDAY_SHAPES[shape]
    ]
    return np.isin(np.arange(days), marked)

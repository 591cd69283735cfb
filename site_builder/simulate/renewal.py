"""Outbreaks from the renewal equation with a known R, and the ways they get reported."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.rt.generation_time import GenerationTime


@dataclass(frozen=True, eq=False)
class Outbreaks:
    """Simulated outbreaks: a row for each, and a column for each day."""

    infections: Floats
    infectiousness: Floats
    r: Floats

    @property
    def weekly_r(self) -> Floats:
        """R over the last 7 days, weighted by infectiousness: what cori and atlas estimate."""
        with np.errstate(invalid="ignore"):
            return _week_sums(self.r * self.infectiousness) / _week_sums(self.infectiousness)


def _week_sums(values: Floats) -> Floats:
    padded = np.pad(values, ((0, 0), (6, 0)), constant_values=np.nan)
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, 7, axis=1).sum(axis=2))


def simulate(
    r: ArrayLike,
    generation: GenerationTime,
    level: ArrayLike,
    rng: np.random.Generator,
    k: float = np.inf,
) -> Outbreaks:
    """Run an outbreak for each row of daily ``r``, after a past of ``level`` infections a day.

    Each case has a negative binomial number of offspring with dispersion ``k``; infinity gives
    Poisson offspring.
    """
    r = np.atleast_2d(np.asarray(r, dtype=np.float64))
    oldest_first = generation.weights[:0:-1]
    past = oldest_first.size
    infections = np.empty((r.shape[0], past + r.shape[1]))
    infections[:, :past] = np.reshape(level, (-1, 1))
    infectiousness = np.empty_like(r)
    for day in range(r.shape[1]):
        infectious = infectiousness[:, day] = infections[:, day : day + past] @ oldest_first
        if np.isfinite(k):
            infectious = rng.gamma(k * infectious, 1 / k)
        infections[:, past + day] = rng.poisson(r[:, day] * infectious)
    return Outbreaks(infections[:, past:], infectiousness, r)


def changing_r(
    runs: int, days: int, generation: GenerationTime, rng: np.random.Generator, sudden: bool = True
) -> Floats:
    """Paths of R that change every 2 to 6 weeks, at once or gradually.

    Each change steers back towards the starting level, so that an outbreak keeps its size.
    """
    paths = np.empty((runs, days))
    for path in paths:
        day, log_size, log_r = 0, 0.0, 0.0
        while day < days:
            length = int(rng.integers(14, 43))
            goal = rng.uniform(0.2, 1.2) * (rng.choice((-1, 1)) if day == 0 else -np.sign(log_size))
            aim = np.clip((goal - log_size) / length * generation.mean, -0.5, 0.5)
            stretch = np.full(length, aim)
            if not sudden:
                stretch[:14] = np.linspace(log_r, aim, 14)
            path[day : day + length] = np.exp(stretch[: days - day])
            day, log_size, log_r = day + length, log_size + stretch.sum() / generation.mean, aim
    return paths


def report(
    infections: Floats,
    rng: np.random.Generator,
    weekdays: ArrayLike = (1.0,) * 7,
    noise: float = 0.0,
) -> Floats:
    """Count infections with a weekday pattern, and a day-level error whose sd is ``noise``."""
    pattern = np.asarray(weekdays, dtype=np.float64)
    expected = infections * np.resize(pattern / pattern.mean(), infections.shape[-1])
    if noise > 0:
        expected = expected * rng.gamma(noise**-2, noise**2, infections.shape)
    return np.asarray(rng.poisson(expected), dtype=np.float64)


def in_batches(cases: Floats, report_days: tuple[int, ...]) -> Floats:
    """Hold one series' cases back until the next of the weekdays ``report_days`` (day 0 is 0)."""
    days = np.flatnonzero(np.isin(np.arange(cases.size) % 7, report_days))
    reported = np.zeros(cases.size)
    reported[days] = np.diff(np.cumsum(cases)[days], prepend=0.0)
    return reported


def in_weekly_totals(cases: Floats) -> Floats:
    """One series as a weekly source gives it: totals on each week's last day, NaN elsewhere."""
    return np.where(np.arange(cases.size) % 7 == 6, in_batches(cases, (6,)), np.nan)

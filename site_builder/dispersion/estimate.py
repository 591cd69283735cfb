"""Estimate superspreading from the scatter of growth between areas (Braumann et al. 2021)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats, Ints
from site_builder.dispersion.arguments import as_area_counts, require_whole
from site_builder.dispersion.differences import fit_line
from site_builder.dispersion.flags import dominant_areas, flag_days, is_masked
from site_builder.dispersion.moments import Moments, generations, moments, week_mean
from site_builder.dispersion.offspring import Offspring, offspring
from site_builder.dispersion.r_intervals import exact_interval, recursive_interval
from site_builder.dispersion.resampling import Bounded, Excess, resample
from site_builder.errors import InputError

COVID_LAG = 4


@dataclass(frozen=True, eq=False)
class Dispersion:
    """What the areas' counts say on each report date; NaN on masked days.

    Attributes
    ----------
    lag
        The days from one generation to the next.
    cases
        The 7-day mean of all areas' cases together.
    moments
        R and the variance V of the cases reported per case.
    spread
        The standard deviation of R between areas.
    flags
        Each day's `Flag`, as an integer.
    dominant
        The column of the area that supplies over half of V, or -1.
    """

    lag: int
    cases: Floats
    moments: Moments
    spread: Floats
    flags: Ints
    dominant: Ints
    _excess: Excess

    def offspring(self, reporting_rate: float) -> Offspring:
        """The offspring distribution, if that share of infections is reported."""
        return offspring(self._excess, reporting_rate)

    def day_centred_interval(self) -> Bounded:
        """Each day's own R with its 95% interval. This one keeps its coverage as R changes."""
        return exact_interval(self.moments.day_mean, self.moments.variance, self.moments.parents)

    def poisson_interval(self) -> Bounded:
        """The day-centred interval as it would be without superspreading."""
        return exact_interval(self.moments.day_mean, self.moments.day_mean, self.moments.parents)

    def single_day_interval(self) -> Bounded:
        """The paper's first bootstrap, around the 7-day mean of R, which lags by three days."""
        return exact_interval(self.moments.mean, self.moments.variance, self.moments.parents)

    def recursive_interval(self, start: int = 0, paths: int = 10_000, seed: int = 0) -> Bounded:
        """The paper's second bootstrap. Its paths drift, so its width depends on day ``start``."""
        require_whole("start", start, 0)
        require_whole("paths", paths, 40)
        require_whole("seed", seed, 0)
        return recursive_interval(self.moments, self.lag, start, paths, seed)


def estimate_dispersion(
    counts: ArrayLike,
    lag: int = COVID_LAG,
    *,
    imported: ArrayLike | None = None,
    mask: bool = True,
    draws: int = 999,
    seed: int = 0,
) -> Dispersion:
    """Estimate how unevenly cases infect others, from how growth scatters between areas.

    Parameters
    ----------
    counts
        New cases, with a row for each consecutive day and a column for each area; NaN where
        unknown. Negative counts are used as they are.
    lag
        The generation time in whole days. A value needs ``lag + 13`` days of counts.
    imported
        The part of ``counts`` that was infected elsewhere.
    mask
        Whether to withhold days with too few areas or cases, or too many negative counts.
    draws
        How often to resample the areas for the limits of p and r; 0 for no limits.
    seed
        For those draws.

    Returns
    -------
    Dispersion
        Call its ``offspring`` for p and r at a reporting rate.
    """
    cases = as_area_counts(counts)
    require_whole("lag", lag, 1)
    require_whole("draws", draws, 0)
    require_whole("seed", seed, 0)
    arrivals = None if imported is None else as_area_counts(imported, "imported")
    if arrivals is not None and arrivals.shape != cases.shape:
        raise InputError(f"imported: expected the shape {cases.shape}, found {arrivals.shape}.")

    pairs = generations(cases, lag, arrivals)
    found, scatter = moments(pairs)
    flags = flag_days(cases, lag, found)
    if mask:
        keep = np.where(is_masked(flags), np.nan, 1)
        day_mean, mean, variance = keep * (found.day_mean, found.mean, found.variance)
        found = replace(found, day_mean=day_mean, mean=mean, variance=variance)
    line = fit_line(pairs, scatter, found)
    return Dispersion(
        lag=lag,
        cases=week_mean(np.nansum(cases, axis=1)),
        moments=found,
        spread=np.sqrt(line.slope),
        flags=flags,
        dominant=dominant_areas(scatter, found),
        _excess=resample(pairs, scatter, found, line, draws, seed),
    )

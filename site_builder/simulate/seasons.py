"""A disease that returns each year, and weekly counts that come in late."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Floats

YEAR = 365.25


@dataclass(frozen=True)
class Season:
    """A usual year's wave."""

    peak_day: int  # from the start of the year
    peak: float  # cases per person and day
    rise_days: float  # the standard deviations of its two flanks
    fall_days: float
    floor: float  # what is left between waves, as a share of the peak


def seasonal_rates(
    season: Season, sizes: Sequence[float], regions: int, days: int, rng: np.random.Generator
) -> Floats:
    """Expected cases per person, by region and day. ``sizes`` scales each year's wave.

    A wave comes earlier or later each year, and reaches the regions at different times and heights.
    """
    day = np.arange(days)
    rates = np.zeros((regions, days))
    for year, size in enumerate(sizes):
        peak_day = year * YEAR + season.peak_day + rng.normal(0, 7) + rng.normal(0, 8, (regions, 1))
        flank = np.where(day < peak_day, season.rise_days, season.fall_days)
        height = size * rng.lognormal(0, 0.2, (regions, 1))
        rates += height * np.exp(-0.5 * ((day - peak_day) / flank) ** 2)
    ripples = np.sin(day / rng.uniform(12, 20, (regions, 1)) + rng.uniform(0, 7, (regions, 1)))
    return season.peak * (rates + season.floor * np.exp(0.25 * ripples))


def implied_r(expected: Floats, weights: Floats) -> Floats:
    """The R by which the renewal equation gives these cases; NaN for the first generation."""
    r: Floats = expected / np.convolve(expected, weights)[: expected.size].clip(1e-12)
    r[: weights.size] = np.nan
    return r


def reported_late(final: Floats, completeness: Sequence[float], rng: np.random.Generator) -> Floats:
    """The counts at each age, the youngest first and ``final`` last, along a new first axis.

    ``completeness`` is the share usually known at each age. Some weeks are slower than others.
    """
    slowness = rng.lognormal(0, 0.2, final.shape)
    known, later_share = [final], np.ones(final.shape)
    for usual in reversed(completeness):
        share = usual**slowness
        known.append(rng.binomial(known[-1].astype(np.int64), share / later_share).astype(float))
        later_share = share
    return np.array(known[::-1])

"""Intervals from resampling whole areas, with the same draws on every day.

Every statistic is a function of sums over areas, so all draws and days are one matrix product.
To keep that form, the line that takes out differences between areas is refitted in each draw with
the weights and residuals of the data, which is exact to first order.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from site_builder.arrays import Floats
from site_builder.dispersion.differences import SAME_SIZE, Line
from site_builder.dispersion.moments import WEEK, Generations, Moments, ratio, week_mean

_TAIL = 0.025
_MOST_JACKKNIFE_GROUPS = 100
_BLOCK_DAYS = 128  # keeps the arrays of draws in the processor's cache


@dataclass(frozen=True, eq=False)
class Bounded:
    """A value for each day, with the limits of its 95% interval."""

    value: Floats
    lo: Floats
    hi: Floats


@dataclass(frozen=True, eq=False)
class Excess:
    """Variance beyond Poisson's. Unlike r, these pass smoothly through 0 where there is none."""

    per_mean: Bounded  # (V - R) / R, which gives p
    per_square: Bounded  # (V - R) / R², which gives r
    adjusted: Bounded  # (V' - R) / R², which gives the adjusted r


def resample(
    pairs: Generations, scatter: Floats, found: Moments, line: Line, draws: int, seed: int
) -> Excess:
    """The limits are NaN if there are no ``draws``."""
    values = _excess(found.mean, found.variance, line.intercept)
    limits = np.full((len(values), 2, found.mean.size), np.nan)
    times_drawn = _times_drawn(pairs.parents.shape[1], draws, seed)
    for first in range(WEEK - 1, found.mean.size if draws else 0, _BLOCK_DAYS):
        days = slice(first, first + _BLOCK_DAYS)
        if np.isnan(found.mean[days]).all():
            continue
        weeks = slice(first - WEEK + 1, days.stop)
        block = Generations(pairs.parents[weeks], pairs.children[weeks], pairs.usable[weeks])
        fitted = Line(line.intercept[days], line.slope[days])
        per_mean, per_square, adjusted = replicates(block, scatter[weeks], fitted, times_drawn)
        reach = _reach(found.areas[days])
        limits[0, :, days] = _accelerated_limits(values[0][days], per_mean, draws, reach)
        limits[1, :, days] = _accelerated_limits(values[1][days], per_square, draws, reach)
        # The line is cut off at no differences, a kink that misleads the acceleration. And where
        # the draws allow no differences, whatever the plain estimate allows is possible too.
        lo, hi = _quantiles(values[2][days], adjusted[:, :draws], ndtr(reach))
        maybe_alike = (adjusted == per_square)[:, :draws].mean(axis=1) > _TAIL
        limits[2, :, days] = lo, np.where(maybe_alike, np.maximum(hi, limits[1, 1, days]), hi)
    return Excess(*(Bounded(value, *limit) for value, limit in zip(values, limits, strict=True)))


def _times_drawn(areas: int, draws: int, seed: int) -> Floats:
    """A row per area; a column per draw, then one for each group that a jackknife leaves out."""
    picked = np.random.default_rng(seed).integers(areas, size=(areas, draws))
    cells = (picked * draws + np.arange(draws)).ravel()
    drawn = np.bincount(cells, minlength=areas * draws).reshape(areas, draws)
    groups = min(areas, _MOST_JACKKNIFE_GROUPS)
    kept = np.arange(areas)[:, None] % groups != np.arange(groups)
    return np.hstack((drawn, kept)).astype(np.float64)


def _excess(mean: Floats, variance: Floats, adjusted: Floats) -> tuple[Floats, Floats, Floats]:
    square = mean**2
    return (
        ratio(variance - mean, mean),
        ratio(variance - mean, square),
        ratio(adjusted - mean, square),
    )


def replicates(
    pairs: Generations, scatter: Floats, line: Line, times_drawn: Floats
) -> tuple[Floats, Floats, Floats]:
    """The fields of `Excess` by day and draw. The data begin six days before ``line`` does."""
    children = pairs.children @ times_drawn
    day_mean = ratio(children, pairs.parents @ times_drawn)
    squares = pairs.over_parents(pairs.children**2) @ times_drawn - day_mean * children
    mean = week_mean(day_mean)[WEEK - 1 :]
    variance = week_mean(ratio(squares, pairs.usable @ times_drawn))[WEEK - 1 :]

    w, wd, wdd, we, wde = _weighted_sums(pairs, scatter, line) @ times_drawn
    slope = ratio(w * wde - wd * we, w * wdd * (1 - SAME_SIZE) - wd * wd)
    return _excess(mean, variance, np.where(slope > 0, ratio(we - slope * wd, w), variance))


def _weighted_sums(pairs: Generations, scatter: Floats, line: Line) -> Floats:
    """Each area's part in the normal equations of each day's line."""
    days = line.slope.size
    sums = np.zeros((5, days, scatter.shape[1]))
    for pooled in (slice(first, first + days) for first in range(WEEK)):
        size, term = pairs.parents[pooled], scatter[pooled]
        fit = line.intercept[:, None] + line.slope[:, None] * size
        weight = np.divide(1, fit**2, out=np.zeros(fit.shape), where=(size > 0) & (fit > 0))
        sums += (weight, weight * size, weight * size**2, weight * term, weight * size * term)
    return sums


def _reach(areas: Floats) -> Floats:
    """Normal scores of both limits, widened as few areas require (Hesterberg 2015)."""
    many = np.maximum(areas, 2)
    return np.outer([-1, 1], stdtrit(many - 1, 1 - _TAIL) * np.sqrt(many / (many - 1)))


def _accelerated_limits(value: Floats, redone: Floats, draws: int, reach: Floats) -> Floats:
    """Bias-corrected and accelerated (Efron 1987), since a variance is far from symmetric."""
    drawn, left_out = redone[:, :draws], redone[:, draws:]
    below = (drawn < value[:, None]).sum(axis=1)
    bias = ndtri((below + 0.5) / (np.isfinite(drawn).sum(axis=1) + 1))
    influence = left_out.mean(axis=1, keepdims=True) - left_out
    squared = influence**2
    skew = np.nan_to_num(ratio((squared * influence).sum(axis=1), squared.sum(axis=1) ** 1.5))
    shifted = bias + reach
    return _quantiles(value, drawn, ndtr(bias + shifted / np.maximum(1 - skew / 6 * shifted, 1e-3)))


def _quantiles(value: Floats, drawn: Floats, levels: Floats) -> Floats:
    known = np.maximum(np.isfinite(drawn).sum(axis=1), 1)
    rank = np.clip(np.rint(levels * (known + 1)).astype(np.int64) - 1, 0, known - 1)
    lo, hi = np.sort(drawn, axis=1)[np.arange(value.size), rank]  # NaN is sorted last
    return np.array([np.minimum(lo, value), np.maximum(hi, value)])

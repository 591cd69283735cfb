"""How noisy a region's counts are, learned from its own past.

A day's count has the relative variance  1 / expected + clustering / level + reporting.  The first
term is Poisson's, the second comes from cases that arrive in clusters, and the third from errors
in proportion to the count. The two unknowns differ in how they change as an epidemic grows, so
they are learned together, by a Bayesian filter on a grid that allows them to change.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Floats
from site_builder.jit import kernel
from site_builder.rt.headline.contrasts import CLUSTERING, CONTRAST, DAYS, POISSON, REPORTING

_Singles = NDArray[np.float32]  # the grid needs no more, and twice as many fit one instruction

_CHANGE_A_DAY = 0.003  # the chance that the noise is drawn afresh from the prior
_TAIL = 5.8  # of the Student t likelihood with 7 degrees of freedom, scaled to normal errors
_JUMP_WEIGHT = 0.3  # the square root of the odds that a contrast holds a holiday or a jump of R
_JUMP_VARIANCE = 0.15  # the scale of their Cauchy distribution, squared
_OUTLIER = 3.0  # standard deviations
_DRIFT_A_DAY = 0.06  # between weekly totals, a quarter of a contrast's variance is put down to R
_DOUBT = 0.28  # how the 97.5% quantile's log grows with the variance of the log variance
_KEPT_A_DAY = 0.994  # of what is known about persistence: a memory of half a year
_FEWEST_PAIRS = 14
_CLIP = 1.2  # standard deviations
_CLIPPED_CORRELATION = -0.43  # of successive contrasts, when errors are independent
_MOST_AUTOCORRELATION = 0.35
_MOST_LASTING = 0.1**2  # larger errors come from single days


class Noise(NamedTuple):
    """What is known on each day. The first two are raised to allow for the doubt about them."""

    clustering: Floats
    reporting: Floats
    overdispersion: Floats  # the variance of a day's count over its mean


def _grid() -> tuple[_Singles, _Singles, _Singles]:
    """Every pair of clustering and reporting variance, and a wide prior over the pairs."""
    clustering = np.concatenate(([0.0], 0.5 * 2.0 ** np.arange(11)))
    reporting = np.concatenate(([0.0], 1e-4 * 2.0 ** np.arange(15)))
    by_clustering = np.exp(-0.5 * (np.log(np.maximum(clustering, 0.25) / 2) / 2.2) ** 2)
    by_reporting = np.exp(-0.5 * (np.log(np.maximum(reporting, 5e-5) / 0.008) / 2.3) ** 2)
    by_clustering[0] *= 3  # each 0 stands for all that is below the grid
    by_reporting[0] *= 4
    prior = np.outer(by_clustering, by_reporting)
    first, second = np.meshgrid(clustering, reporting, indexing="ij")
    return (
        first.ravel().astype(np.float32),
        second.ravel().astype(np.float32),
        (prior / prior.sum()).ravel().astype(np.float32),
    )


_GRID = _grid()


def learn_noise(contrasts: Floats, levels: Floats) -> Noise:
    """Follow the noise through a table of contrasts; ``levels`` are the 7-day mean counts."""
    clustering, reporting, overdispersion, scores, persistence = np.full((5, levels.size), np.nan)
    _filter(contrasts, levels, *_GRID, clustering, reporting, overdispersion, scores)
    _persistence(np.where(contrasts[:, DAYS] == 1, scores, np.nan), persistence)
    lasting = np.minimum(reporting + clustering / np.fmax(levels, 1), _MOST_LASTING)
    return Noise(clustering, reporting + (persistence - 1) * lasting, overdispersion)


@kernel
def _filter(
    contrasts: Floats,
    levels: Floats,
    clustering: _Singles,
    reporting: _Singles,
    prior: _Singles,
    learned_clustering: Floats,
    learned_reporting: Floats,
    overdispersion: Floats,
    scores: Floats,
) -> None:
    belief, roots, shares = prior.copy(), prior.copy(), prior.copy()
    one, change = np.float32(1), np.float32(_CHANGE_A_DAY)
    mass = one
    for day in range(levels.size):
        kept = (one - change) / mass
        for point in range(prior.size):
            belief[point] = kept * belief[point] + change * prior[point]
        poisson = contrasts[day, POISSON]
        if poisson > 0 and day > 7:
            usual = poisson + contrasts[day, CLUSTERING] * learned_clustering[day - 1]
            usual += contrasts[day, REPORTING] * learned_reporting[day - 1]
            scores[day] = contrasts[day, CONTRAST] / math.sqrt(usual)
        # An outlier comes back after a week with the other sign, and is no news then.
        echo = day > 7 and abs(scores[day - 7]) > _OUTLIER and scores[day] * scores[day - 7] < 0
        if poisson > 0 and not echo:
            # In units of the Poisson variance, which keeps single precision in range.
            wide = 1 + _JUMP_VARIANCE / poisson
            visible = (1 - 1 / wide) ** 3  # small counts cannot tell a change of R from noise
            drift = 1 + _DRIFT_A_DAY * visible * (contrasts[day, DAYS] - 1)
            square = np.float32(min(contrasts[day, CONTRAST] ** 2 / poisson / drift / _TAIL, 1e12))
            by_clustering = np.float32(contrasts[day, CLUSTERING] / poisson)
            by_reporting = np.float32(min(contrasts[day, REPORTING] / poisson, 1e12))
            jump = np.float32(_JUMP_WEIGHT * visible * math.sqrt(math.sqrt(wide) / (wide + square)))
            for point in range(prior.size):
                variance = one + by_clustering * clustering[point] + by_reporting * reporting[point]
                # The likelihood's square root, as each count enters four contrasts.
                fit = variance / (variance + square)
                belief[point] *= fit * fit / np.sqrt(np.sqrt(variance)) + jump

        level = np.float32(min(levels[day], 1e12) if levels[day] > 1 else 1.0)
        for point in range(prior.size):
            precision = one / (one + clustering[point] + level * reporting[point])
            roots[point] = np.sqrt(np.sqrt(precision))
            shares[point] = belief[point] * precision
        mass = first = second = from_clustering = from_reporting = np.float32(0)
        for point in range(prior.size):
            mass += belief[point]
            first += belief[point] * roots[point]
            second += belief[point] * roots[point] * roots[point]
            from_clustering += shares[point] * clustering[point]
            from_reporting += shares[point] * reporting[point]

        # Match a log-normal to two moments of variance^(-1/4), which its long tail cannot sway.
        spread = max(math.log(second / first * mass / first), 0.0)
        overdispersion[day] = (mass / first) ** 4 * math.exp(2 * spread)
        excess = max(overdispersion[day] * math.exp(32 * _DOUBT * spread) - 1, 0.0)
        scale = excess / (from_clustering + level * from_reporting)
        learned_clustering[day] = scale * from_clustering
        learned_reporting[day] = scale * from_reporting


@kernel
def _persistence(scores: Floats, persistence: Floats) -> None:
    """How much more noise a week has than its days suggest, because errors last for days.

    Successive contrasts share a day, so errors with the autocorrelation rho give them the
    correlation (rho - 1) / 2. Clipping keeps changes of R out of it, and only what lies a
    standard error above independence counts.
    """
    products, squares, pairs, before = 0.0, 1e-9, 1e-9, math.nan
    for day in range(scores.size):
        score = scores[day] if math.isnan(scores[day]) else min(max(scores[day], -_CLIP), _CLIP)
        if not math.isnan(score * before):
            products = _KEPT_A_DAY * products + score * before
            squares = _KEPT_A_DAY * squares + (score * score + before * before) / 2
            pairs = _KEPT_A_DAY * pairs + 1
        before = score
        rho = 2 * (products / squares - _CLIPPED_CORRELATION - 0.9 / math.sqrt(pairs))
        rho = min(max(rho, 0.0), _MOST_AUTOCORRELATION) if pairs > _FEWEST_PAIRS else 0.0
        persistence[day] = (1 + rho) / (1 - rho) ** 2

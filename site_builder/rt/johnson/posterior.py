"""The fast posterior of R: an inverse gamma through three points of the profile."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.rt.intervals import pooled_quantiles
from site_builder.rt.johnson.profile import Profile
from site_builder.rt.johnson.window import PRIOR_SCALE, PRIOR_SHAPE, Windows

_MOST_MOVES = 50
_NEAR_PEAK = 0.25  # in standard deviations of log R
_OUTER_SCORES = np.array([[-1.96], [1.96]])
_SMALLEST_SHAPE = 3.3  # below it, the series for the gamma's quantiles fails
_GRID = np.geomspace(0.05, 1e4, 245)
_LARGEST_EDGE_DENSITY = 0.01  # relative to the peak; above it the grid misses too much


@dataclass(frozen=True, eq=False)
class Fit:
    """Each window's posterior of R at one k: InvGamma(shape, scale), unless it is guarded."""

    shape: Floats
    scale: Floats
    guarded: Bools
    centre: Floats  # an R near the peak, and the solution there
    theta: Floats
    z: Floats


def fit(windows: Windows, k: float) -> Fit:
    r = (k * windows.infected.sum(axis=1) + PRIOR_SCALE) / (k * windows.exposure + PRIOR_SHAPE)
    profile = Profile(windows, k, r)
    peak, curvature = _climb(profile, r)
    trial_shape = np.maximum(curvature, PRIOR_SHAPE)
    x = np.log(trial_shape / _gamma_quantile(trial_shape, _OUTER_SCORES))
    twice = np.tile(np.arange(r.size), 2)
    drop = peak - profile.at((r * np.exp(x)).ravel(), twice, keep=False)[0].reshape(x.shape)
    # An inverse gamma's log density falls by shape * x + scale / r * (exp(-x) - 1).
    bend = np.expm1(-x)
    determinant = x[0] * bend[1] - x[1] * bend[0]
    shape = (drop[0] * bend[1] - drop[1] * bend[0]) / determinant
    scale = r * (x[0] * drop[1] - x[1] * drop[0]) / determinant
    sound = (shape >= _SMALLEST_SHAPE) & (shape < np.inf) & (scale > 0)
    shape, scale = np.where(sound, [shape, scale], np.nan)
    return Fit(shape, scale, ~sound, r, profile.theta, profile.z)


def quantiles(windows: Windows, ks: list[float], levels: Floats) -> tuple[Floats, Bools]:
    """The quantiles of R by level and window, and which windows needed the grid."""
    fits = [fit(windows, k) for k in ks]
    shape = np.array([one.shape for one in fits])[:, None]
    scale = np.array([one.scale for one in fits])[:, None]
    scores = np.array([[-NormalDist().inv_cdf(level)] for level in levels])
    each = scale / _gamma_quantile(shape, scores)
    if len(ks) == 1:
        found = each[0]
    else:
        from scipy.special import gammaincc

        found = pooled_quantiles(lambda r: gammaincc(shape, scale / r), each, levels)
    guarded = np.any([one.guarded for one in fits], axis=0)
    for row in np.flatnonzero(guarded):
        found[:, row] = grid_quantiles(windows, int(row), ks, levels)
    return found, guarded


def grid_quantiles(windows: Windows, row: int, ks: list[float], levels: Floats) -> Floats:
    """Integrate one window's profile over a grid of R; NaN if the grid does not hold it."""
    copies = windows[np.full(_GRID.size, row)]
    cdf = np.mean([_grid_cdf(copies, k) for k in ks], axis=0)
    if np.isnan(cdf[-1]):
        return np.full(levels.size, np.nan)
    return np.asarray(np.exp(np.interp(levels, cdf, np.log(_GRID))))


def _grid_cdf(copies: Windows, k: float) -> Floats:
    value = Profile(copies, k, _GRID).at(_GRID, np.arange(_GRID.size), keep=False)[0]
    density = np.exp(value - value.max())
    if not max(density[0], density[-1]) < _LARGEST_EDGE_DENSITY:
        return np.full(_GRID.size, np.nan)
    area = np.concatenate(([0.0], np.cumsum(density[1:] + density[:-1])))
    return np.asarray(area / area[-1])


def _climb(profile: Profile, r: Floats) -> tuple[Floats, Floats]:
    """Move ``r`` near each profile's peak by Newton steps; give the value and curvature there."""
    value, curvature = np.empty((2, r.size))
    rows: Ints = np.arange(r.size)
    for _ in range(_MOST_MOVES):
        value[rows], slope, curvature[rows] = profile.at(r[rows], rows, keep=True)
        far = np.abs(slope) >= _NEAR_PEAK * np.sqrt(curvature[rows])
        rows = rows[far]
        if rows.size == 0:
            break
        r[rows] *= np.exp(np.clip(slope[far] / curvature[rows], -1, 1))
    value[rows] = np.nan  # never settled, so the guard takes over
    return value, curvature


def _gamma_quantile(shape: Floats, u: Floats) -> Floats:
    """The quantile of Gamma(shape, 1) at the normal score u, by its Cornish-Fisher series."""
    root = np.sqrt(shape)
    third = (9 * u**5 + 256 * u**3 - 433 * u) / 38880
    second = -(3 * u**4 + 7 * u**2 - 16) / 810
    small = ((u**3 - 7 * u) / 36 + (second + third / root) / root) / root
    return np.asarray(shape + u * root + (u**2 - 1) / 3 + small)

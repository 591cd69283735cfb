"""Daily infections from delayed reports, by smooth non-negative least squares."""

import numpy as np

from site_builder.arrays import Bools, Floats

_SMOOTHING_PER_DAY = 0.15
# The longest series of Mieskolainen et al. Their smoothing grows with the length, and would
# flatten whole waves of a series of years.
_FULL_SMOOTHING_DAYS = 168
_MOST_EXCHANGES = 100


def smoothing(days: int) -> float:
    return _SMOOTHING_PER_DAY * min(days, _FULL_SMOOTHING_DAYS)


def deconvolve(reports: Floats, weights: Floats, guess: Floats | None = None) -> Floats:
    """The x ≥ 0 that minimises |weights ∗ x − reports|² + |smoothing · second differences of x|².

    Block pivoting on the banded normal equations gives the same x as SciPy's ``nnls``, fast
    enough for hundreds of replicates. A similar series' solution as ``guess`` saves steps.
    """
    days = reports.size
    weights = weights[: max(np.flatnonzero(weights > 1e-13)[-1] + 1, 3)][:days]
    bands = _normal_bands(weights, days)
    target = np.convolve(reports[::-1], weights)[:days][::-1]
    free = np.ones(days, dtype=np.bool_) if guess is None else guess > 0
    tolerance = 1e-9 * target.max()
    for _ in range(_MOST_EXCHANGES):
        try:
            x, slope = _solve(bands, target, free)
        except np.linalg.LinAlgError:  # the series is hardly longer than the shortest delay
            break
        wrong = np.where(free, x, slope) < -tolerance
        if not wrong.any():
            return np.maximum(x, 0)
        free = np.where(wrong, ~free, free)
    return deconvolve_directly(reports, weights)  # block pivoting can cycle


def deconvolve_directly(reports: Floats, weights: Floats) -> Floats:
    from scipy.linalg import toeplitz
    from scipy.optimize import nnls

    days = reports.size
    delay = toeplitz(np.pad(weights, (0, days))[:days], np.zeros(days))
    design = np.vstack([delay, smoothing(days) * np.diff(np.eye(days), 2, axis=0)])
    return np.asarray(nnls(design, np.pad(reports, (0, days - 2)), maxiter=100 * days)[0])


def _normal_bands(weights: Floats, days: int) -> Floats:
    """``bands[d, i]`` is the normal matrix at row i + d and column i."""
    width = weights.size
    later = np.lib.stride_tricks.sliding_window_view(np.pad(weights, (0, width - 1)), width)
    sums = np.cumsum(later * weights, axis=1)
    # An infection near the end has only the first of its reports within the series.
    last_term = days - 1 - np.arange(days) - np.arange(width)[:, None]
    bands = np.take_along_axis(sums, np.clip(last_term, 0, width - 1), axis=1) * (last_term >= 0)
    rows = np.full(days - 2, smoothing(days) ** 2)
    for offset, products in enumerate(([1, 4, 1], [-2, -2], [1])):
        bands[offset, : days - offset] += np.convolve(rows, products)
    return np.asarray(bands)


def _solve(bands: Floats, target: Floats, free: Bools) -> tuple[Floats, Floats]:
    """The best x that is 0 outside ``free``, and the objective's slope there."""
    from scipy.linalg import solveh_banded
    from scipy.linalg.blas import dsbmv

    width = len(bands)
    row_is_free = np.lib.stride_tricks.sliding_window_view(np.pad(free, (0, width - 1)), free.size)
    held = bands * (row_is_free & free)
    held[0, ~free] = 1.0
    x = solveh_banded(held, target * free, lower=True, overwrite_ab=True, check_finite=False)
    return np.asarray(x, dtype=np.float64), dsbmv(width - 1, 1.0, bands, x, lower=1) - target

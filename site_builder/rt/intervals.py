"""The shapes of interval that the estimators share."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from site_builder.arrays import Floats
from site_builder.jit import kernel
from site_builder.rt.model import Estimate

_PROBABILITIES = (0.5, 0.025, 0.975)
_DEGREE = 15
_HALVINGS = 14


def normal_interval(r: Floats, sd: Floats, z: float) -> Estimate:
    """R with a symmetric interval, cut at 0."""
    margin = z * sd
    return Estimate(r, np.maximum(r - margin, 0.0), r + margin)


def ratio_interval(cases: Floats, denominator: Floats, log_sd: Floats, z: float) -> Estimate:
    """A ratio with an interval that is symmetric on the log scale.

    No factor lifts 0, so with under one case the upper bound is that of one case.
    """
    r, factor = cases / denominator, np.exp(z * log_sd)
    return Estimate(r, r / factor, np.maximum(cases, 1.0) / denominator * factor)


def gamma_interval(
    shape: Floats, rate: Floats, probabilities: tuple[float, float, float] = _PROBABILITIES
) -> Estimate:
    """The median and bounds of gamma distributions, to a relative error under 1e-8."""
    if probabilities != _PROBABILITIES:
        median, lo, hi = (_exact_quantile(shape, each) / rate for each in probabilities)
        return Estimate(median, lo, hi)
    median, lo, hi = (_gamma_quantile(shape, rate, fit) for fit in _quantile_fits())
    small = np.flatnonzero((shape < 1) & (rate > 0))
    if small.size:
        for quantile, probability in zip((median, lo, hi), _PROBABILITIES, strict=True):
            quantile[small] = _exact_quantile(shape[small], probability) / rate[small]
    return Estimate(median, lo, hi)


def gamma_mixture_interval(
    shape: Floats, rates: Floats, probabilities: tuple[float, float, float]
) -> Estimate:
    """Likewise where each row of ``rates`` is equally likely."""
    from scipy.special import gammainc

    unit = np.array([_exact_quantile(shape, each) for each in probabilities])
    rates = rates[:, None]
    median, lo, hi = pooled_quantiles(
        lambda r: gammainc(shape, r * rates), unit / rates, np.array(probabilities)
    )
    return Estimate(median, lo, hi)


def pooled_quantiles(cdfs: Callable[[Floats], Floats], each: Floats, levels: Floats) -> Floats:
    """Invert the mean of several posteriors of R.

    ``each`` holds their own quantiles, by posterior, level and day. ``cdfs`` takes values of R by
    level and day, and gives an array shaped like ``each``.
    """
    low, high = each.min(axis=0), each.max(axis=0)
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        below = cdfs(middle).mean(axis=0) < levels[:, None]
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray(np.sqrt(low * high))


def _exact_quantile(shape: Floats, probability: float) -> Floats:
    from scipy.special import gammaincinv  # slow to import, and most estimators need none of it

    return np.where(shape == 0, 0.0, gammaincinv(shape, probability))


@cache
def _quantile_fits() -> tuple[Floats, ...]:
    return tuple(_quantile_fit(probability) for probability in _PROBABILITIES)


def _quantile_fit(probability: float) -> Floats:
    """Quantile over shape is smooth in 1 / sqrt(shape), so one polynomial serves shapes from 1 up.

    It is a hundred times faster than inverting the distribution function for every day.
    """
    fit = Chebyshev.interpolate(
        lambda x: _exact_quantile(x**-2.0, probability) * x**2, _DEGREE, domain=[0, 1]
    )
    return np.array(fit.convert(kind=Polynomial).coef[::-1], dtype=np.float64)


@kernel
def _gamma_quantile(shape: Floats, rate: Floats, coefficients: Floats) -> Floats:
    quantile = np.empty(shape.size)
    for day in range(shape.size):
        x, value = 1.0 / np.sqrt(shape[day]), 0.0
        for power in range(_DEGREE + 1):
            value = value * x + coefficients[power]
        quantile[day] = value * shape[day] / rate[day]
    return quantile

"""The offspring dispersion k of Johnson et al.'s models: a number, or uncertain."""

from numbers import Real
from typing import Literal

import numpy as np

from site_builder.arrays import Floats
from site_builder.errors import InputError

Dispersion = float | Literal["random"]

COVID_K = 0.072
# A random k is Gamma(6, rate 55), fitted to Endo et al.'s (2020) interval for COVID-19.
_RANDOM_K_SHAPE, _RANDOM_K_RATE = 6.0, 55.0

_SMALLEST_K, _LARGEST_K = 1e-4, 1e4
_RANDOM_K_POINTS = 20


def k_values(k: Dispersion | None) -> list[float]:
    """The equally likely values that stand for ``k``. The data do not reweigh them."""
    if isinstance(k, str) and k == "random":
        return [float(point) for point in random_k_points(_RANDOM_K_POINTS)]
    if isinstance(k, Real) and _SMALLEST_K <= float(k) <= _LARGEST_K:
        return [float(k)]
    raise InputError(
        f"k: expected a dispersion from {_SMALLEST_K:g} to {_LARGEST_K:g} or 'random', found "
        f"{k!r}. Small values mean much superspreading; the paper's for COVID-19 is {COVID_K}."
    )


def random_k_points(count: int) -> Floats:
    """The middle quantiles of ``count`` equally likely stretches of a random k."""
    from scipy.special import gammaincinv  # slow to import

    levels = (np.arange(count) + 0.5) / count
    return np.asarray(gammaincinv(_RANDOM_K_SHAPE, levels) / _RANDOM_K_RATE, dtype=np.float64)

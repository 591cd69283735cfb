"""The Lorenz curve of transmission: how much of it the most infectious cases cause.

A case's infectiousness is gamma with shape k and mean R, and R cancels. The chance in who is then
infected is left out, as in Johnson et al. (2021).
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc, gammainccinv

from site_builder.arrays import Floats
from site_builder.rt.johnson.dispersion import random_k_points

_RANDOM_K_POINTS = 200
_THRESHOLDS = np.geomspace(1e4, 1e-30, 1500)  # of infectiousness, relative to its mean


def transmission_share(top: ArrayLike, k: float | Literal["random"]) -> Floats:
    """The share of transmission that the most infectious fraction ``top`` of cases causes.

    With ``"random"``, each case has a k of its own, from the paper's distribution.
    """
    fraction = np.asarray(top, dtype=np.float64)
    if k != "random":
        return np.asarray(gammaincc(k + 1, gammainccinv(k, fraction)))
    ks = random_k_points(_RANDOM_K_POINTS)[:, None]
    cases = gammaincc(ks, ks * _THRESHOLDS).mean(axis=0)
    transmission = gammaincc(ks + 1, ks * _THRESHOLDS).mean(axis=0)
    return np.asarray(np.where(fraction == 0, 0.0, np.interp(fraction, cases, transmission)))


def cases_behind(share: float, k: ArrayLike) -> Floats:
    """The smallest fraction of cases that causes ``share`` of transmission, for each k."""
    shape = np.asarray(k, dtype=np.float64)
    return np.where(shape == np.inf, share, gammaincc(shape, gammainccinv(shape + 1, share)))

"""From a typical error to quantiles: the shape of past errors, and a check on their width."""

import numpy as np

from site_builder.arrays import Floats
from site_builder.forecast.quantiles import LEVELS

C = dict(kept=0.98, prior=30.0)
_EDGES = np.sinh(np.linspace(-4.0, 4.0, 401))  # fine near 0, and out to 27 typical errors


class ErrorShape:
    """The distribution of errors in units of their predicted size, in which old weeks fade."""

    def __init__(self) -> None:
        # Until errors are known: Student's t with 4 degrees of freedom, whose mean size is 1.
        middles = (_EDGES[1:] + _EDGES[:-1]) / 2
        mass = np.diff(_EDGES) * (1 + middles**2 / 4) ** -2.5
        self._prior = C["prior"] * mass / mass.sum()
        self._seen = np.zeros(middles.size)

    def add_week(self, errors: Floats, weights: Floats) -> None:
        bins = np.searchsorted(_EDGES[1:-1], errors)
        self._seen = C["kept"] * self._seen + np.bincount(bins, weights, self._seen.size)

    def quantiles(self) -> Floats:
        below = np.concatenate(([0.0], np.cumsum(self._seen + self._prior)))
        return np.interp(LEVELS, below / below[-1], _EDGES)

"""The form of every forecast: 23 quantiles of each of the next two weeks' totals."""

import numpy as np

from site_builder.arrays import Floats

LEVELS: Floats = np.array([0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99])
LEVELS.setflags(write=False)
HORIZONS = (1, 2)
MEDIAN = LEVELS.size // 2
# The shares that the central intervals claim to hold, widest first.
NOMINAL: Floats = np.round(1 - 2 * LEVELS[:MEDIAN], 2)


def interval_index(share: float) -> int:
    """Where the central interval that claims ``share`` stands in ``NOMINAL``."""
    return int(NOMINAL.tolist().index(share))


def interval(quantiles: Floats, share: float) -> tuple[Floats, Floats]:
    """The bounds of a central interval, from quantiles along the last axis."""
    index = interval_index(share)
    return quantiles[..., index], quantiles[..., -1 - index]


def no_forecast(*leading: int) -> Floats:
    return np.full((*leading, len(HORIZONS), LEVELS.size), np.nan)

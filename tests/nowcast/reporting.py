"""Simulated releases with a known outcome."""

import numpy as np

SHARES = (0.4, 0.7, 0.85, 0.95, 1.0)


def triangle(level=1000, periods=60, shares=SHARES, seed=0):
    """Row t holds the count of period t at each delay. Without a seed there is no noise."""
    mean = np.outer(np.broadcast_to(level, periods), np.diff(shares, prepend=0))
    return (mean if seed is None else np.random.default_rng(seed).poisson(mean)).cumsum(axis=1)


def rows(*triangles, step=1, released=None):
    """The columns of `nowcast`, with a region for each triangle.

    A period that is not in ``released`` has no release, so its changes appear in the next one.
    """
    counts = np.array(triangles, float)
    region, period, delay = np.indices(counts.shape)
    released = np.arange(counts.shape[1]) if released is None else np.asarray(released)
    place = np.searchsorted(released, period + delay)
    out = place < released.size
    return step * released[place[out]], step * period[out], counts[out], region[out]

"""Bisection on whole arrays. Unlike SciPy's root finders it also finds the place of a jump."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Bools, Floats

FAR_LOG = 80.0  # further from 0 than the logarithm of any rate, odds or ratio of our counts


def boundary(
    holds: Callable[[Floats], Bools], inside: ArrayLike, outside: ArrayLike, within: float = 0.0
) -> Floats:
    """Where ``holds``, which is true at ``inside``, turns false on the way to ``outside``."""
    near, far = np.broadcast_arrays(np.asarray(inside, float), np.asarray(outside, float))
    gap = float(np.abs(far - near).max())
    for step in range(56):
        if gap / 2**step <= within:
            break
        middle = (near + far) / 2
        held = holds(middle)
        near, far = np.where(held, middle, near), np.where(held, far, middle)
    return near

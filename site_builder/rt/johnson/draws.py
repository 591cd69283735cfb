"""Approximate draws of R and the momenta from one window's posterior, without a sampler."""

import numpy as np

from site_builder.arrays import Floats
from site_builder.rt.johnson.posterior import Fit, grid_quantiles
from site_builder.rt.johnson.window import Windows


def draw_posterior(
    windows: Windows, found: Fit, row: int, k: float, draws: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """R, and the momenta with a row per draw, for one ``row`` of the windows and their fit.

    Each momentum is drawn from its tilted gamma, which keeps its skew. All are then shifted as
    normal variables would be, to fit the observed cases and the drawn R. That can leave one below
    0, so it is sums of them that should be cut at 0.
    """
    if found.guarded[row]:
        r = grid_quantiles(windows, row, [k], rng.random(draws))
    else:
        r = found.scale[row] / rng.standard_gamma(found.shape[row], draws)
    centre, theta, seen = found.centre[row], found.theta[row], found.z[row] > 0
    a, w, z = k * windows.infectors[row], windows.layout.transmission[seen], found.z[row][seen]
    scale = np.divide(theta, a, out=np.zeros(a.size), where=a > 0)
    variance, noise = theta * scale, w @ theta / z
    gain = np.linalg.solve((w * variance) @ w.T + np.diag(noise), w * variance)
    free = rng.standard_gamma(a, (draws, a.size)) * scale - theta
    free += np.outer(np.log(r / centre), k / centre * variance)
    misfit = free @ w.T + rng.standard_normal((draws, z.size)) * np.sqrt(noise)
    return r, theta + free - misfit @ gain

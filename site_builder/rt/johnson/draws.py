"""Approximate draws of R and the momenta from one window's posterior, without a sampler."""

import numpy as np

from site_builder.arrays import Floats
from site_builder.rt.johnson.posterior import fit, grid_quantiles
from site_builder.rt.johnson.window import Windows


def draw_posterior(
    window: Windows, k: float, draws: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """R, and the momenta with a row per draw, for a ``window`` that holds one day.

    Each momentum is drawn from its tilted gamma, which keeps its skew. All are then shifted as
    normal variables would be, to fit the observed cases and the drawn R. That can leave one below
    0, so it is sums of them that should be cut at 0.
    """
    found = fit(window, k)
    if found.guarded[0]:
        r = grid_quantiles(window, 0, [k], rng.random(draws))
    else:
        r = found.scale[0] / rng.standard_gamma(found.shape[0], draws)
    centre, theta, seen = found.centre[0], found.theta[0], found.z[0] > 0
    a, w, z = k * window.infectors[0], window.layout.transmission[seen], found.z[0][seen]
    scale = np.divide(theta, a, out=np.zeros(a.size), where=a > 0)
    variance, noise = theta * scale, w @ theta / z
    gain = np.linalg.solve((w * variance) @ w.T + np.diag(noise), w * variance)
    free = rng.standard_gamma(a, (draws, a.size)) * scale - theta
    free += np.outer(np.log(r / centre), k / centre * variance)
    misfit = free @ w.T + rng.standard_normal((draws, z.size)) * np.sqrt(noise)
    return r, theta + free - misfit @ gain

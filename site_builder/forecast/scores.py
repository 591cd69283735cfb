"""How good a quantile forecast was."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Bools, Floats
from site_builder.errors import InputError
from site_builder.forecast.quantiles import LEVELS, MEDIAN


def weighted_interval_score(quantiles: ArrayLike, observed: ArrayLike) -> Floats:
    """Score forecasts against what happened, in cases; lower is better (Bracher et al. 2021).

    Parameters
    ----------
    quantiles
        Forecasts at the 23 ``LEVELS``, along the last axis.
    observed
        One outcome per forecast.

    Returns
    -------
    Floats
        One score per forecast; NaN where the forecast or the outcome is unknown.
    """
    try:
        forecast, outcome = np.asarray(quantiles, np.float64), np.asarray(observed, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"quantiles, observed: expected numbers ({error}).") from None
    if forecast.shape != (*outcome.shape, LEVELS.size):
        raise InputError(
            f"quantiles: expected the shape {(*outcome.shape, LEVELS.size)}, found "
            f"{forecast.shape}. Give one row of {LEVELS.size} quantiles for each observed value."
        )
    miss = outcome[..., None] - forecast
    # With the usual weights, the score is twice the mean pinball loss of the quantiles.
    return np.asarray(2 * np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean(axis=-1))


def held(quantiles: Floats, observed: Floats) -> Bools:
    """Whether each central interval, widest first, holds the outcome. Its ends count as inside."""
    outcome = observed[..., None]
    return (quantiles[..., :MEDIAN] <= outcome) & (outcome <= quantiles[..., :MEDIAN:-1])

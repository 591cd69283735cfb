"""The constants of the headline's model, whose equations are in docs/headline.md."""

from typing import NamedTuple


class Variant(NamedTuple):
    """What differs between the filters of the bank."""

    step: float
    lasting: float
    clustering: float
    log_prior: float


class Constants(NamedTuple):
    r_memory: float = 0.997
    slope_memory: float = 0.88
    slope_step: float = 0.2
    slope_cap: float = 0.07
    background: float = 0.02
    few: float = 0.5
    error_memory: float = 0.65
    weekday_variance: float = 0.09
    weekday_drift: float = 0.00015
    weekday_doubt: float = 0.25
    holiday_effect: float = -0.4
    holiday_sd: float = 0.3
    after_sd: float = 0.1
    holiday_noise: float = 0.35
    after_noise: float = 0.15
    season_sd: float = 0.15
    nowcast_memory: float = 0.97
    nowcast_own: float = 0.1
    outlier: float = 9.0
    first_noise: float = 0.02
    least_noise: float = 1e-4
    least_gain: float = 0.04
    first_r_sd: float = 0.5
    jump_sd: float = 0.3
    jump_from: float = 4.0
    forgetting: float = 0.96
    week_share: float = 0.5
    narrowing: float = 1.0


CONSTANTS = Constants()
BANK = tuple(
    Variant(step, lasting, clustering, log_prior)
    for step, log_prior in ((0.02, 0.0), (0.05, 0.0), (0.12, -0.5))
    for lasting, clustering in ((0.0, 0.3), (0.4, 2.0))
)

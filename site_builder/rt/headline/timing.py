"""The generation time and the delay, cut to what a filter of bounded size can hold."""

import math
from typing import NamedTuple

import numpy as np

from site_builder.arrays import Floats
from site_builder.delay_spec import DelayReader
from site_builder.rt.model import Assumptions
from site_builder.rt.windows import WEEK

DELAY = DelayReader(
    "Delay", "Use gamma:MEAN,SD in days (gamma:7,3.5), or the weights of days 0, 1, ..."
)
HALF_WEEK = WEEK // 2  # how much further back than the mean delay the headline is read

_WIDEST_SD = 30  # days; keeps the tail of a delay with a very long mean within what can be read
_NEGLIGIBLE = 0.001  # of the delay, at either end
_LONGEST_MEAN = 28  # days; a longer delay is drawn together around its mean, to bound the cost
_IN_STATE = 0.95  # of each distribution. Older infections move in step with the oldest in the state
_MOST_IN_STATE = 64  # days
_REVISED_DAYS = 18  # later counts move a revised R by a small part of its interval


class Timing(NamedTuple):
    """All in days. The filter's clock runs late by any part of the delay that all cases share."""

    generation: Floats
    generation_mean: float
    delay: Floats
    delay_sd: float
    lag: int  # the rounded mean delay, on the filter's clock
    infection_days: int  # how many days' infections the state holds
    revised_days: int  # for how many days after its first reading a week's R is revised


def delay_with_mean(days: float) -> Floats:
    """A gamma whose sd is half of its mean, as incubation periods roughly have."""
    return DELAY.from_day_zero(f"gamma:{days},{min(days / 2, _WIDEST_SD)}")


def mean_delay(assumptions: Assumptions) -> float:
    delay = assumptions.delay
    return 0.0 if delay is None else float(np.arange(delay.size) @ delay)


def rounded_delay(assumptions: Assumptions) -> int:
    return round(mean_delay(assumptions))


def timing_of(assumptions: Assumptions) -> Timing:
    generation = assumptions.generation
    delay, skipped = _shortened(np.ones(1) if assumptions.delay is None else assumptions.delay)
    lag = max(rounded_delay(assumptions) - skipped, 0)
    reach = max(quantile(generation.weights, _IN_STATE), quantile(delay, _IN_STATE), lag + WEEK + 1)
    return Timing(
        generation.weights,
        float(generation.mean),
        delay,
        math.sqrt(np.cov(np.arange(delay.size), aweights=delay, ddof=0)),
        lag,
        min(reach + 1, _MOST_IN_STATE),
        _REVISED_DAYS,
    )


def quantile(weights: Floats, share: float) -> int:
    return int(np.searchsorted(np.cumsum(weights), share))


def _shortened(delay: Floats) -> tuple[Floats, int]:
    """The delay without its empty first days, and the number of those. The mean is kept."""
    days = np.arange(delay.size)
    first, mean = quantile(delay, _NEGLIGIBLE), float(days @ delay)
    skipped = max(min(first, math.floor(mean)), math.ceil(mean - _LONGEST_MEAN))
    squeeze = (mean - skipped) / (mean - first) if skipped > first else 1.0
    places = np.maximum(mean + (days - mean) * squeeze - skipped, 0)
    whole, part = places.astype(np.int64), places % 1
    size = whole[-1] + 2
    moved = np.zeros(size)
    np.add.at(moved, whole, delay * (1 - part))
    np.add.at(moved, whole + 1, delay * part)
    kept = moved[: quantile(moved, 1 - _NEGLIGIBLE) + 1]
    return kept / kept.sum(), skipped

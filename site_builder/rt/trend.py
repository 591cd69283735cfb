"""The trend in words, from the probability that R is above 1, and R as a doubling time."""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from site_builder.arrays import Floats, as_daily_counts
from site_builder.errors import InputError
from site_builder.messages import translatable
from site_builder.rt.generation_time import GenerationTime, GenerationTimeLike
from site_builder.rt.generation_time import generation_time as make_generation_time
from site_builder.rt.windows import WEEK, window_sum

Trends = NDArray[np.uint8]

CUTS = (0.10, 0.25, 0.75, 0.90)  # the CDC's
FEWEST_CASES = 10 - 1e-6  # a total that was spread may not add up exactly


class Trend(IntEnum):
    """Which way infections are heading. Data files give the name in lower case."""

    UNKNOWN = 0
    TOO_FEW_CASES = 1
    DECLINING = 2
    LIKELY_DECLINING = 3
    NOT_CHANGING = 4
    LIKELY_GROWING = 5
    GROWING = 6

    @property
    def id(self) -> str:
        return self.name.lower()

    @property
    def label(self) -> str:
        """In English; the site translates it."""
        return _LABELS[self]


_LABELS = {
    Trend.UNKNOWN: translatable("No estimate"),
    Trend.TOO_FEW_CASES: translatable("Too few cases"),
    Trend.DECLINING: translatable("Declining"),
    Trend.LIKELY_DECLINING: translatable("Likely declining"),
    Trend.NOT_CHANGING: translatable("Not changing"),
    Trend.LIKELY_GROWING: translatable("Likely growing"),
    Trend.GROWING: translatable("Growing"),
}


def judged_days(generation: GenerationTime) -> int:
    """Over how many days cases are too few: a slow disease leaves weeks empty while it grows."""
    return max(WEEK, round(generation.mean))


def trend(
    p_growing: ArrayLike, cases: ArrayLike, generation_time: GenerationTimeLike = "hotz"
) -> Trends:
    """Classify each day by the probability that R is above 1, with the CDC's cuts.

    Parameters
    ----------
    p_growing
        P(R > 1) for each day, such as ``atlas(cases).extra["p_growing"]``; NaN where withheld.
    cases
        New cases on the same days; NaN where unknown.
    generation_time
        If its mean rounds to over a week, only the cases of the last generation are counted.

    Returns
    -------
    Trends
        Each day's `Trend`, as an integer. It is ``TOO_FEW_CASES`` where either of the last two
        weeks has under 10 cases, and otherwise ``UNKNOWN`` where there is no probability.
    """
    counts = as_daily_counts(cases)
    try:
        chance = np.asarray(p_growing, dtype=np.float64)
    except (TypeError, ValueError):
        chance = np.array(np.nan)
    if chance.shape != counts.shape or ((chance < 0) | (chance > 1)).any():
        raise InputError(
            f"p_growing: expected a probability or NaN for each of the {counts.size} days. "
            "Pass the estimate that was made from these cases."
        )
    codes = np.where(np.isnan(chance), Trend.UNKNOWN, Trend.DECLINING + _cuts_passed(chance))
    days = judged_days(make_generation_time(generation_time))
    # A generation may reach back before the series, but only a whole week can have too few cases.
    few = window_sum(np.append(np.zeros(days - WEEK), counts), days)[days - WEEK :] < FEWEST_CASES
    codes[few] = Trend.TOO_FEW_CASES
    if days == WEEK:
        codes[WEEK:][few[:-WEEK]] = Trend.TOO_FEW_CASES
    return codes.astype(np.uint8)


def _cuts_passed(chance: Floats) -> NDArray[np.intp]:
    return np.searchsorted(CUTS, chance, side="left")


def doubling_time(r: float, generation_time: GenerationTimeLike = "hotz") -> float:
    """Days in which cases double if R stays at ``r``; if negative, the days in which they halve.

    The growth rate g solves the Euler-Lotka equation, R sum(w(s) exp(-g s)) = 1, so its sign
    always agrees with R. The result is infinite for R = 1, and NaN where R is 0 or unknown.
    """
    weights = make_generation_time(generation_time).weights
    if not 0 < r < math.inf:
        return math.nan
    if r == 1:
        return math.inf
    lags = np.flatnonzero(weights)
    log_weights = np.log(weights[lags])
    rate = 0.0
    for _ in range(50):  # Newton's method on a convex function, which cannot diverge
        exponents = log_weights - rate * lags
        terms = np.exp(exponents - exponents.max())
        excess = math.log(r) + exponents.max() + math.log(terms.sum())
        rate += float(excess * terms.sum() / (terms @ lags))
        if abs(excess) < 1e-12:
            break
    return math.log(2) / rate if rate else math.inf

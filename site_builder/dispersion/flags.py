"""The days on which the scatter between areas says nothing about people, or too little."""

from enum import IntEnum

import numpy as np

from site_builder.arrays import Bools, Floats, Ints
from site_builder.dispersion.moments import WEEK, Moments, ratio, trailing_sum, week_mean

FEWEST_AREAS = 20
# Thresholds on the mean weekly count of a usable area.
FEWEST_CASES = 5
HIGH_CASES = 200
VERY_HIGH_CASES = 500
_MOST_NEGATIVE = 0.02


class Flag(IntEnum):
    """What limits a day's estimate. Data files give the name in lower case."""

    NONE = 0
    HIGH_COUNTS = 1  # r is biased low
    VERY_HIGH_COUNTS = 2  # r mostly measures differences between areas
    NO_OVERDISPERSION = 3  # R has a value, but p and r have none
    # From here on the day is masked.
    NEGATIVE_COUNTS = 4
    TOO_FEW_CASES = 5
    TOO_FEW_AREAS = 6


def days_needed(lag: int) -> int:
    """Two weeks that end ``lag`` days apart, on each of seven days."""
    return 2 * WEEK - 1 + lag


def flag_days(counts: Floats, lag: int, found: Moments) -> Ints:
    """Each day's gravest `Flag`."""
    days_used = days_needed(lag)
    negative = trailing_sum(np.where(counts < 0, -counts, 0).sum(axis=1), days_used)
    positive = trailing_sum(np.where(counts > 0, counts, 0).sum(axis=1), days_used)
    enough_areas = trailing_sum(np.where(found.areas >= FEWEST_AREAS, 1.0, 0.0), WEEK) == WEEK
    conditions = {
        Flag.TOO_FEW_AREAS: ~enough_areas,
        Flag.TOO_FEW_CASES: found.cases_per_area < FEWEST_CASES,
        Flag.NEGATIVE_COUNTS: negative > _MOST_NEGATIVE * positive,
        Flag.NO_OVERDISPERSION: found.variance <= found.mean,
        Flag.VERY_HIGH_COUNTS: found.cases_per_area > VERY_HIGH_CASES,
        Flag.HIGH_COUNTS: found.cases_per_area > HIGH_CASES,
    }
    return np.select(list(conditions.values()), list(conditions), Flag.NONE).astype(np.int64)


def is_masked(flags: Ints) -> Bools:
    return flags >= Flag.NEGATIVE_COUNTS


def is_sound(flags: Ints) -> Bools:
    """Whether r has a value that may stand in a headline."""
    return flags <= Flag.HIGH_COUNTS


def dominant_areas(scatter: Floats, found: Moments) -> Ints:
    """The area that supplies over half of each day's variance, or -1."""
    supplied = week_mean(ratio(scatter, found.areas[:, None]))
    return np.where(supplied.max(axis=1) > found.variance / 2, supplied.argmax(axis=1), -1)

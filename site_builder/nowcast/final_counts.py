"""What the newest counts will come to, given the share of each that has been reported."""

import numpy as np

from site_builder.arrays import Bools, Floats

# A count of which little is in says little, so the days before it have a say as well
# (Bornhuetter and Ferguson 1972). Their weight is so many cases, plus a share of what is missing.
_NEIGHBOURS_CASES = 3.0
_NEIGHBOURS_SHARE = {1: 0.05, 7: 0.0}  # by the days in a period
_NEIGHBOURS = {1: 7, 7: 2}
_GROWTH_CASES, _MOST_GROWTH = 20.0, 2.0  # both damp the growth of the days before
_IMPROBABLE_ZERO = 5.0  # cases that should be in by now
_TINY = 1e-9


def final_levels(counts: Floats, share: Floats, step: int) -> tuple[Floats, Bools]:
    """The expected final count, by region and delay. ``share`` is the part usually in by now.

    Also returns the zeros that are too improbable to be counts. Their level is their neighbours'.
    """
    known = ~np.isnan(counts)
    counts, share = np.where(known, counts, 0), np.where(known, share, 0)
    rhythm = _weekday_rhythm(counts, share) if step == 1 else 1.0
    around = rhythm * _local_level(counts, share * rhythm, _NEIGHBOURS[step])
    missing = np.maximum(1 - share, 0)
    weight = _NEIGHBOURS_CASES / (around + _TINY) + _NEIGHBOURS_SHARE[step] * missing
    silent = known & (counts == 0) & (around * share > _IMPROBABLE_ZERO)
    level = np.where(silent, around, (counts + weight * around) / (share + weight))
    return np.where(known, level, np.nan), silent


def _local_level(counts: Floats, share: Floats, periods: int) -> Floats:
    """The level of each count and those just before it, carried forward at their growth."""
    cases, seen = running_sums(counts, periods), running_sums(share, periods)
    # One case's worth of the whole window, so that a quiet week does not rule out further cases.
    overall = counts.sum(axis=1, keepdims=True) / (share.sum(axis=1, keepdims=True) + _TINY)
    level = (cases + 1) / (seen + 1 / (overall + _TINY))
    few = _GROWTH_CASES / periods
    growth = (level[:, :-periods] + few) / (level[:, periods:] + few)
    level[:, :-periods] *= np.sqrt(np.clip(growth, 1 / _MOST_GROWTH, _MOST_GROWTH))
    return np.asarray(level)


def _weekday_rhythm(counts: Floats, share: Floats) -> Floats:
    """Each day's usual count, relative to the other days of its week."""
    weekday = np.arange(counts.shape[1]) % 7
    is_on = (weekday[:, None] == np.arange(7)).astype(float)
    week = running_sums(counts, 7) / (running_sums(share, 7) + _TINY)
    centred = week[:, np.maximum(np.arange(weekday.size) - 3, 0)]
    return np.asarray((counts @ is_on + 1) / ((share * centred) @ is_on + 1))[:, weekday]


def running_sums(values: Floats, periods: int) -> Floats:
    """Along the last axis, each value plus the next ``periods - 1``, as far as there are any."""
    total = values.copy()
    for shift in range(1, min(periods, values.shape[-1])):
        total[..., :-shift] += values[..., shift:]
    return total

"""The checks that the public estimators apply to their arguments."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import as_daily_counts
from site_builder.errors import InputError
from site_builder.rt.generation_time import GenerationTimeLike, generation_time, has_own_doubt
from site_builder.rt.model import LEVEL, Assumptions, Counts
from site_builder.rt.windows import WEEK

_LOWEST_LEVEL, _HIGHEST_LEVEL = 0.1, 0.999  # further out, momentum's approximation gives way
_LONGEST_WINDOW = 365  # days


def as_counts(cases: ArrayLike, imported: ArrayLike | None) -> Counts:
    """Check a series of cases and, if given, the imported ones among them."""
    total = as_daily_counts(cases)
    if imported is None:
        return Counts(total)
    from_elsewhere = as_daily_counts(imported, "imported")
    if from_elsewhere.size != total.size:
        raise InputError(
            f"imported: expected {total.size} days as in cases, found {from_elsewhere.size}. "
            "Give 0 for days without imported cases."
        )
    too_many = np.flatnonzero(from_elsewhere > total)
    if too_many.size:
        day = too_many[0]
        raise InputError(
            f"imported[{day}]: expected at most that day's {total[day]:g} cases, found "
            f"{from_elsewhere[day]:g}. Count the imported cases in cases too."
        )
    return Counts(total, from_elsewhere)


def as_level(level: float, name: str = "level") -> float:
    if not (isinstance(level, Real) and _LOWEST_LEVEL <= level <= _HIGHEST_LEVEL):
        raise InputError(
            f"{name}: expected a share from {_LOWEST_LEVEL} to {_HIGHEST_LEVEL}, found {level!r}. "
            "For a 90% interval give 0.9."
        )
    return float(level)


def as_window(window: int, name: str = "window") -> int:
    if not (isinstance(window, int | np.integer) and 1 <= window <= _LONGEST_WINDOW):
        raise InputError(
            f"{name}: expected a whole number of days from 1 to {_LONGEST_WINDOW}, found "
            f"{window!r}. Leave it out for a week."
        )
    return int(window)


def as_assumptions(
    spec: GenerationTimeLike | None, level: float = LEVEL, window: int = WEEK
) -> Assumptions:
    """Follow the caller's generation time, or without one each paper's own lag."""
    generation = generation_time("hotz" if spec is None else spec)
    return Assumptions(
        generation,
        spec is None,
        level=as_level(level),
        window=as_window(window),
        doubt_in_cori=has_own_doubt(generation),
    )

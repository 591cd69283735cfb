"""The checks that the public estimators apply to their arguments."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import as_daily_counts
from site_builder.errors import InputError
from site_builder.rt.generation_time import GenerationTimeLike, generation_time
from site_builder.rt.model import Assumptions, Counts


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


def as_assumptions(spec: GenerationTimeLike | None) -> Assumptions:
    """Follow the caller's generation time, or without one each paper's own lag."""
    return Assumptions(generation_time("hotz" if spec is None else spec), spec is None)

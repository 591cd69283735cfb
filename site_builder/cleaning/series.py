"""Repair one region's series."""

import numpy as np
from numpy.typing import ArrayLike

from site_builder.cleaning.model import Cleaned, Repair


def clean(
    reported: ArrayLike, *, sure_zeros: ArrayLike | None = None, excluded: ArrayLike | None = None
) -> Cleaned:
    """Replace negative and excluded counts with the mean of the week before."""
    cases = np.array(reported, dtype=np.float64)
    notes = np.where(np.isnan(cases), Repair.UNKNOWN, Repair.NONE).astype(np.uint8)
    notes[cases < 0] = Repair.REVISION
    if excluded is not None:
        notes[np.asarray(excluded)] = Repair.EXCLUDED
    for day in np.flatnonzero((notes == Repair.REVISION) | (notes == Repair.EXCLUDED)):
        cases[day] = np.nansum(cases[max(day - 7, 0) : day]) / 7
    return Cleaned(cases, notes, np.where(notes > 0, np.inf, 1.0))

"""Array types, the check that public functions apply to counts, and runs of days."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from site_builder.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def as_daily_counts(counts: ArrayLike, name: str = "cases") -> Floats:
    """Return a fresh float array of counts on consecutive days, NaN where unknown.

    The copy is contiguous and writable, so every kernel is compiled for one array type only.
    """
    try:
        values = np.array(counts, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected numbers ({error}). Use NaN for unknown days.") from None
    if values.ndim != 1:
        raise InputError(
            f"{name}: expected one number per day, found an array of shape {values.shape}. "
            "Pass one region's series at a time."
        )
    impossible = (values < 0) | np.isinf(values)
    if impossible.any():
        day = int(impossible.argmax())
        raise InputError(
            f"{name}[{day}]: expected a count of 0 or more, found {values[day]:g}. "
            "Repair the series first (site_builder.cleaning.clean), or use NaN for unknown days."
        )
    return values


def true_runs(marked: Bools) -> Ints:
    """A row for each run of True: its first index, and the one after its last."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)

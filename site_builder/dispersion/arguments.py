"""The checks that this package's public functions apply to their arguments."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Floats
from site_builder.errors import InputError


def as_area_counts(counts: ArrayLike, name: str = "counts") -> Floats:
    """A row per day and a column per area. Unlike elsewhere, negative counts are allowed."""
    try:
        values = np.ascontiguousarray(counts, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected numbers ({error}). Use NaN for unknown days.") from None
    if values.ndim != 2 or values.shape[1] < 2:
        raise InputError(
            f"{name}: found an array of shape {values.shape}. "
            "Pass a row for each day and a column for each of several areas."
        )
    if np.isinf(values).any():
        day, area = np.argwhere(np.isinf(values))[0]
        raise InputError(f"{name}[{day}, {area}]: the count is infinite. Use NaN if it is unknown.")
    return values


def require_whole(name: str, value: int, least: int) -> None:
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"{name}: expected a whole number of {least} or more, found {value!r}.")

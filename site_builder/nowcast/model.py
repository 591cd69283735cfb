"""A nowcast of one release, and its quantiles."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from site_builder.arrays import Bools, Floats, Ints
from site_builder.errors import InputError

_Z_975 = 1.959964


@dataclass(frozen=True, eq=False)
class Nowcast:
    """The counts of one release that are not yet complete.

    The arrays of counts have a row for each region and a column for each of ``days``. They are NaN
    where the release has no count.

    Attributes
    ----------
    published
        The day of the release.
    days
        The days, or the last days of the weeks, in ascending order.
    reported
        The counts as the release gave them.
    median
        What they are expected to become.
    scale
        The mean size of the error.
    unsettled
        How many cases are expected to be added or withdrawn.
    vague
        True where too little has been reported for the count to be of use.
    learned_days
        How long the record of releases is; a gap in it counts as a week at most.
    """

    published: int
    days: Ints
    reported: Floats
    median: Floats
    scale: Floats
    unsettled: Floats
    vague: Bools
    learned_days: int

    def quantiles(self, levels: ArrayLike) -> Floats:
        """The quantiles of each final count, along a new last axis."""
        shares = np.atleast_1d(np.asarray(levels, np.float64))
        if shares.ndim != 1 or not ((shares > 0) & (shares < 1)).all():
            raise InputError(f"levels: expected numbers between 0 and 1, found {levels!r}.")
        error = self.scale[..., None] * _student_4(shares)
        # Errors are symmetric in the square root of the change, so more can come than can fail to.
        room = 2 * np.maximum(self.unsettled, self.scale)[..., None] + 1
        error = np.maximum(error, -room)
        return np.asarray(np.maximum(self.median[..., None] + error + error**2 / (2 * room), 0))

    @property
    def doubt(self) -> Floats:
        """The sd of the log of each count, as a normal law with the same 95% interval has it."""
        bounds = np.log1p(self.quantiles([0.025, 0.975]))
        return np.asarray((bounds[..., 1] - bounds[..., 0]) / (2 * _Z_975))


def _student_4(levels: Floats) -> Floats:
    """Quantiles of Student's t with 4 degrees of freedom, whose mean size is 1 (Shaw 2006)."""
    root = np.sqrt(4 * levels * (1 - levels))
    square = np.cos(np.arccos(root) / 3) / root - 1
    return np.asarray(2 * np.sign(levels - 0.5) * np.sqrt(np.maximum(square, 0)))

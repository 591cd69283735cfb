"""What each release of a source said about a region's counts."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Releases:
    """A row for each count that a release added or changed, in the order of the releases.

    Dates are ordinals. A weekly total is dated by its week's last day, as in ``Region.reported``.
    """

    published: Ints
    day: Ints
    value: Floats  # the whole count, not its change; NaN where it was withdrawn

    def known_on(self, when: date, start: date, days: int) -> Floats:
        """The series of ``days`` days from ``start``, as it stood on ``when``."""
        rows = np.flatnonzero(self.published <= when.toordinal())[::-1]
        offsets, newest = np.unique(self.day[rows] - start.toordinal(), return_index=True)
        inside = (offsets >= 0) & (offsets < days)
        series = np.full(days, np.nan)
        series[offsets[inside]] = self.value[rows[newest[inside]]]
        return series

    def until(self, when: date) -> "Releases":
        kept = self.published <= when.toordinal()
        return Releases(self.published[kept], self.day[kept], self.value[kept])

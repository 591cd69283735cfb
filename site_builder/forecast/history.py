"""What the ``atlas`` forecast is shown of a source, and how later weeks are kept from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class History:
    """A source's weeks, each as it was known on its forecast's date."""

    signals: NDArray[np.floating]  # by region and week
    totals: Floats  # by version, region and week; to be read through ``known_in``
    version: Ints  # by week, the one that was in force
    holidays: Bools  # by region, the working days lost, from the first week's ``DAYS_BEFORE`` on
    references: Sequence[date | None]  # the last day of each week

    def known_in(self, week: int) -> Floats:
        """By region, the totals of every week so far, the one just ended last."""
        return np.asarray(self.totals[self.version[week], :, : week + 1])

    def looking_back(self, weeks: range, earlier: Ints) -> Floats:
        """By week and region, the totals of that week's ``earlier`` ones; NaN if there is none."""
        found = [
            self.known_in(week)[:, columns]
            for week, columns in zip(weeks, np.maximum(earlier, 0), strict=True)
        ]
        totals = np.array(found)
        return np.where((earlier[:, None] >= 0) & (totals >= 0), totals, np.nan)

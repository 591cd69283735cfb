"""The reasons for withholding R that most estimators share."""

import numpy as np

from site_builder.arrays import Bools, Floats
from site_builder.rt.imported import local_cases
from site_builder.rt.model import Counts, Withheld
from site_builder.rt.windows import first_known, infectiousness, lagged_sum


def reasons(counts: Counts, days: int, weights: Floats | None = None) -> dict[Withheld, Bools]:
    """For a method that reads the last ``days`` days, and withholds where they have few cases.

    With ``weights`` it reads their infectiousness too, of which the first day has none.
    """
    unknown = np.isnan(local_cases(counts))
    start, needed = first_known(counts.cases), days - (weights is None)
    lacking = unknown.copy()
    if weights is not None:
        lacking |= np.isnan(infectiousness(counts.cases, weights))
    lacking[:start] = False
    return {
        Withheld.UNKNOWN_DAYS: unknown | (lagged_sum(lacking * 1.0, np.ones(days)) > 0),
        Withheld.TOO_EARLY: np.arange(unknown.size) < start + needed,
        Withheld.TOO_FEW_CASES: np.ones(unknown.size, np.bool_),
    }

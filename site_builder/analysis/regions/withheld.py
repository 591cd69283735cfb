"""Why a method gives no R on a day of a region."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from site_builder.analysis.model import Dataset
from site_builder.analysis.regions.estimates import Estimates
from site_builder.cleaning.model import Repair
from site_builder.cleaning.spikes import in_doubt
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Withheld
from site_builder.sources.model import Region


def why_withheld(
    dataset: Dataset, region: Region, estimates: Estimates, method: str
) -> NDArray[np.str_]:
    """Each day's ``Withheld``; empty text where there is an R."""
    repaired = dataset.repaired[region.id]
    counts = replace(repaired.counts, holidays=estimates.holidays)
    reasons = [
        ("", ~np.isnan(estimates.by_method[method].r)),
        (Withheld.INCOMPLETE, repaired.notes == Repair.INCOMPLETE),
        (Withheld.SPIKE, in_doubt(repaired.notes)),
        *METHODS[method].explain(counts, dataset.assumptions).items(),
    ]
    if method == HEADLINE and estimates.jump is not None:
        reasons.insert(1, (Withheld.JUMP, estimates.jump))
    holds, words = [days for _, days in reasons], [str(reason) for reason, _ in reasons]
    return np.select(holds, words, str(Withheld.TOO_UNCERTAIN))

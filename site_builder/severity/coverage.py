"""How often each interval for one proportion holds the truth. The sums are exact."""

from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Floats
from site_builder.severity import proportion

INTERVALS: dict[str, proportion.ProportionInterval] = {
    "bayes_jeffreys": proportion.jeffreys,
    "wilson": proportion.wilson,
    "lr_chi2": proportion.likelihood_ratio,
    "clopper_pearson": proportion.clopper_pearson,
    "wald": proportion.wald,
}


@dataclass(frozen=True, eq=False)
class Coverage:
    """One value for each true proportion."""

    covered: Floats
    relative_lo: Floats  # the mean lower end over the truth
    relative_hi: Floats


def coverage(method: str, n: int, truths: Floats, level: float = 0.95) -> Coverage:
    laws = [proportion.binomial_masses(n, truth) for truth in truths]
    all_counts = np.arange(max(counts[-1] for counts, _ in laws) + 1)
    ends = np.array(INTERVALS[method](all_counts, n, level))
    rows = []
    for truth, (counts, masses) in zip(truths, laws, strict=True):
        lo, hi = ends[:, counts.astype(np.int64)]
        covered = (lo <= truth) & (truth <= hi)
        rows.append((masses @ covered, masses @ lo / truth, masses @ hi / truth))
    return Coverage(*np.array(rows).T)

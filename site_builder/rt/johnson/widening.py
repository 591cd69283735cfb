"""How far superspreading widens R's interval: the momentum model beside itself without it."""

from dataclasses import dataclass

import numpy as np

from site_builder.arrays import Floats
from site_builder.rt.intervals import gamma_interval
from site_builder.rt.johnson.momentum import METHOD, PRIOR_DOMINATED
from site_builder.rt.johnson.window import Windows, cut_windows, layout_for, on_days, weekly_means
from site_builder.rt.model import Assumptions, Counts, Estimate

# Johnson et al. do not state their prior for Cori's model. This is EpiEstim's.
_CORI_SHAPE, _CORI_RATE = 1.0, 0.2


@dataclass(frozen=True, eq=False)
class Widening:
    momentum: Estimate
    cori: Estimate  # on the momentum model's window and weights, unlike the method ``cori``
    ratio: Floats  # of the intervals' widths; NaN where the prior outweighs the data

    @property
    def median(self) -> float:
        known = self.ratio[~np.isnan(self.ratio)]
        return float(np.median(known)) if known.size else np.nan


def cori_posterior(windows: Windows) -> tuple[Floats, Floats]:
    """The shape and rate of R's gamma posterior, if all cases were equally infectious."""
    return _CORI_SHAPE + windows.infected.sum(axis=1), _CORI_RATE + windows.exposure


def widening(counts: Counts, assumptions: Assumptions) -> Widening:
    windows = cut_windows(*weekly_means(counts), layout_for(assumptions))
    shape, rate = on_days(np.array(cori_posterior(windows)), windows.days, counts.cases.size)
    cori, momentum = gamma_interval(shape, rate), METHOD.run(counts, assumptions, 0)
    ratio = (momentum.hi - momentum.lo) / (cori.hi - cori.lo)
    return Widening(momentum, cori, np.where(momentum.extra[PRIOR_DOMINATED] == 0, ratio, np.nan))

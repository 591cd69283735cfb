"""Times epyestim or covidstat in their own environment. Arguments and files as in epiestim.R."""

import os
import sys
import time
import timeit
from datetime import date, timedelta

import numpy as np
import pandas as pd
from covidstat.rt import CovidStat
from epyestim.estimate_r import estimate_r, gamma_quantiles

os.chdir(sys.argv[2])
weights, cases = np.loadtxt("weights.txt"), np.loadtxt("cases.txt")
series = pd.Series(cases)


def cori():
    """The bare routine, without epyestim's smoothing, deconvolution and bootstrap."""
    posterior = estimate_r(series, weights, a_prior=1, b_prior=5, window_size=7)
    shape, scale = posterior.a_posterior.to_numpy(), posterior.b_posterior.to_numpy()
    return np.column_stack([gamma_quantiles(q, shape, scale) for q in (0.5, 0.025, 0.975)])


def growth():
    first = date(2020, 1, 1)
    last = first + timedelta(days=cases.size - 1)
    return CovidStat().estimate_R(cases, str(first), str(last))["mean"].to_numpy()


estimate = {"cori": cori, "growth": growth}[sys.argv[1]]
np.savetxt("values.txt", estimate())
np.savetxt("seconds.txt", [min(timeit.repeat(estimate, timer=time.process_time, number=1))])

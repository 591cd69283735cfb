"""Against EpiEstim itself, run in R on the data sets that it ships."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from site_builder import rt
from tests.support import unavailable

SETS = ["Flu1918", "Flu2009", "SARS2003", "Measles1861", "Smallpox1972"]
BOUNDS = {0.95: ("0.025", "0.975"), 0.9: ("0.05", "0.95"), 0.5: ("0.25", "0.75")}


@pytest.fixture(scope="module")
def epiestim(tmp_path_factory):
    if not shutil.which("Rscript"):
        unavailable("R with EpiEstim is needed, but Rscript was not found")
    folder, script = tmp_path_factory.mktemp("epiestim"), Path(__file__).with_name("epiestim.R")
    done = subprocess.run(["Rscript", script, folder], capture_output=True, text=True, check=False)
    if done.returncode and "library(EpiEstim)" in done.stderr:
        unavailable("R is installed without EpiEstim")
    assert done.returncode == 0, done.stderr
    return lambda *name: pd.read_csv(folder / f"{'-'.join(map(str, name))}.csv")


def inputs(epiestim, name):
    return epiestim(name, "cases").cases, epiestim(name, "weights").weight[1:]


def compare(ours, theirs, column, **tolerance):
    """On the days that both give: EpiEstim has no rule for few cases."""
    ours = ours[theirs.t_end.astype(int) - 1]
    both = ~np.isnan(ours + theirs[column])
    assert both.sum() >= 4
    assert_allclose(ours[both], theirs[column][both], err_msg=column, **tolerance)


def compare_posterior(estimate, theirs, level, **tolerance):
    columns = ["Median(R)", *(f"Quantile.{bound}(R)" for bound in BOUNDS[level])]
    for ours, column in zip((estimate.r, estimate.lo, estimate.hi), columns, strict=True):
        compare(ours, theirs, column, **tolerance)


@pytest.mark.parametrize("window", [3, 7, 14])
@pytest.mark.parametrize("name", SETS)
def test_cori_at_each_window_and_level(epiestim, name, window):
    for level in BOUNDS:
        estimate = rt.cori(*inputs(epiestim, name), window=window, level=level)
        compare_posterior(estimate, epiestim(name, "cori", window), level, rtol=1e-6)
    assert np.isnan(estimate.r[:window]).all()


@pytest.mark.parametrize("window", [3, 7, 14])
@pytest.mark.parametrize("name", SETS)
def test_wallinga_teunis_at_each_window(epiestim, name, window):
    cases, weights = inputs(epiestim, name)
    # EpiEstim takes an outbreak to be over where its data end.
    estimate = rt.wallinga_teunis([*cases, *[0] * weights.size], weights, window=window)
    compare(estimate.r, epiestim(name, "wt", window), "Mean(R)", rtol=1e-6, atol=1e-9)


def test_wallinga_teunis_has_the_spread_of_the_simulated_trees(epiestim):
    estimate = rt.wallinga_teunis(*inputs(epiestim, "Flu2009"), window=3, level=0.6827)
    compare(estimate.hi - estimate.r, epiestim("Flu2009", "wt", 3), "Std(R)", rtol=0.15)


@pytest.mark.parametrize("level", BOUNDS)
def test_an_uncertain_mean_gives_uncertain_si(epiestim, level):
    cases, theirs = epiestim("Flu1918", "cases").cases[23:45], epiestim("uncertain")
    mixed = rt.cori(cases, rt.generation_time("gamma:2.6,1.5", 0.5), level=level)
    compare_posterior(mixed, theirs, level, rtol=0.025)  # the noise of EpiEstim's draws
    with pytest.raises(AssertionError):
        compare_posterior(rt.cori(cases, "gamma:2.6,1.5", level=level), theirs, level, rtol=0.025)

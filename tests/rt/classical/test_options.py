"""The window, the level and an uncertain generation time, against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from site_builder import rt
from site_builder.errors import InputError
from site_builder.rt.generation_time import likely_weights

CASES = np.random.default_rng(2).poisson(40 * np.exp(0.06 * np.arange(50))).astype(float)
WEIGHTS = [0.2, 0.5, 0.3]
PRESSURE = np.convolve(CASES, [0, *WEIGHTS])[: CASES.size]


@pytest.mark.parametrize("window", [1, 4, 20])
def test_each_window_sums_its_days(window):
    cases, pressure = CASES[-window:].sum(), PRESSURE[-window:].sum()
    cori = rt.cori(CASES, WEIGHTS, window=window, level=0.8)
    expected = stats.gamma.ppf([0.5, 0.1, 0.9], 1 + cases, scale=1 / (0.2 + pressure))
    assert_allclose([cori.r[-1], cori.lo[-1], cori.hi[-1]], expected)
    assert np.isnan(cori.r[:window]).all()
    assert_allclose(rt.bootstrap(CASES, WEIGHTS, window=window).r[-1], cases / pressure)
    assert_allclose(rt.rki(CASES, window=window).r[-1], cases / CASES[-window - 4 : -4].sum())
    each = [WEIGHTS @ (CASES[day + 1 :][:3] / PRESSURE[day + 1 :][:3]) for day in range(41)]
    expected = np.average(each[-window:], weights=CASES[:41][-window:])
    assert_allclose(rt.wallinga_teunis(CASES, WEIGHTS, window=window).r[40], expected)


def test_the_bootstrap_resamples_the_window_that_it_divides():
    noisy = np.random.default_rng(3).lognormal(7, 0.3, 300)
    for window in (2, 14):
        estimate = rt.bootstrap(noisy, window=window)
        claimed = np.nanmean(np.log(estimate.hi / estimate.r)) / 1.96
        assert claimed == pytest.approx(np.log(estimate.r[40:]).std(), rel=0.25)


@pytest.mark.parametrize("method", [rt.cori, rt.wallinga_teunis, rt.rki, rt.bootstrap])
def test_a_window_longer_than_the_series_gives_nothing(method):
    assert np.isnan(method(CASES, window=60).r).all()


@pytest.mark.parametrize("spec", ["gamma:6,2", "hotz", "seir"])
def test_the_likely_weights_have_the_stated_mean_and_doubt(spec):
    time = rt.generation_time(spec, sd_mean=1)
    means = [np.arange(weights.size) @ weights for weights in likely_weights(time)]
    assert_allclose([np.mean(means), np.std(means)], [time.mean, 1], atol=0.03)


def test_with_many_cases_the_doubt_about_the_mean_is_all_that_is_left():
    cases = 1e6 * np.exp(0.1 * np.arange(80))
    mixed = rt.cori(cases, rt.generation_time("gamma:6,2", sd_mean=1))
    ends = [rt.cori(cases, f"gamma:{mean},2").r[-1] for mean in (6 - 1.94, 6, 6 + 1.94)]
    assert_allclose([mixed.lo[-1], mixed.r[-1], mixed.hi[-1]], ends, rtol=0.005)


@pytest.mark.parametrize(("spec", "sd_mean"), [("1", 2), ("gamma:1.2,4", 30), ("hotz", 1e-9)])
def test_extreme_doubts_still_give_an_interval(spec, sd_mean):
    mixed = rt.cori(CASES, rt.generation_time(spec, sd_mean))
    assert 0 < mixed.lo[-1] < mixed.r[-1] < mixed.hi[-1] < 2


@pytest.mark.parametrize("bad", [{"level": 95}, {"level": "x"}, {"window": 0}, {"window": 2.5}])
def test_bad_options_are_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        rt.cori(CASES, **bad)

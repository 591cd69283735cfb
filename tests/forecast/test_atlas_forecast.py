import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from site_builder.errors import InputError
from site_builder.forecast import LEVELS, atlas_forecast
from site_builder.forecast.calibration import ErrorShapes, Widening
from site_builder.forecast.quantiles import MEDIAN, interval
from site_builder.forecast.regression import RunningRegression
from tests.forecast.tables import waves


def coverage(quantiles, future):
    lo, hi = interval(quantiles, 0.9)
    totals = future.reshape(-1, 2, 7).sum(axis=2)
    return ((lo <= totals) & (totals <= hi)).mean()


@given(st.lists(st.sampled_from([0, 0, 1, 7.5, 300, 1e9, np.nan]), min_size=1, max_size=80))
def test_quantiles_are_ordered_finite_and_not_negative_or_else_withheld(cases):
    quantiles = atlas_forecast(cases)
    if np.isfinite(cases[-7:]).sum() == 7 or not np.isnan(quantiles).all():
        assert np.isfinite(quantiles).all()
        assert (np.diff(quantiles, prepend=0) >= 0).all()


@pytest.mark.parametrize("rate", [-0.04, 0.0, 0.04])
def test_steady_growth_is_carried_on(rate):
    cases = 5000 * np.exp(rate * np.arange(84))
    expected = cases[70:].reshape(2, 7).sum(axis=1)
    assert_allclose(atlas_forecast(cases[:70])[:, MEDIAN], expected, rtol=0.1)


@pytest.mark.parametrize("days", [7, 21, 42])
def test_a_single_short_series_gets_intervals_that_hold(days):
    series = [waves(1, 114, size=30, seed=seed)[0] for seed in range(80)]
    quantiles = np.array([atlas_forecast(cases[100 - days : 100]) for cases in series])
    assert coverage(quantiles, np.array(series)[:, 100:]) >= 0.85
    lo, hi = interval(quantiles[:, 0], 0.9)
    assert np.median(hi / lo) < 6


def outbreak(days, doubling, regions=1, seed=0):
    """Noisy counts that reach 1,000 a day after ``days``, and the two weeks after that."""
    rng = np.random.default_rng(seed)
    mean = 1000 * 2 ** (np.arange(-days, 14) / doubling)
    return rng.poisson(mean * rng.gamma(30, 1 / 30, (regions, mean.size))).astype(float)


@pytest.mark.parametrize("days", [10, 14, 21, 42])
@pytest.mark.parametrize("doubling", [3, 5, 7])
def test_a_new_outbreak_is_forecast_to_grow_and_not_to_vanish(days, doubling):
    series = outbreak(days, doubling, regions=20)
    quantiles = np.array([atlas_forecast(cases[:days]) for cases in series])
    last = series[:, days - 7 : days].sum(axis=1)
    assert (quantiles[..., 0] > 0.1 * last[:, None]).all()
    assert (last < quantiles[:, 0, MEDIAN]).all()
    assert (quantiles[:, 0, MEDIAN] < quantiles[:, 1, MEDIAN]).all()
    lo, hi = interval(quantiles[:, 0], 0.9)
    next_week = series[:, days : days + 7].sum(axis=1)
    assert ((lo <= next_week) & (next_week <= hi)).mean() >= 0.85


def test_one_outbreak_that_collapsed_does_not_set_the_forecast_of_the_next():
    days = np.arange(56)
    collapsed = np.random.default_rng(5).poisson(100 * np.exp(-np.abs(days - 12) / 5), (30, 56))
    growing = outbreak(56, doubling=3, regions=10)[:, :56]
    quantiles = atlas_forecast(np.vstack((collapsed, growing)))
    last = growing[:, -7:].sum(axis=1)
    lo, _ = interval(quantiles[30:], 0.9)
    assert (lo > 0.1 * last[:, None]).all()
    assert (quantiles[30:, 0, MEDIAN] < quantiles[30:, 1, MEDIAN]).all()
    assert (quantiles[:30, :, 0] == 0).all()  # small counts still reach 0


def test_days_yet_to_be_reported_are_forecast_too():
    cases = 500 * np.exp(0.03 * np.arange(70))
    behind = np.where(np.arange(70) < 63, cases, np.nan)
    on_time, late, a_week_ago = map(atlas_forecast, (cases, behind, cases[:63]))
    assert late[0, MEDIAN] > 1.05 * a_week_ago[0, MEDIAN]
    assert np.ptp(late[0]) > 1.2 * np.ptp(on_time[0])


def test_there_is_no_forecast_from_under_a_week_or_after_three_silent_ones():
    assert np.isnan(atlas_forecast([5] * 6)).all()
    assert np.isnan(atlas_forecast([5] * 30 + [np.nan] * 21)).all()
    assert np.isfinite(atlas_forecast([5] * 30 + [np.nan] * 20)).all()


def test_no_cases_forecast_next_to_none():
    quantiles = atlas_forecast(np.zeros(100))
    assert (quantiles[:, MEDIAN] < 0.5).all()
    assert (quantiles[:, -1] < 10).all()


def test_a_new_region_learns_from_the_errors_of_the_others():
    steady = np.random.default_rng(2).poisson(1000, (30, 280)).astype(float)
    steady[0, :-35] = np.nan
    assert np.ptp(atlas_forecast(steady)[0, 0]) < 0.6 * np.ptp(atlas_forecast(steady[0])[0])


@pytest.mark.parametrize("cases", [[], [[[1.0]]], [1, -2], ["a"], [1, np.inf]])
def test_impossible_input_is_refused(cases):
    with pytest.raises(InputError, match="cases"):
        atlas_forecast(cases)


def test_the_running_regression_equals_one_on_all_weeks_at_once():
    rng = np.random.default_rng(3)
    x, y, weights = rng.normal(size=(4, 9, 3)), rng.normal(size=(4, 9)), rng.random((4, 9))
    prior, sd = np.array([1.0, 0, -1]), np.array([0.5, 1, 2])
    running = RunningRegression(prior, sd, kept_per_week=0.8)
    for week in zip(x, y, weights, strict=True):
        running.add_week(*week)
    root = np.sqrt(weights * 0.8 ** np.arange(3, -1, -1)[:, None]).ravel()
    rows = np.vstack((x.reshape(-1, 3) * root[:, None], np.diag(1 / sd)))
    expected = np.linalg.lstsq(rows, np.concatenate((y.ravel() * root, prior / sd)))[0]
    assert_allclose(running.coefficients, expected)


def test_each_size_learns_the_shape_of_its_own_errors():
    shapes, level = ErrorShapes(), np.repeat(np.log([3.0, 10_000.0]), 500)
    errors = np.concatenate((np.linspace(0, 4, 500), np.linspace(-1, 1, 500)))
    for _ in range(200):
        shapes.add_week(errors, level, np.ones(1000))
    small, large = shapes.quantiles(level[[0, -1]])
    assert_allclose(small[2:-2], 4 * LEVELS[2:-2], atol=0.1)
    assert_allclose(large[2:-2], 2 * LEVELS[2:-2] - 1, atol=0.1)


@pytest.mark.parametrize("true_width", [0.6, 1.6])
def test_widening_brings_coverage_towards_nine_in_ten(true_width):
    rng, regions, widening = np.random.default_rng(4), np.arange(200), Widening(200)
    missed = []
    for _ in range(200):
        missed.append(abs(rng.normal(0, true_width, 200)) > 1.645 * widening.factor(regions))
        widening.add_week(regions, missed[-1], np.ones(200))
    assert abs(np.mean(missed[-50:]) - 0.1) < 0.6 * abs(np.mean(missed[:3]) - 0.1)

"""Forecasts by simulating the momentum, generation and Cori models."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.errors import InputError
from site_builder.forecast.forecasters import RENEWAL
from site_builder.forecast.renewal_paths import days_needed, weekly_totals
from site_builder.rt import generation_time
from site_builder.rt.model import Assumptions

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

MODELS = [forecaster.id for forecaster in RENEWAL]
each_model = pytest.mark.parametrize("model", MODELS)
PAPER = Assumptions(generation_time("johnson"), k=0.072)
STEADY = np.full(40, 1000.0)


def totals_of(model, cases, ends, assumptions, seed, draws=500):
    return weekly_totals(model, cases[None], ends, assumptions, [seed], draws)[0]


@each_model
@pytest.mark.parametrize("k", [0.5, "random"])
@pytest.mark.parametrize("spec", ["johnson", "1", "gamma:2.6,1.5", "gamma:30,10"])
def test_steady_counts_stay_steady(model, spec, k):
    assumptions = Assumptions(generation_time(spec), covid_presets=False, k=k)
    cases = np.full(days_needed(assumptions), 1e4)
    totals = totals_of(model, cases, (7, 14), assumptions, 0, draws=390)
    assert totals.shape == (390, 2)
    assert_allclose(np.median(totals, axis=0), 7e4, rtol=0.02)


@pytest.mark.parametrize("model", ["momentum", "cori"])
@pytest.mark.parametrize("unreported", [0, 3])
def test_growth_is_carried_on_without_the_lag_of_the_7_day_mean(model, unreported):
    truth = 1e4 * np.exp(0.04 * np.arange(54))
    cases = np.r_[truth[: 40 - unreported], np.full(unreported, np.nan)]
    totals = totals_of(model, cases, (7, 14), PAPER, 0)
    assert_allclose(totals.mean(axis=0), [truth[40:47].sum(), truth[47:].sum()], rtol=0.01)


def test_generation_counts_the_share_of_each_generation_that_falls_in_the_week():
    own = Assumptions(generation_time("0,0,0,1"), covid_presets=False, k=10)
    cases = 1e5 * 2 ** (np.arange(40) / 4)
    latest = sum(cases[day - 6 : day + 1].mean() for day in range(36, 40))
    totals = totals_of("generation", cases, (7, 14), own, 0)
    expected = latest * np.array([2 + 4 * 3 / 4, 4 / 4 + 8 + 16 / 2])
    assert_allclose(totals.mean(axis=0), expected, rtol=1e-3)


def test_superspreading_widens_the_forecast():
    sd = {model: totals_of(model, STEADY, (7,), PAPER, 0, 2000).std() for model in MODELS}
    assert 2 < sd["momentum"] / sd["cori"] < 3


@each_model
def test_an_exploding_outbreak_does_not_overflow(model):
    totals = totals_of(model, np.r_[np.ones(39), 1e7], (7, 35), PAPER, 0)
    assert ((totals >= 0) & (totals < 1e13)).all()
    assert np.median(totals[:, 1]) > 1e9


@each_model
def test_no_cases_forecast_none(model):
    assert (totals_of(model, np.zeros(40), (7, 14), PAPER, 0) == 0).all()


@each_model
@pytest.mark.parametrize(
    "cases", [[], [np.nan] * 40, [10] * 31, [*[10] * 20, np.nan, *[10] * 31]], ids=len
)
def test_too_few_known_days_give_no_forecast(model, cases):
    assert np.isnan(totals_of(model, np.array(cases, dtype=float), (7, 14), PAPER, 0)).all()


@each_model
def test_a_forecast_rests_on_its_seed_and_the_days_needed_alone(model):
    first = totals_of(model, STEADY, (7,), PAPER, 1)
    assert_array_equal(first, totals_of(model, np.r_[np.nan, 5, STEADY[-32:]], (7,), PAPER, 1))
    assert not np.array_equal(first, totals_of(model, STEADY, (7,), PAPER, 2))


@each_model
def test_series_that_are_simulated_together_do_not_affect_each_other(model):
    cases = np.random.default_rng(0).poisson([[3], [900], [0], [50], [50], [8]], (6, 40)) * 1.0
    cases[3, 20], cases[4, -3:] = np.nan, np.nan
    together = weekly_totals(model, cases, (7, 14), PAPER, range(6), 50)
    for row, own in enumerate(cases):
        assert_array_equal(together[row], totals_of(model, own, (7, 14), PAPER, row, 50))


def test_only_cori_does_without_k():
    no_k = Assumptions(PAPER.generation)
    assert np.isfinite(totals_of("cori", STEADY, (7,), no_k, 0)).all()
    with pytest.raises(InputError, match="k: expected"):
        totals_of("momentum", STEADY, (7,), no_k, 0)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.errors import InputError
from site_builder.severity.delays.distributions import death_delay
from site_builder.severity.delays.fatality_ratio import case_fatality_ratio

DELAY = death_delay("gamma:14,7")


def due(cases):
    return np.convolve(cases, DELAY)[: len(cases)]


def waves(random, level=3000, days=500):
    t = np.arange(days)
    return random.poisson(level * np.exp(1.5 * np.sin(t / 30) + np.minimum(t - 80, 0) / 8))


def test_the_ratio_matches_its_definition():
    cases = waves(np.random.default_rng(0))
    deaths = np.random.default_rng(1).poisson(0.02 * due(cases)) + 1
    found = case_fatality_ratio(cases, deaths, DELAY).ratio
    for day in (120, 300, 499):
        window = range(day - 27, day + 1)
        outcomes = sum(w * cases[t - d] for t in window for d, w in enumerate(DELAY) if d <= t)
        assert found[day] == pytest.approx(sum(deaths[t] for t in window) / outcomes)


def test_a_known_ratio_is_recovered_while_cases_still_rise():
    random = np.random.default_rng(2)
    cases = random.poisson(np.exp(0.1 * np.arange(100)))
    deaths = np.zeros(400)
    for day, fatal in enumerate(random.binomial(cases, 0.02)):
        np.add.at(deaths, day + random.gamma(4, 3.5, fatal).round().astype(int), 1)
    found = case_fatality_ratio(cases, deaths[:100], "gamma:14,7")
    assert found.ratio[-1] == pytest.approx(0.02, rel=0.08)
    assert found.lo[-1] < 0.02 < found.hi[-1]
    assert deaths[:100].sum() / cases.sum() < 0.008


@pytest.mark.parametrize("reporting", ["daily", "overdispersed", "weekly", "batches"])
def test_the_interval_covers_however_deaths_are_reported(reporting):
    random, covered = np.random.default_rng(3), []
    for _ in range(30):
        cases = waves(random)
        noise = random.gamma(5, 0.2, 500) if reporting == "overdispersed" else 1
        deaths = random.poisson(0.01 * due(cases) * noise)
        days = {"weekly": np.arange(500) % 7 == 0, "batches": random.random(500) < 0.15}
        published = np.maximum.accumulate(np.cumsum(deaths) * days.get(reporting, True))
        found = case_fatality_ratio(cases, np.diff(published, prepend=0), DELAY)
        covered.extend(((found.lo < 0.01) & (found.hi > 0.01))[np.isfinite(found.ratio)])
    assert len(covered) > 30 * 300
    assert 0.92 < np.mean(covered) < 0.995


def test_too_few_impossible_and_single_batch_deaths_are_withheld():
    cases = np.full(200, 100.0)
    backlog = np.where(np.arange(200) == 190, 500.0, 0.0)
    for deaths in (np.full(200, 0.3), np.full(200, 150.0), backlog):
        assert np.isnan(case_fatality_ratio(cases, deaths, DELAY).ratio).all()


def test_two_lumps_of_which_one_holds_most_deaths_are_withheld():
    deaths = np.zeros(200)
    deaths[[180, 199]] = 12, 52
    assert np.isnan(case_fatality_ratio(np.full(200, 25.0), deaths).ratio[-1])


def test_a_series_that_begins_mid_epidemic_is_not_inflated():
    found = case_fatality_ratio(np.full(120, 1000), np.full(120, 10), DELAY).ratio
    assert np.isnan(found[:35]).all()
    assert_allclose(found[50:], 0.01)


def test_unknown_days_are_not_zeros():
    cases, deaths = np.full((2, 400), [[1000.0], [10.0]])
    cases[100], cases[200:240], deaths[120:124] = np.nan, np.nan, np.nan
    found = case_fatality_ratio(cases, deaths, DELAY).ratio
    assert_allclose(found[np.isfinite(found)], 0.01)
    assert_array_equal(np.isnan(found[[110, 122, 130, 240, 399]]), [0, 1, 0, 1, 0])


def test_later_days_do_not_change_earlier_ones():
    cases = waves(np.random.default_rng(4), level=200)
    deaths = np.random.default_rng(5).poisson(0.01 * due(cases))
    whole = case_fatality_ratio(cases, deaths, DELAY)
    assert_allclose(case_fatality_ratio(cases[:300], deaths[:300], DELAY).hi, whole.hi[:300])


COUNT = st.sampled_from([0, 1, 30, 1e7, np.nan])


@given(st.lists(st.tuples(COUNT, COUNT, st.integers(1, 40)), max_size=8))
def test_the_ratio_lies_in_its_interval_or_all_are_withheld(runs):
    cases, deaths = (np.repeat([r[i] for r in runs], [r[2] for r in runs]) for i in (0, 1))
    found = case_fatality_ratio(cases, deaths)
    shown = np.isfinite(found.ratio)
    assert_array_equal(np.isfinite([found.lo, found.hi]), [shown, shown])
    assert ((found.lo >= 0) & (found.lo < found.ratio) & (found.ratio <= found.hi))[shown].all()
    assert (found.hi[shown] <= 1).all()


def test_series_of_different_lengths_are_refused():
    with pytest.raises(InputError, match="3 days of cases and 2 of deaths"):
        case_fatality_ratio([1, 2, 3], [0, 0])


def test_a_gamma_delay_keeps_its_mean_and_weights_start_on_day_0():
    assert np.arange(DELAY.size) @ DELAY == pytest.approx(14, abs=0.02)
    assert_allclose(death_delay("1, 3"), [0.25, 0.75])


@pytest.mark.parametrize(
    "spec", ["10", "gamma:10", "gamma:0,1", "gamma:nan,1", "gamma:900,900", "0,0", "1,-1", "x", []]
)
def test_impossible_delays_are_refused(spec):
    with pytest.raises(InputError, match="gamma:MEAN,SD"):
        death_delay(spec)

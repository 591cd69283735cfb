"""The fast momentum method and the generation model."""

import csv
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from site_builder import rt
from site_builder.errors import InputError
from site_builder.rt.johnson import posterior as momentum_posterior
from site_builder.rt.johnson.generation_model import prior
from site_builder.rt.johnson.generation_odds import odds_quantiles
from site_builder.rt.johnson.profile import Profile
from site_builder.rt.johnson.sampler import exact_momentum
from site_builder.rt.johnson.widening import widening
from site_builder.rt.johnson.window import cut_windows, layout_for
from site_builder.rt.methods import METHODS
from site_builder.rt.model import Assumptions, Counts
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader
from tests.rt import naive_momentum as naive

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

each_model = pytest.mark.parametrize("name", ["momentum", "generation"])
PAPER = Assumptions(rt.generation_time("hotz"), k=0.072)
WAVE = np.random.default_rng(1).poisson(np.exp(3 + 4 * np.sin(np.arange(200) / 20))).astype(float)
COUNT = st.one_of(st.just(0.0), st.just(np.nan), st.integers(0, 60), st.floats(1e-3, 1e6))
SERIES = st.lists(st.tuples(COUNT, st.integers(1, 25)), max_size=12).map(
    lambda runs: np.array([count for count, days in runs for _ in range(days)], dtype=float)
)

LEVELS = np.array([0.5, 0.025, 0.975])


def columns(estimate):
    return np.column_stack((estimate.r, estimate.lo, estimate.hi))


def table(name, cases, *arguments, **options):
    return columns(getattr(rt, name)(cases, *arguments, **options))


def one_window(incidence):
    return cut_windows(incidence, incidence, layout_for(PAPER))


@pytest.fixture(scope="module")
def reference(shared, mirror):
    """Each row of the reference file, with the 32 days of cases that it rests on."""
    regions = read_feed("jhu", Downloader(mirror=str(mirror))).by_id
    with (shared / "reference/momentum.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 60
    found = []
    for row in rows:
        region = regions[row["region"].lower()]
        end = region.day_of(date.fromisoformat(row["date"])) + 1
        values = {
            name: np.array([float(row[name + part]) for part in ("", "_lo", "_hi")])
            for name in ("momentum", "generation")
        }
        found.append((region.reported[end - 32 : end], values))
    return found


def assert_near_exact(found, exact):
    assert (np.abs(found - exact) <= np.array([0.02, 0.02, 0.05]) * np.ptp(exact)).all()


def test_both_models_match_the_reference_file(reference):
    for cases, expected in reference:
        assert_near_exact(table("momentum", cases)[-1], expected["momentum"])
        assert_allclose(table("generation", cases)[-1], expected["generation"], rtol=0, atol=2e-5)


def test_the_sampler_matches_the_reference_file(reference):
    for cases, expected in reference[2::10]:
        estimate = exact_momentum(Counts(cases), PAPER, seed=0)
        assert_near_exact(columns(estimate)[-1], expected["momentum"])


def test_the_window_has_the_papers_weights():
    layout = layout_for(PAPER)
    assert_allclose(layout.transmission, naive.W, atol=1e-12)
    assert_allclose(layout.weights[[0, 1, 2, 12]], [0.03469, 0.12736, 0.17548, 0.00581], atol=5e-6)


@pytest.mark.parametrize("k", [0.072, 2.0])
@pytest.mark.parametrize("level", [0.4, 5, 200])
def test_the_profile_matches_a_general_optimiser(level, k):
    incidence = np.random.default_rng(3).poisson(level, 26).astype(float)
    r = np.array([0.6, 1.0, 1.01, 1.01**2, 3.0])
    copies = one_window(incidence)[np.zeros(r.size, dtype=int)]
    value, slope, _ = Profile(copies, k, r).at(r, np.arange(r.size), keep=False)
    expected = np.array([naive.profile(incidence, k, one) for one in r])
    assert_allclose(value - value[1], expected - expected[1], atol=0.01)
    assert slope[2] == pytest.approx((expected[3] - expected[1]) / np.log(r[3]), abs=0.02)


@pytest.mark.parametrize("k", [0.01, 0.072, 1.0, 50.0])
@pytest.mark.parametrize("day", [40, 75, 110])
def test_generation_matches_its_definition(day, k):
    expected = naive.generation(naive.weekly_means(WAVE[: day + 1]), k, *prior(k))
    assert_allclose(table("generation", WAVE, k=k)[day], expected, rtol=1e-6)


@pytest.mark.parametrize("k", [0.001, 0.072, 10])
def test_generations_prior_has_the_mean_and_sd_of_momentums(k):
    assert_allclose(stats.betaprime(*prior(k), scale=k).stats(), (2.6, 4), rtol=5e-3)


@given(st.floats(1.69, 1e7), st.floats(3.69, 1e7))
def test_odds_quantiles_invert_the_distribution(alpha, beta):
    found = odds_quantiles(np.array([alpha]), np.array([beta]), LEVELS)[:, 0]
    assert_allclose(stats.betaprime.cdf(found, alpha, beta), LEVELS, atol=1e-6)


def test_a_steady_million_gives_the_samplers_interval():
    assert_allclose(table("momentum", np.full(32, 1e6))[-1], [1, 0.9982, 1.0018], atol=5e-5)


def test_almost_no_cases_give_the_prior_and_say_so():
    estimate = rt.momentum(np.r_[1e-3, np.zeros(31)])
    assert_allclose(columns(estimate)[-1], [2.08, 0.84, 7.47], rtol=5e-3)
    assert estimate.extra["momentum_prior_dominated"][-1] == 1


@each_model
def test_the_prior_dominates_under_about_four_cases_a_day(name):
    flag = METHODS[name].undrawn_flag
    flags = [getattr(rt, name)(np.full(40, level)).extra[flag][-1] for level in (3.8, 4.2)]
    assert flags == [1, 0]


def test_the_grid_agrees_with_the_fit_where_both_work():
    window = one_window(naive.weekly_means(WAVE[60:92]))
    fitted, guarded = momentum_posterior.quantiles(window, [0.072], LEVELS)
    assert not guarded[0]
    gridded = momentum_posterior.grid_quantiles(window, 0, [0.072], LEVELS)
    assert_allclose(gridded, fitted[:, 0], rtol=0.015)


@pytest.mark.parametrize("k", [0.072, "random"])
def test_a_sudden_start_is_guarded_and_roughly_right(k):
    cases = np.r_[np.zeros(30), 1, 22]
    estimate = rt.momentum(cases, k=k)
    assert estimate.extra["momentum_guarded"][-1] == 1
    exact = columns(exact_momentum(Counts(cases), Assumptions(PAPER.generation, k=k), seed=0))[-1]
    assert_allclose(columns(estimate)[-1], exact, atol=0.25 * np.ptp(exact))


def test_a_window_beyond_floating_point_is_withheld():
    estimate = rt.momentum(np.r_[np.full(31, 1e-5), 1e9, 0])
    assert np.isnan(estimate.r[-1])
    assert estimate.extra["momentum_guarded"][-1] == 1


@each_model
@given(
    cases=SERIES,
    spec=st.sampled_from(["johnson", "hotz", "gamma:12,3", "1", "0,0,1"]),
    k=st.sampled_from([0.01, 0.072, 10]),
    imported_share=st.sampled_from([None, 0.3, 1]),
)
def test_bounds_are_positive_ordered_and_withheld_together(name, cases, spec, k, imported_share):
    imported = None if imported_share is None else imported_share * cases
    found = table(name, cases, spec, imported=imported, k=k)[:, [1, 0, 2]]
    assert len(found) == cases.size
    shown = found[~np.isnan(found).all(axis=1)]
    assert np.isfinite(shown).all()
    assert (np.diff(shown, prepend=0) > 0).all()
    assert np.isnan(found[np.isnan(cases)]).all()


@each_model
@pytest.mark.parametrize("k", [0.072, "random"])
@pytest.mark.parametrize("cases", [[], [50] * 23, [0] * 60, [np.nan] * 60])
def test_without_a_whole_window_with_cases_there_is_no_estimate(name, cases, k):
    assert np.isnan(table(name, cases, k=k)).all()


@pytest.mark.parametrize(("name", "days"), [("momentum", 32), ("generation", 24)])
def test_an_unknown_day_costs_the_windows_that_hold_it(name, days):
    cases = WAVE + 1
    whole = table(name, cases)
    cases[[0, 100, 199]] = np.nan
    found = table(name, cases)
    kept = np.r_[days:100, 100 + days : 199]
    assert_array_equal(np.flatnonzero(np.isfinite(found[:, 0])), kept)
    assert_allclose(found[kept], whole[kept], rtol=1e-12)


@each_model
@pytest.mark.parametrize("days", [32, 33, 97, 150])
def test_later_days_change_nothing(name, days):
    assert_allclose(table(name, WAVE[:days]), table(name, WAVE)[:days], rtol=1e-12)


@each_model
def test_imported_cases_infect_others_but_were_not_infected_here(name):
    cases = np.full(40, 1e5)
    assert table(name, cases, imported=0.25 * cases)[-1, 0] == pytest.approx(0.75, abs=0.01)


def test_cases_after_weeks_without_any_count_as_imported():
    incidence = np.r_[3.0, np.zeros(19), 50, 10, np.zeros(4)]
    window = one_window(incidence)
    assert_array_equal(window.infected[0, 7:9], [0, 10])
    assert window.infectors[0, 20] == 50


@pytest.mark.parametrize(("name", "tolerance"), [("momentum", 0.005), ("generation", 0.04)])
@pytest.mark.parametrize("spec", ["1", "gamma:2.6,1.5", "gamma:11.7,2", "gamma:100,60"])
def test_steady_growth_gives_the_r_of_any_generation_time(name, tolerance, spec):
    generation = rt.generation_time(spec)
    layout = layout_for(Assumptions(generation, covid_presets=False))
    assert layout.lags <= 20
    rate = 0.4 / generation.mean
    cases = 1e5 * np.exp(rate * np.arange(layout.days + 6))
    expected = 1 / (generation.weights @ np.exp(-rate * np.arange(generation.weights.size)))
    assert table(name, cases, spec, k=0.5)[-1, 0] == pytest.approx(expected, rel=tolerance)


@each_model
def test_the_listed_method_has_the_papers_weights_only_with_the_presets(name):
    method = METHODS[name]
    own = Assumptions(PAPER.generation, covid_presets=False, k=0.072)
    assert_array_equal(columns(method.run(Counts(WAVE), PAPER, 0)), table(name, WAVE))
    assert_array_equal(columns(method.run(Counts(WAVE), own, 0)), table(name, WAVE, "hotz"))
    assert (method.lag_days(PAPER), method.lag_days(own)) == (9, 7.5)
    assert not method.applies(Assumptions(PAPER.generation))


@each_model
def test_random_k_pools_the_posteriors_of_its_values(name):
    """Each fixed k's posterior is close to log-normal here, so its interval gives its cdf."""
    cases = WAVE[10:42]
    ks = stats.gamma.ppf((np.arange(20) + 0.5) / 20, 6, scale=1 / 55)
    r, lo, hi = np.log([table(name, cases, k=k)[-1] for k in ks]).T
    pooled = np.log(table(name, cases, k="random")[-1])
    levels = stats.norm.cdf(pooled[:, None], r, (hi - lo) / 3.92).mean(axis=1)
    assert_allclose(levels, LEVELS, atol=0.003)


@each_model
@pytest.mark.parametrize("k", [0, -1, np.nan, np.inf, "0.1", None, [0.1]])
def test_an_impossible_k_is_refused(name, k):
    with pytest.raises(InputError, match="k: expected"):
        table(name, WAVE, k=k)


def test_widening_vanishes_without_superspreading_and_skips_days_of_the_prior():
    counts = Counts(np.r_[np.full(60, 500.0), np.ones(60)])
    little = widening(Counts(counts.cases[:60]), Assumptions(PAPER.generation, k=1000))
    assert little.median == pytest.approx(1, abs=0.01)
    much = widening(counts, PAPER)
    assert 3 < much.ratio[59] < 4
    assert np.isnan(much.ratio[-1])
    assert np.isnan(widening(Counts(np.ones(60)), PAPER).median)

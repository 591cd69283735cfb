"""The estimate against its naive twin, its properties, and its masks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import nbinom, poisson

from site_builder.dispersion import Flag, estimate_dispersion
from site_builder.dispersion.differences import Line, fit_line
from site_builder.dispersion.moments import generations, moments
from site_builder.dispersion.resampling import replicates
from site_builder.errors import InputError
from tests.dispersion import naive
from tests.dispersion.outbreaks import outbreak

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("lag", [1, 4, 9])
def test_moments_match_their_definition_despite_gaps_and_negative_counts(lag):
    counts = outbreak(districts=6, cases=8)
    counts[12, 0], counts[20, 1], counts[:15, 2], counts[33:, :5] = np.nan, -30, 0, np.nan
    found = estimate_dispersion(counts, lag, mask=False, draws=0).moments
    expected = np.array([naive.moments(counts, day, lag) for day in range(len(counts))])
    assert_allclose(np.column_stack((found.mean, found.variance)), expected, rtol=1e-12)
    assert np.flatnonzero(np.isfinite(found.mean))[0] == lag + 12


@pytest.mark.parametrize("spread", [0, 0.1])
def test_the_adjustment_matches_reweighted_least_squares(spread):
    counts = outbreak(districts=60, cases=300, days=24, spread=spread)
    found = estimate_dispersion(counts, draws=0)
    for day in range(16, 24):
        (intercept, slope), mean = naive.line(counts, day, 4), found.moments.mean[day]
        adjusted = found.offspring(0.5).r_adjusted.value[day]
        assert adjusted == pytest.approx(0.5 * mean**2 / (intercept - mean), rel=1e-4)
        assert found.spread[day] == pytest.approx(slope**0.5, rel=1e-3)


def test_a_draw_gives_what_a_table_of_the_drawn_areas_gives():
    counts = outbreak(districts=200, cases=1000, days=17, spread=0.1)
    times = np.random.default_rng(2).multinomial(200, np.full(200, 1 / 200))
    pairs = generations(counts, 4)
    found, scatter = moments(pairs)
    line = fit_line(pairs, scatter, found)
    line = Line(line.intercept[6:], line.slope[6:])
    drawn = [own[-1, 0] for own in replicates(pairs, scatter, line, times[:, None] * 1.0)]
    again = estimate_dispersion(np.repeat(counts, times, axis=1), draws=0).offspring(1)
    assert 1 / (1 + drawn[0]) == pytest.approx(again.p.value[-1])
    assert 1 / drawn[1] == pytest.approx(again.r.value[-1])
    assert 1 / drawn[2] == pytest.approx(again.r_adjusted.value[-1], rel=0.1)  # to first order


def test_r_is_proportional_to_the_reporting_rate_and_the_mean_is_r():
    found = estimate_dispersion(outbreak())
    low, high = found.offspring(0.2), found.offspring(0.5)
    for side in ("value", "lo", "hi"):
        assert_allclose(getattr(high.r, side), 2.5 * getattr(low.r, side))
    distribution = nbinom(low.r.value, low.p.value)
    assert_allclose(distribution.mean(), found.moments.mean)
    assert_allclose(low.probability(0, 0), distribution.pmf(0))
    assert_allclose(low.probability(1, 5), distribution.cdf(5) - distribution.cdf(0))
    assert_allclose(low.probability(20), distribution.sf(19))


def test_later_days_change_nothing_earlier():
    counts = outbreak(days=200)
    whole, cut = (estimate_dispersion(own).offspring(0.35) for own in (counts, counts[:150]))
    for side in ("value", "lo", "hi"):
        assert_allclose(getattr(whole.r, side)[:150], getattr(cut.r, side))
        assert_allclose(getattr(whole.r_adjusted, side)[:150], getattr(cut.r_adjusted, side))


def test_imported_cases_are_parents_but_not_offspring():
    counts = np.full((17, 20), 10.0)
    found = estimate_dispersion(counts, imported=counts / 5, draws=0)
    assert found.moments.mean[-1] == pytest.approx(0.8)


_COUNTS = st.sampled_from([0, 0, 1, 2, 3, 7, 40, 0.25, 1e6, -1, np.nan])


@given(arrays(float, st.tuples(st.integers(0, 22), st.integers(2, 5)), elements=_COUNTS))
def test_any_counts_give_ordered_limits_or_nothing(counts):
    found = estimate_dispersion(counts, 2, mask=False, draws=50)
    own = found.offspring(0.35)
    assert not (own.p.hi > 1).any()
    for bounded in (own.p, own.r, own.r_adjusted):
        known = np.isfinite(bounded.value)
        assert (bounded.lo[known] > 0).all()
        assert (bounded.lo <= bounded.value)[known].all()
        assert (bounded.value <= bounded.hi)[known].all()
        assert np.isnan(bounded.lo[~known]).all()
    for band in (found.day_centred_interval(), found.recursive_interval(paths=40)):
        assert not (band.lo > band.hi).any()


def test_areas_that_grow_in_step_show_no_overdispersion_and_get_poissons_interval():
    found = estimate_dispersion(np.full((17, 20), 10.0))
    assert found.flags[-1] == Flag.NO_OVERDISPERSION
    assert np.isnan(found.offspring(0.35).r.value).all()
    band = found.single_day_interval()
    assert (band.lo[-1], band.hi[-1]) == tuple(poisson.ppf([0.025, 0.975], 1400) / 1400)


@pytest.mark.parametrize(
    ("districts", "cases", "flag"),
    [
        (19, 60, Flag.TOO_FEW_AREAS),
        (20, 60, Flag.NONE),
        (20, 300, Flag.HIGH_COUNTS),
        (20, 700, Flag.VERY_HIGH_COUNTS),
    ],
)
def test_days_are_flagged_and_the_worst_are_masked(districts, cases, flag):
    found = estimate_dispersion(outbreak(districts, cases, days=17))
    assert found.flags[-1] == flag
    masked = flag == Flag.TOO_FEW_AREAS
    assert np.isnan(found.offspring(0.35).r.value[-1]) == masked
    assert np.isnan(found.day_centred_interval().value[-1]) == masked


@pytest.mark.parametrize(("daily", "masked"), [(0.6, True), (0.8, False)])
def test_under_five_cases_an_area_and_week_are_masked(daily, masked):
    found = estimate_dispersion(np.random.default_rng(1).poisson(daily, (17, 200)))
    assert (found.flags[-1] == Flag.TOO_FEW_CASES) == masked
    assert np.isnan(found.moments.mean[-1]) == masked


def test_a_large_correction_masks_the_17_days_that_it_touches():
    counts = outbreak(days=60)
    counts[30, 0] = -500
    flags = estimate_dispersion(counts, draws=0).flags
    assert_array_equal(np.flatnonzero(flags == Flag.NEGATIVE_COUNTS), range(30, 47))


def test_an_area_that_supplies_most_of_the_scatter_is_named():
    counts = outbreak(days=60)
    counts[30, 7] += 1000
    dominant = estimate_dispersion(counts, draws=0).dominant
    assert set(dominant[30:40]) == {7}
    assert set(dominant[:30]) == {-1}


def test_the_exact_interval_is_what_the_bootstrap_approaches_and_the_recursive_one_starts_as():
    found = estimate_dispersion(outbreak(cases=200, days=60), draws=0)
    exact, drawn = found.single_day_interval(), found.recursive_interval(start=20, seed=3)
    assert np.isnan(drawn.lo[:20]).all()
    width = (exact.hi - exact.lo)[20]
    assert_allclose(drawn.lo[20:24], exact.lo[20:24], atol=0.04 * width)
    assert_allclose(drawn.hi[20:24], exact.hi[20:24], atol=0.04 * width)


def test_the_recursion_starts_afresh_after_a_gap():
    counts = np.vstack((outbreak(cases=30), np.full((1, 30), np.nan), outbreak(cases=3000)))
    found = estimate_dispersion(counts, draws=0)
    exact, drawn = found.single_day_interval(), found.recursive_interval()
    assert (drawn.hi - drawn.lo)[-1] == pytest.approx((exact.hi - exact.lo)[-1], rel=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: estimate_dispersion([1, 2, 3]), "a column for each"),
        (lambda: estimate_dispersion([["a", "b"]]), "expected numbers"),
        (lambda: estimate_dispersion([[1, np.inf]]), r"counts\[0, 1\]"),
        (lambda: estimate_dispersion([[1, 2]], lag=0), "lag"),
        (lambda: estimate_dispersion([[1, 2]], lag=4.5), "whole number"),
        (lambda: estimate_dispersion([[1, 2]], imported=[[1, 2, 3]]), "imported"),
        (lambda: estimate_dispersion([[1, 2]]).offspring(35), "at most 1"),
        (lambda: estimate_dispersion([[1, 2]]).offspring(1).probability(5, 1), "least"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()

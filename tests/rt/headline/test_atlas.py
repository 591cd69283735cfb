"""The headline estimator: what it estimates, what it withholds, and what widens its interval."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from site_builder import rt
from site_builder.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

WEEKDAYS = np.array([1.2, 1.3, 1.25, 1.15, 1.0, 0.7, 0.4])
COUNT = st.one_of(
    st.just(0.0), st.just(np.nan), st.integers(0, 60).map(float), st.floats(1e-6, 1e11)
)
RUNS = st.lists(
    st.tuples(COUNT, st.sampled_from([1, 1, 1, 1.4, 2, 3, 7, 30, np.inf]), st.integers(1, 12)),
    min_size=8,
    max_size=25,
)
SPECS = st.sampled_from(["hotz", "cereda", "gamma:2.6,1.5", "1"])


def noisy(level=1000, days=140, noise=0.05, seed=0):
    rng = np.random.default_rng(seed)
    expected = level * np.resize(WEEKDAYS, days) * rng.lognormal(0, noise, days)
    return rng.poisson(expected).astype(float)


def table(cases, *arguments, **options):
    found = rt.atlas(cases, *arguments, **options)
    return np.column_stack((found.lo, found.r, found.hi, *found.extra.values()))


def width(cases, **options):
    found = rt.atlas(cases, **options)
    return np.log(found.hi / found.lo)


def unroll(runs):
    cases, span, days = zip(*runs, strict=True)
    return np.repeat(cases, days), np.repeat(span, days)


@given(runs=RUNS, spec=SPECS, imported_share=st.sampled_from([0, 0.3, 1]))
def test_any_counts_give_ordered_bounds_or_nothing(runs, spec, imported_share):
    cases, span = unroll(runs)
    found = table(cases, spec, span=span, imported=imported_share * cases)
    shown = found[~np.isnan(found).all(axis=1)]
    assert np.isfinite(shown).all()
    assert (np.diff(shown[:, :3], prepend=0) > 0).all()
    assert (shown[:, 4] > 0.999).all()
    assert np.isnan(found[np.isnan(cases)]).all()


@given(runs=RUNS, spec=SPECS, share=st.floats(0, 1))
def test_the_start_of_any_series_gives_the_start_of_the_whole(runs, spec, share):
    cases, span = unroll(runs)
    end = int(share * cases.size)
    assert_array_equal(
        table(cases[:end], spec, span=span[:end]), table(cases, spec, span=span)[:end]
    )


@pytest.mark.parametrize("divided", [False, True])
def test_no_day_of_a_noisy_series_uses_a_later_count(divided):
    cases = noisy(noise=0.2)
    if divided:
        cases = np.repeat(cases[::7], 7)
    whole = table(cases)
    assert np.isfinite(whole[14:]).all()
    for end in range(cases.size):
        assert_array_equal(table(cases[:end]), whole[:end])


@pytest.mark.parametrize("spec", ["hotz", "cereda", "gamma:2.6,1.5"])
@pytest.mark.parametrize("rate", [-0.05, 0, 0.08])
def test_steady_growth_gives_the_r_of_euler_and_lotka_whatever_the_weekday(spec, rate):
    weights = rt.generation_time(spec).weights
    expected = 1 / (weights @ np.exp(-rate * np.arange(weights.size)))
    cases = 1e6 * np.exp(rate * np.arange(98)) * np.resize(WEEKDAYS, 98)
    assert_allclose(rt.atlas(cases, spec).r[70:], expected, rtol=5e-3)


def test_without_a_weekday_pattern_it_is_coris_ratio():
    cases = np.random.default_rng(0).poisson(3000 * np.exp(np.sin(np.arange(200) / 15)))
    assert_allclose(rt.atlas(cases).r[30:], rt.cori(cases).r[30:], rtol=0.01)


def test_the_start_of_an_outbreak_is_not_taken_for_a_weekday_pattern():
    cases = np.r_[np.zeros(30), 10, 337, 51, 282, 191, 414, 414, 414]
    assert rt.atlas(cases).r[-1] == pytest.approx(rt.cori(cases).r[-1], rel=0.1)


def test_weekday_factors_find_a_pattern_and_invent_none():
    ones = np.ones(140)
    assert_allclose(weekday_factors(noisy(), ones)[-1], WEEKDAYS, atol=0.06)
    plain = np.random.default_rng(0).poisson(20, 140).astype(float)
    assert np.abs(weekday_factors(plain, ones) - 1).mean() < 0.03


@pytest.mark.parametrize("level", [20, 20000])
@pytest.mark.parametrize("overdispersion", [1, 3, 10])
def test_overdispersion_is_the_variance_over_the_mean(level, overdispersion):
    rng, extra = np.random.default_rng(0), overdispersion - 1 + 1e-9
    cases = rng.poisson(rng.gamma(level / extra, extra, 2000))
    found = np.nanmedian(rt.atlas(cases).extra["overdispersion"])
    assert found == pytest.approx(overdispersion, rel=0.25)


def test_the_probability_of_growth_agrees_with_the_interval():
    lo, r, hi, p_growing, _ = table(noisy(days=700) * np.exp(np.sin(np.arange(700) / 20)))[14:].T
    assert_array_equal(p_growing > 0.975, lo > 1)
    assert_array_equal(p_growing > 0.5, r > 1)
    assert_array_equal(p_growing < 0.025, hi < 1)


def test_imported_cases_infect_but_were_not_infected_here():
    cases = noisy()
    assert_allclose(rt.atlas(cases, imported=cases / 4).r, 0.75 * rt.atlas(cases).r, rtol=1e-4)


@pytest.mark.parametrize("cases", [[], [50], [50] * 7, [0] * 60, [np.nan] * 60, [0, 0, 0, 1] * 20])
def test_too_little_gives_nothing(cases):
    assert np.isnan(table(cases)).all()


def test_a_series_that_starts_in_mid_epidemic_does_not_start_with_a_high_r():
    r = rt.atlas(np.full(40, 1000), "cereda").r
    assert_allclose(r[np.isfinite(r)], 1, atol=1e-3)
    assert np.isfinite(r[21:]).all()


def test_an_empty_week_leaves_room_above_zero():
    lo, r, hi = table(np.r_[np.full(30, 20), np.zeros(7)])[-1, :3]
    assert lo < r < 0.02 < hi < 0.5


def test_estimates_resume_after_a_gap():
    cases = noisy()
    cases[50:80] = np.nan
    r = rt.atlas(cases).r
    assert np.isnan(r[50:87]).all()
    assert_allclose(r[95:], rt.atlas(noisy()).r[95:], atol=0.02)


@pytest.mark.parametrize("factor", [0.1, 4])
def test_one_odd_day_widens_its_week_and_is_then_forgotten(factor):
    cases = noisy()
    cases[70] *= factor
    widening = width(cases) / width(noisy())
    assert widening[70] > 1.5
    assert widening[98:].mean() < 1.35


@pytest.mark.parametrize("level", [20, 3000])
@pytest.mark.parametrize("span", [2, 3, 7, np.inf])
def test_a_repair_widens_the_interval_of_its_week(level, span):
    cases, spans = noisy(level), np.ones(140)
    days = slice(98, 98 + (2 if np.isinf(span) else span))
    repaired = cases.copy()
    repaired[days], spans[days] = cases[days].mean(), span
    week = slice(days.stop - 1, 105)
    assert width(repaired, span=spans)[week].mean() > width(cases)[week].mean()


def test_a_guess_far_from_the_curve_widens_the_interval():
    cases, span = noisy(), np.r_[np.ones(137), np.full(3, np.inf)]
    doubtful = np.r_[cases[:137], 3 * cases[137:]]
    lo, _, hi = table(doubtful, span=span)[-1, :3]
    assert lo < 1 < rt.cori(doubtful).r[-1] < hi


@pytest.mark.parametrize(("days", "span"), [(4, np.inf), (30, 30)])
def test_a_week_that_is_mostly_our_own_invention_is_withheld(days, span):
    cases, spans = noisy(), np.ones(140)
    cases[-days:], spans[-days:] = 1000, span
    r = rt.atlas(cases, span=spans).r
    assert np.isfinite(r[-days + 2])
    assert np.isnan(r[3 - days :]).all()


def test_weekly_totals_divided_by_seven_do_not_pass_for_precise_counts():
    cases = noisy(noise=0.15) * np.exp(np.sin(np.arange(140) / 20))
    totals = cases.reshape(-1, 7).sum(axis=1).astype(int)
    divided = ((totals[:, None] + np.arange(7)) // 7).ravel()
    assert np.median(width(divided)[21:] / width(cases)[21:]) > 1


@pytest.mark.parametrize("level", [0.3, 3, 12, 300])
def test_real_daily_counts_are_not_taken_for_divided_weeks(level):
    span = np.ones(5000)
    mark_divided_weeks(np.random.default_rng(0).poisson(level, 5000).astype(float), span)
    assert np.mean(span > 1) < 0.002


def test_batches_of_one_length_are_told_apart():
    span = np.array([1, 1, 2, 2, 2, 2, 3, 3, 3, 1.0])
    assert report_starts(span).tolist() == [0, 1, 2, 2, 4, 4, 6, 6, 6, 9]


def test_its_arguments_are_left_alone():
    cases, span = np.repeat([50.0, 80, 120, 90], 7), np.ones(28)
    rt.atlas(cases, span=span)
    assert_array_equal(cases, np.repeat([50, 80, 120, 90], 7))
    assert_array_equal(span, 1)


@pytest.mark.parametrize("span", [[1], [1, 0], [1, np.nan], ["a", "b"]])
def test_a_bad_span_is_refused(span):
    with pytest.raises(InputError, match="span: expected"):
        rt.atlas([5, 6], span=span)

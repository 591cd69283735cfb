"""What must hold for any counts: withholding, unknown days, imported cases and the method list."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from site_builder import rt
from site_builder.errors import InputError
from site_builder.rt.methods import HEADLINE, METHODS
from site_builder.rt.model import Assumptions, Counts
from site_builder.rt.windows import infectiousness, window_sum

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NAMES = (
    *("fraser", "cori", "wallinga_teunis", "bettencourt_ribeiro", "rki", "rki_smoothed"),
    *("growth", "growth_fixed", "growth_width", "bootstrap"),
)
each_estimator = pytest.mark.parametrize("name", NAMES)
NOISY = np.random.default_rng(1).poisson(300, 200).astype(float)
COUNT = st.one_of(
    st.just(0.0), st.just(np.nan), st.integers(0, 60).map(float), st.floats(1e-6, 1e9)
)
SERIES = st.lists(st.tuples(COUNT, st.integers(1, 20)), max_size=12).map(
    lambda runs: np.array([count for count, days in runs for _ in range(days)])
)


def table(name, cases, *arguments, **options):
    estimate = getattr(rt, name)(cases, *arguments, **options)
    return np.column_stack((estimate.lo, estimate.r, estimate.hi))


@each_estimator
@given(
    cases=SERIES,
    spec=st.sampled_from(["hotz", "cereda", "1", "0,0,1"]),
    imported_share=st.sampled_from([None, 0.3, 1]),
)
def test_bounds_are_ordered_and_withheld_together(name, cases, spec, imported_share):
    imported = None if imported_share is None else imported_share * cases
    found = table(name, cases, spec, imported=imported)
    assert len(found) == cases.size
    shown = found[~np.isnan(found).all(axis=1)]
    assert np.isfinite(shown).all()
    assert (np.diff(shown, prepend=0) >= 0).all()
    assert np.isnan(found[np.isnan(cases)]).all()


@each_estimator
def test_steady_counts_give_one(name):
    assert_allclose(table(name, np.full(120, 1e6))[40:100, 1], 1, atol=1e-5)


@each_estimator
@pytest.mark.parametrize("cases", [[], [50], [0] * 60, [np.nan] * 60, [0, 0, 0, 1] * 20])
def test_too_few_cases_give_nothing_rather_than_the_prior(name, cases):
    assert np.isnan(table(name, cases)).all()


@each_estimator
def test_unknown_days_at_either_end_are_outside_the_series(name):
    padded = table(name, np.pad(NOISY, (9, 4), constant_values=np.nan), "cereda")
    assert_allclose(padded[9:-4], table(name, NOISY, "cereda"), rtol=1e-6)
    assert np.isnan(padded[:9]).all()
    assert np.isnan(padded[-4:]).all()


@each_estimator
def test_estimates_resume_within_a_month_of_a_gap(name):
    gapped = NOISY.copy()
    gapped[60:100] = np.nan
    found, whole = (table(name, cases, "cereda")[:, 1] for cases in (gapped, NOISY))
    assert np.isnan(found[60:106]).all()
    assert_allclose(found[130:170], whole[130:170], rtol=2e-3, equal_nan=False)
    assert_allclose(found[15:30], whole[15:30], rtol=1e-2, equal_nan=False)


def test_a_thin_tail_on_unknown_days_is_made_up_by_the_known_ones():
    cases = np.array([100, np.nan, 100, 100, 100, 100])
    found = infectiousness(cases, np.array([0, 0.6, 0.395, 0.005]))
    assert_allclose(found, [0, 60, np.nan, np.nan, 100, 100])


def test_window_sums_forget_a_huge_count_exactly():
    sums = window_sum(np.r_[1e15, 0.1, 0.2, np.zeros(7), 0.3])
    assert list(sums[-2:]) == [0, 0.3]


@each_estimator
def test_only_methods_that_say_so_change_as_days_arrive(name):
    unchanged = np.array_equal(table(name, NOISY[:150]), table(name, NOISY)[:150], equal_nan=True)
    assert unchanged != METHODS[name].looks_ahead


@each_estimator
def test_a_steady_share_of_imported_cases_lowers_r_by_that_share(name):
    cases = np.full(80, 1e5)
    assert_allclose(table(name, cases, imported=0.25 * cases)[30:60, 1], 0.75, atol=1e-3)
    assert_allclose(table(name, NOISY, imported=0 * NOISY), table(name, NOISY))


@pytest.mark.parametrize(
    ("name", "covid_days"), [("rki", 4), ("rki_smoothed", 5), ("bettencourt_ribeiro", 7)]
)
def test_fixed_lags_follow_a_given_generation_time(name, covid_days):
    cases = 1e6 * np.exp(0.03 * np.arange(60))
    for spec, days in ((None, covid_days), ("gamma:2.6,1.5", 3), ("gamma:11.7,2", 12)):
        expected = 1 + 0.03 * days if name == "bettencourt_ribeiro" else np.exp(0.03 * days)
        assert table(name, cases, spec)[40, 1] == pytest.approx(expected, rel=1e-5)


def test_doubling_time_is_negative_in_decline_and_undefined_when_steady():
    days = np.arange(20)
    for cases, expected in ((2 ** (days / 5), 5), (2 ** (-days / 9), -9), (days * 0 + 1.1, np.nan)):
        assert_allclose(rt.growth(100 * cases).extra["doubling_time"][-1], expected)


def test_a_fall_too_fast_for_any_r_keeps_its_growth_rate():
    estimate = rt.growth(1e6 * np.exp(-0.4 * np.arange(14)), "cereda")
    assert np.isnan(estimate.r[-1])
    assert estimate.extra["growth_rate"][-1] == pytest.approx(-0.4)


def test_a_lone_batch_gives_no_astronomical_bound():
    assert np.isnan(table("growth_fixed", np.r_[5, np.zeros(12), 1e5])[-1]).all()


@pytest.mark.parametrize("name", ["rki", "bootstrap"])
def test_an_empty_week_does_not_make_r_certainly_zero(name):
    lo, r, hi = table(name, np.r_[np.full(30, 20), np.zeros(7)])[-1]
    assert lo == r == 0 < hi < 0.5


@pytest.mark.parametrize(("mean", "noise"), [(10, 0), (5000, 0), (5000, 0.2)])
def test_bootstrap_covers_the_truth_despite_weekdays_and_noise(mean, noise):
    rng = np.random.default_rng(2)
    weekdays = np.resize([1.3, 1.3, 1.2, 1.1, 1, 0.7, 0.4], 7000)
    lo, _, hi = table("bootstrap", rng.poisson(mean * weekdays * rng.lognormal(0, noise, 7000))).T
    assert 0.92 < np.mean((lo[20:] < 1) & (hi[20:] > 1)) < 0.995


def test_bootstrap_follows_its_seed():
    first = table("bootstrap", NOISY * np.resize([1, 2, 3], 200), seed=1)
    assert_array_equal(first, table("bootstrap", NOISY * np.resize([1, 2, 3], 200), seed=1))
    assert first[50, 0] != table("bootstrap", NOISY * np.resize([1, 2, 3], 200), seed=2)[50, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cases": [1, -2]}, r"cases\[1\]"),
        ({"cases": [[1, 2]]}, "one number per day"),
        ({"cases": [1, 2], "imported": [1]}, "expected 2 days"),
        ({"cases": [1, 2], "imported": [1, 3]}, r"imported\[1\]"),
        ({"cases": [1, 2], "replicates": 1}, "replicates"),
        ({"cases": [1, 2], "seed": 0.5}, "seed"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        rt.bootstrap(**arguments)


@each_estimator
def test_the_listed_method_is_the_public_function_and_leaves_its_input_alone(name):
    counts = Counts(NOISY.copy())
    estimate = METHODS[name].run(counts, Assumptions(rt.generation_time("hotz")), 0)
    assert_array_equal(np.column_stack((estimate.lo, estimate.r, estimate.hi)), table(name, NOISY))
    assert_array_equal(counts.cases, NOISY)


def test_the_list_opens_with_the_headline_and_suits_any_disease():
    assert next(iter(METHODS)) == HEADLINE
    assert not any("COVID" in method.name + method.summary for method in METHODS.values())


def test_weekly_totals_leave_out_methods_that_need_real_days():
    weekly = Assumptions(rt.generation_time("hotz"), weekly=True)
    kept = {name for name in NAMES if METHODS[name].applies(weekly)}
    assert kept == {"cori", "wallinga_teunis", "bettencourt_ribeiro", "rki"}

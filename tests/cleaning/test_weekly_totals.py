"""Daily counts rebuilt from weekly totals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.cleaning.weekly_totals import daily_from_weekly
from site_builder.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TOTAL = st.one_of(st.just(np.nan), st.integers(0, 30).map(float), st.floats(1, 1e11))


def rebuilt(totals):
    reported = np.full(7 * len(totals), np.nan)
    reported[6::7] = totals
    return daily_from_weekly(reported)


@given(st.lists(TOTAL, max_size=20))
def test_each_week_keeps_its_total(totals):
    days = rebuilt(totals)
    assert not (days < 0).any()
    assert_array_equal(np.isnan(days), np.repeat(np.isnan(totals), 7))
    assert_allclose(days.reshape(-1, 7).sum(axis=1), totals, rtol=1e-12)


@pytest.mark.parametrize("weeks", [2, 3, 10])
@pytest.mark.parametrize("rate", [-0.1, 0, 0.15])
def test_steady_growth_is_rebuilt_to_the_last_day(weeks, rate):
    days = 1e4 * np.exp(rate * np.arange(7 * weeks))
    assert_allclose(rebuilt(days.reshape(-1, 7).sum(axis=1)), days, rtol=1e-6)


def test_a_wave_is_rebuilt_without_steps():
    days = 1000 * np.exp(2 * np.sin(np.arange(140) / 15))
    assert_allclose(rebuilt(days.reshape(-1, 7).sum(axis=1))[7:-7], days[7:-7], rtol=0.015)


def test_an_empty_week_does_not_pile_its_neighbours_cases_on_one_day():
    assert rebuilt([700, 700, 0, 700, 700]).max() < 250


def test_the_curve_does_not_reach_across_a_missing_week():
    assert_array_equal(rebuilt([10, 20, np.nan, 9000])[:14], rebuilt([10, 20]))


def test_the_first_week_may_begin_before_the_series():
    assert_allclose(daily_from_weekly(np.array([np.nan, 70])), [10, 10])


def test_totals_under_a_week_apart_are_refused():
    with pytest.raises(InputError, match=r"reported\[2\].*2 days after"):
        daily_from_weekly(np.array([5, np.nan, 6]))

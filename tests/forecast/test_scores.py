from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.errors import InputError
from site_builder.forecast import LEVELS, weighted_interval_score
from site_builder.forecast.baseline import baseline
from site_builder.forecast.quantiles import NOMINAL, interval
from site_builder.forecast.scores import held
from site_builder.forecast.totals import reported_totals

NAN = np.nan


def naive_score(quantiles, observed):
    """Bracher et al.'s definition, interval by interval."""
    total = abs(observed - quantiles[11]) / 2
    for index in range(11):
        alpha, lo, hi = 2 * LEVELS[index], quantiles[index], quantiles[-1 - index]
        outside = max(lo - observed, 0) + max(observed - hi, 0)
        total += alpha / 2 * (hi - lo + 2 / alpha * outside)
    return total / 11.5


def naive_baseline(totals):
    changes = [after - before for before, after in pairwise(totals)]
    steps = changes + [-change for change in changes]
    sums = steps, [first + second for first in steps for second in steps]
    return [np.maximum(totals[-1] + np.quantile(each, LEVELS), 0) for each in sums]


def test_the_levels_are_the_hubs():
    assert LEVELS.tolist()[:5] == [0.01, 0.025, 0.05, 0.1, 0.15]
    assert_allclose(LEVELS + LEVELS[::-1], np.ones(23))
    assert interval(LEVELS, 0.9) == (0.05, 0.95)


@given(st.lists(st.floats(0, 1e6), min_size=23, max_size=23), st.floats(0, 2e6))
def test_the_score_matches_its_definition(values, observed):
    quantiles = sorted(values)
    expected = naive_score(quantiles, observed)
    assert_allclose(weighted_interval_score(quantiles, observed), expected, atol=1e-6)


def test_a_point_forecast_scores_its_absolute_error():
    assert_allclose(weighted_interval_score(np.full((3, 23), 10), [10, 17, NAN]), [0, 7, NAN])


@pytest.mark.parametrize(
    ("quantiles", "observed"), [(np.ones(5), 1), (np.ones(23), [1, 2]), ("a", 1)]
)
def test_the_score_refuses_other_shapes(quantiles, observed):
    with pytest.raises(InputError, match="quantiles"):
        weighted_interval_score(quantiles, observed)


def test_an_interval_holds_its_ends():
    assert_array_equal(held(LEVELS, np.array(0.95)), NOMINAL >= 0.9)


@given(st.lists(st.integers(0, 50) | st.floats(0, 1e7), min_size=2, max_size=25))
def test_the_baseline_matches_its_definition(totals):
    assert_allclose(baseline(np.array(totals, float)), naive_baseline(totals), atol=1e-6)


def test_the_baseline_widens_over_unreported_weeks_and_then_gives_up():
    totals = [1000.0, 1010, 990, 1030]
    on_time, late = baseline(np.array(totals)), baseline(np.array([*totals, NAN]))
    assert_allclose(late[0] - 1030, np.sqrt(2) * (on_time[0] - 1030))
    assert np.isnan(baseline(np.array(totals + [NAN] * 4))).all()
    assert np.isnan(baseline(np.array([NAN, 5.0]))).all()


def test_a_week_with_a_hole_has_no_total_but_a_skipped_weekend_is_no_hole():
    full, working_days, hole = [1] * 7, [1] * 5 + [NAN] * 2, [NAN] + [1] * 6
    weeks = np.array([full, hole, full, working_days, working_days, [NAN] * 7, working_days])
    assert_array_equal(reported_totals(weeks), [7, NAN, 7, NAN, 5, NAN, 5])

"""The trend's cuts, and R as a doubling time."""

import math

import numpy as np
import pytest

from site_builder import rt
from site_builder.errors import InputError
from site_builder.rt import Trend


def last_trend(p_growing, cases):
    return Trend(rt.trend(np.full(len(cases), p_growing), cases)[-1])


@pytest.mark.parametrize(
    ("cut", "at", "above"),
    [
        (0.10, "declining", "likely_declining"),
        (0.25, "likely_declining", "not_changing"),
        (0.75, "not_changing", "likely_growing"),
        (0.90, "likely_growing", "growing"),
    ],
)
def test_each_cut_belongs_to_the_class_below(cut, at, above):
    assert last_trend(cut, [5] * 14).id == at
    assert last_trend(cut + 1e-9, [5] * 14).id == above


@pytest.mark.parametrize("p_growing", [1, np.nan])
@pytest.mark.parametrize("weeks", [(9, 500), (500, 9), (0, 0)])
def test_either_week_can_have_too_few_cases(p_growing, weeks):
    assert last_trend(p_growing, np.repeat(weeks, 7) / 7) == Trend.TOO_FEW_CASES


def test_ten_cases_are_enough_even_when_spread():
    assert last_trend(1, np.r_[np.zeros(7), np.full(14, 10 / 7)]) == Trend.GROWING


def test_unknown_days_are_not_too_few_cases():
    assert last_trend(np.nan, [np.nan] * 14) == Trend.UNKNOWN
    assert last_trend(np.nan, [1, 1]) == Trend.UNKNOWN
    assert rt.trend([], []).size == 0


@pytest.mark.parametrize("p_growing", [[0.5], [0.5, 1.1], [-0.1, 0], ["high", "low"]])
def test_bad_probabilities_are_refused(p_growing):
    with pytest.raises(InputError, match="p_growing"):
        rt.trend(p_growing, [20, 20])


@pytest.mark.parametrize("spec", ["hotz", "cereda", "0,0,1"])
@pytest.mark.parametrize("days", [1.5, 10, 400, -3, -30])
def test_doubling_time_is_that_of_the_counts(spec, days):
    weights = rt.generation_time(spec).weights
    r = 1 / (weights @ 2 ** (-np.arange(weights.size) / days))
    assert rt.doubling_time(r, spec) == pytest.approx(days)


def test_doubling_time_at_the_edges():
    assert rt.doubling_time(1) == math.inf
    assert all(math.isnan(rt.doubling_time(r)) for r in (0, math.nan, math.inf))

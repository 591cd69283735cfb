"""Forecasts and scores from the releases of their day."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.analysis.counts.past_counts import past_counts
from site_builder.analysis.counts.published import Published
from site_builder.analysis.forecasts.findings import analyse, forecasts_on
from site_builder.forecast.forecasters import ATLAS, BASELINE
from site_builder.forecast.quantiles import MEDIAN, interval
from site_builder.sources.as_of import cut
from site_builder.sources.model import on_calendar
from tests.forecast.tables import dataset, day, in_weeks, reported_late, source, waves


def steady(days, regions=3):
    return np.random.default_rng(1).poisson(1000, (regions, days)).astype(float)


@pytest.mark.parametrize("make", [source, in_weeks])
def test_each_version_is_the_release_of_its_day_completed_and_repaired(make):
    counts = waves(2, 140)
    counts[0, 84:91], counts[1, 100] = 0, 50_000
    made, days = reported_late(make(counts), first=59), [day(n) for n in (80, 94, 108, 129)]
    data = dataset(made)
    found = dict(past_counts(data, made.regions, days, 50, Published(data, days)))
    for row, when in enumerate(days):
        repaired = dataset(cut(made, when)).repaired
        for each, past in found.items():
            cases = repaired[each.id].counts.cases
            expected = on_calendar(cases, each.start, when - (day(49) - day(0)), 50)
            known = np.isfinite(expected)
            assert known.sum() >= 35
            assert_allclose(past.cases[row, known], expected[known], rtol=1e-9)


@pytest.mark.parametrize("make", [source, in_weeks])
def test_late_reports_are_not_forecast_as_a_decline(make):
    data = dataset(reported_late(make(steady(210, regions=12)), first=59))
    # On each of these days, the last week's total is incomplete or not yet out.
    earlier = forecasts_on(data, ATLAS, [day(197), day(200)], 0).values()
    for by_place in (forecasts_on(data, ATLAS, [], 0)[day(209)], *earlier):
        assert_allclose(np.mean(list(by_place.values()), axis=0)[:, MEDIAN], 7000, rtol=0.02)


def test_the_baseline_takes_the_total_as_it_was_published():
    counts = steady(140)
    data = dataset(reported_late(in_weeks(counts), first=59))
    quantiles = forecasts_on(data, BASELINE, [day(101)], 0)[day(101)]["r0"]
    assert_array_equal(quantiles[:, MEDIAN], round(0.7 * counts[0, 91:98].sum()))


def test_a_stated_completeness_raises_the_forecast_and_widens_it():
    counts = steady(140)
    short = counts.copy()
    short[:, -7:] = np.round(0.7 * short[:, -7:])
    whole = analyse(dataset(in_weeks(counts)), 0).latest["atlas"]["r0"]
    completed = analyse(dataset(in_weeks(short), completeness=(0.7,)), 0).latest["atlas"]["r0"]
    assert_allclose(completed[:, MEDIAN], whole[:, MEDIAN], rtol=0.02)
    assert np.ptp(interval(completed[0], 0.9)) > 1.05 * np.ptp(interval(whole[0], 0.9))


@pytest.mark.parametrize(("first", "basis"), [(59, "real_time"), (234, "mixed"), (283, "revised")])
def test_the_scoreboard_uses_releases_wherever_there_are_any(first, basis):
    result = analyse(dataset(reported_late(in_weeks(waves(2, 280)), first)), 0)
    board = pickle.loads(pickle.dumps(result)).scoreboard
    assert {row[-1] for row in board.rows()} == {basis}
    assert board.real_time_from == (None if basis == "revised" else day(first - 4))
    # The last two weeks still grow, and are no outcomes.
    assert board.dates[-1] == day(279 - 21) or basis == "revised"

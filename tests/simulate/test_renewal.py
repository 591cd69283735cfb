"""The simulator that the headline's coverage is measured on."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.rt import generation_time
from site_builder.simulate import renewal

HOTZ = generation_time("hotz")


@pytest.mark.parametrize("k", [np.inf, 0.2])
def test_offspring_have_the_negative_binomials_mean_and_variance(k):
    outbreaks = renewal.simulate(np.full((20000, 1), 1.5), HOTZ, 100, np.random.default_rng(0), k)
    assert outbreaks.infections.mean() == pytest.approx(150, rel=0.01)
    assert outbreaks.infections.var() == pytest.approx(150 * (1 + 1.5 / k), rel=0.05)


def test_infectiousness_and_weekly_r_follow_their_definitions():
    r = np.linspace(0.7, 1.4, 40)
    outbreaks = renewal.simulate(r, HOTZ, 50, np.random.default_rng(0))
    infectious = np.convolve(np.r_[np.full(20, 50), outbreaks.infections[0]], HOTZ.weights)[20:60]
    assert_allclose(outbreaks.infectiousness[0], infectious)
    assert outbreaks.weekly_r[0, -1] == pytest.approx(np.average(r[-7:], weights=infectious[-7:]))
    assert np.isnan(outbreaks.weekly_r[0, :6]).all()


@pytest.mark.parametrize("sudden", [True, False])
def test_changing_r_keeps_an_outbreak_near_its_size(sudden):
    rng = np.random.default_rng(0)
    r = renewal.changing_r(30, 300, HOTZ, rng, sudden)
    assert (np.abs(np.diff(np.log(r))).max() > 0.2) == sudden
    assert np.abs(np.log(renewal.simulate(r, HOTZ, 1e4, rng).infections / 1e4)).max() < 2.5


def test_reports_have_the_pattern_and_the_noise_asked_for():
    weekdays = np.array([3, 3, 2, 2, 2, 1, 1])
    cases = renewal.report(np.full(21000, 1e6), np.random.default_rng(0), weekdays, 0.2)
    weeks = cases.reshape(-1, 7) / 1e6
    assert_allclose(weeks.mean(axis=0), weekdays / 2, rtol=0.02)
    assert_allclose(weeks.std(axis=0), 0.2 * weekdays / 2, rtol=0.06)


def test_batches_hold_cases_back_until_the_next_report():
    cases = np.arange(1.0, 11)
    assert renewal.in_batches(cases, (1, 4)).tolist() == [0, 3, 0, 0, 12, 0, 0, 0, 30, 0]
    assert_array_equal(renewal.in_weekly_totals(cases), [*[np.nan] * 6, 28, *[np.nan] * 3])

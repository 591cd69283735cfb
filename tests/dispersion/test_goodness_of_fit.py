"""Both statistics against their definitions, and the tests' size and power."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.stats import nbinom

from site_builder.dispersion import fit_tests
from site_builder.dispersion.goodness_of_fit import best, meintanis, rejections
from site_builder.dispersion.tallies import draw_like, tally_rows
from tests.dispersion import naive


def with_last_week(sample, parents=140):
    """Counts on which, at a lag of 7, only the last day is tested, and on this sample."""
    counts = np.zeros((14, len(sample)))
    counts[0], counts[-1] = parents, sample
    return counts


def test_a_worked_example():
    sample = tally_rows(np.array([[0, 1, 1, 2, 3, 5, 8, 13, 21, 40]]))
    assert meintanis(sample)[0] == pytest.approx(0.30250929, rel=1e-7)
    assert best(sample)[0] == pytest.approx(0.18737292, rel=1e-7)


@given(st.lists(st.integers(0, 400) | st.integers(0, 20_000), min_size=3, max_size=25))
def test_the_statistics_match_their_sums(sample):
    assume(np.var(sample) > 0)
    tally = tally_rows(np.array([sample]))
    assert meintanis(tally)[0] == pytest.approx(naive.meintanis(sample), rel=1e-5, abs=1e-6)
    assert best(tally)[0] == pytest.approx(naive.best(sample), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("largest", [12, 300, 50_000])
def test_the_draws_follow_the_fitted_distribution_even_after_an_outlier(largest):
    sample = np.array([0, 1, 3, 4, largest])
    mean, variance = sample.mean(), sample.var()
    drawn = np.sort(draw_like(sample, 20_000, np.random.default_rng(2)).ravel())
    at = np.unique(drawn[::100])
    expected = nbinom.cdf(at, mean**2 / (variance - mean), mean / variance)
    assert np.searchsorted(drawn, at, "right") / drawn.size == pytest.approx(expected, abs=0.005)


def test_a_true_distribution_is_rejected_about_as_often_as_the_level_says():
    samples = np.random.default_rng(1).negative_binomial(30, 0.2, (300, 80))
    tests = [
        fit_tests(with_last_week(sample), 7, draws=99, seed=seed)[0]
        for seed, sample in enumerate(samples)
    ]
    assert all(6 <= count <= 25 for count in rejections(tests))


def test_two_kinds_of_district_are_rejected():
    sample = np.random.default_rng(1).poisson([60] * 40 + [220] * 160)
    assert rejections(fit_tests(with_last_week(sample), 7)) == (1, 1)


@pytest.mark.parametrize(
    ("areas", "parents", "step", "tested"),
    [(75, 105, 1, 1), (75, 175, 1, 1), (74, 140, 1, 0), (75, 176, 1, 0), (75, 140, 0, 0)],
)
def test_a_day_needs_75_overdispersed_areas_in_the_band(areas, parents, step, tested):
    counts = with_last_week(100 + step * np.arange(areas), parents)
    assert len(fit_tests(counts, 7, draws=9)) == tested

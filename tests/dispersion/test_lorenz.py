"""The Lorenz curve of transmission."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from site_builder.dispersion.lorenz import cases_behind, transmission_share

TOP = np.array([0, 0.01, 0.1, 0.2, 0.5, 1])


@pytest.mark.parametrize("k", [0.072, 1.0, "random"])
def test_the_curve_matches_sorted_draws_of_infectiousness(k):
    rng, people = np.random.default_rng(0), 500_000
    shapes = rng.gamma(6, 1 / 55, people) if k == "random" else np.full(people, k)
    caused = np.r_[0, np.cumsum(np.sort(rng.gamma(shapes) / shapes)[::-1])]
    expected = caused[(TOP * people).astype(int)] / caused[-1]
    assert_allclose(transmission_share(TOP, k), expected, atol=0.005)


@pytest.mark.parametrize("k", [0.005, 0.1, 3.0])
def test_cases_behind_a_share_inverts_the_curve(k):
    assert transmission_share(cases_behind(0.8, k), k) == pytest.approx(0.8)


def test_equal_cases_share_equally_and_an_unknown_k_stays_unknown():
    assert_allclose(cases_behind(0.8, [np.inf, np.nan]), [0.8, np.nan])

"""Outbreaks with a random momentum."""

import numpy as np
import pytest

from site_builder.simulate.momentum import outbreaks


@pytest.mark.parametrize("k", [0.1, 2.0, np.inf])
def test_offspring_are_negative_binomial(k):
    cases = outbreaks(20, np.full(50_000, 1.5), k, np.ones(1), 1, np.random.default_rng(0))
    assert cases[:, 1].mean() == pytest.approx(30, rel=0.01)
    assert cases[:, 1].var() == pytest.approx(30 * (1 + 1.5 / k), rel=0.04)


def test_the_mean_follows_the_renewal_equation():
    weights, expected = np.array([0.1, 0.2, 0.7]), [100.0] * 3
    for _ in range(10):
        expected.append(1.3 * (0.1 * expected[-1] + 0.2 * expected[-2] + 0.7 * expected[-3]))
    cases = outbreaks(100, np.full(5000, 1.3), 0.5, weights, 10, np.random.default_rng(0))
    assert cases.mean(axis=0) == pytest.approx(expected, rel=0.015)

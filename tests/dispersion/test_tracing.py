"""Cluster tracing against a simulation of every person."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.dispersion import estimate_dispersion, trace_clusters
from site_builder.errors import InputError
from tests.dispersion import naive
from tests.dispersion.outbreaks import outbreak

FIRST, LAST = 20, 31


@pytest.fixture(scope="module")
def found():
    return estimate_dispersion(outbreak(cases=25, growth=1.2), draws=0)


@pytest.mark.parametrize(("rate", "size"), [(0.5, 1), (0.5, 5), (0.2, 20)])
def test_drawing_clusters_by_size_is_like_drawing_every_person(found, rate, size):
    rng, own = np.random.default_rng(4), found.offspring(rate)
    start = np.rint(found.cases[FIRST - 4 : FIRST] / rate).astype(int)
    p, r = own.p.value[FIRST : LAST + 1], own.r.value[FIRST : LAST + 1]
    finals = [naive.traced_outbreak(start, p, r, rate, size, 0.8, rng)[-1] for _ in range(600)]
    scenario = trace_clusters(found, FIRST, LAST, rate, size, effectiveness=0.8, trials=4000)
    assert scenario.expected[-1] == pytest.approx(np.mean(finals), rel=0.04)
    assert_allclose(scenario.mean, scenario.expected, rtol=0.02)
    assert_allclose((scenario.lo[-1], scenario.hi[-1]), np.quantile(finals, [0.05, 0.95]), rtol=0.1)


def test_tracing_smaller_clusters_gains_more_time(found):
    untraced, large, small = (
        trace_clusters(found, FIRST, 39, 0.5, size, trials=10) for size in (None, 20, 5)
    )
    assert untraced.expected[-1] > large.expected[-1] > small.expected[-1]
    assert 0 == untraced.delay(untraced.expected) < large.delay(untraced.expected)
    assert large.delay(untraced.expected) < small.delay(untraced.expected)
    assert small.delay(np.full(20, np.inf)) is None


def test_the_seed_settles_the_draws(found):
    first, again, other = (
        trace_clusters(found, FIRST, LAST, 0.5, 5, trials=50, seed=seed).hi for seed in (1, 1, 2)
    )
    assert_array_equal(first, again)
    assert (first != other).any()


@pytest.mark.parametrize(("first", "last", "day"), [(10, 30, 10), (20, 40, 40), (90, 99, 90)])
def test_a_period_with_a_day_without_r_is_refused(found, first, last, day):
    with pytest.raises(InputError, match=f"day {day} has no value"):
        trace_clusters(found, first, last, 0.5, 5)

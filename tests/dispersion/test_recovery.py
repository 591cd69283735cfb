"""Simulations with a known r and R: are they found, and do the intervals cover them?"""

import numpy as np
import pytest

from site_builder.dispersion import estimate_dispersion
from site_builder.rt.generation_time import generation_time
from site_builder.simulate.districts import (
    ONE_STEP,
    district_sizes,
    one_generation,
    simulate_districts,
)
from tests.dispersion.outbreaks import outbreak

RATE, TRUE_R = 0.35, 0.1
K = TRUE_R / RATE


def estimates(districts, cases, spread, runs, draws=0):
    rng = np.random.default_rng(5)
    return [
        estimate_dispersion(
            one_generation(districts, cases, K, spread, rng), ONE_STEP, draws=draws, seed=run
        )
        for run in range(runs)
    ]


def median(values):
    return np.median(np.nan_to_num([own.value[-1] for own in values], nan=np.inf))


def coverage(values, truth):
    return np.mean([own.lo[-1] <= truth <= own.hi[-1] for own in values if own.value[-1] > 0])


@pytest.mark.parametrize(
    ("cases", "spread", "plain"),
    [
        (300, 0, 0.101),
        (300, 0.05, 0.082),
        (300, 0.15, 0.034),
        (3000, 0, 0.099),
        (3000, 0.15, 0.005),
    ],
)
def test_differences_between_districts_mislead_r_but_not_the_adjusted_r(cases, spread, plain):
    found = estimates(400, cases, spread, runs=60)
    offspring = [own.offspring(RATE) for own in found]
    assert median(own.r for own in offspring) == pytest.approx(plain, rel=0.07)
    assert median(own.r_adjusted for own in offspring) == pytest.approx(TRUE_R, rel=0.15)
    assert np.median([own.spread[-1] for own in found]) == pytest.approx(spread, abs=0.015)


@pytest.mark.parametrize("growth", [0.8, 1.3])
def test_r_is_found_when_the_weeks_overlap_and_cases_grow_or_decline(growth):
    runs = (outbreak(400, 500, 17, growth, K, seed=seed) for seed in range(20))
    found = median(estimate_dispersion(run, draws=0).offspring(RATE).r for run in runs)
    assert found == pytest.approx(TRUE_R, rel=0.07)


@pytest.mark.parametrize(("spec", "read_as"), [("gamma:4,1.5", 0.12), ("hotz", 0.28)])
def test_generations_that_vary_or_are_longer_than_the_lag_raise_r(spec, read_as):
    """The limit that the page and the manual state."""
    rng, weights = np.random.default_rng(0), generation_time(spec).weights
    runs = (
        simulate_districts(district_sizes(400, 100, rng), np.ones(40), K, weights, rng)
        for _ in range(30)
    )
    found = median(estimate_dispersion(run, draws=0).offspring(RATE).r for run in runs)
    assert found == pytest.approx(read_as, rel=0.08)


@pytest.mark.parametrize(("districts", "least"), [(24, 0.85), (150, 0.9)])
def test_the_limits_of_p_and_r_cover_the_truth(districts, least):
    found = [own.offspring(RATE) for own in estimates(districts, 300, 0, runs=200, draws=399)]
    assert least <= coverage([own.r for own in found], TRUE_R) < 0.99
    assert least <= coverage([own.p for own in found], TRUE_R / (TRUE_R + 1)) < 0.99
    assert least <= coverage([own.r_adjusted for own in found], TRUE_R)


def test_only_the_adjusted_limits_cover_the_truth_when_districts_differ():
    found = [own.offspring(RATE) for own in estimates(150, 300, 0.15, runs=200, draws=399)]
    assert coverage([own.r for own in found], TRUE_R) < 0.05
    assert 0.85 <= coverage([own.r_adjusted for own in found], TRUE_R) < 0.99


def test_the_day_centred_interval_covers_r_where_poissons_does_not():
    runs = (outbreak(100, 100, 17, 1.1, K, seed=seed) for seed in range(200))
    found = [estimate_dispersion(run, draws=0) for run in runs]
    assert 0.9 <= coverage([own.day_centred_interval() for own in found], 1.1) < 0.99
    assert coverage([own.poisson_interval() for own in found], 1.1) < 0.75

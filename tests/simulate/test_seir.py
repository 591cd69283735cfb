import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.rt import fraser
from site_builder.simulate.seir import POPULATION, simulate_seir
from site_builder.validation.experiments.seir import estimate_runs, seir_study


def test_true_r_is_the_basic_r_times_the_share_still_susceptible():
    runs = simulate_seir(5, np.random.default_rng(0))
    susceptible = 1 - runs.infected.cumsum(axis=1) / POPULATION
    basic_r = np.repeat([2.5, 0.7, 1.3], [29, 20, 71])
    assert_allclose(runs.true_r[:, 1:], basic_r * susceptible[:, :-1])
    assert (runs.infectious.cumsum(axis=1)[:, 1:] <= runs.infected.cumsum(axis=1)[:, :-1]).all()


def test_runs_estimated_together_do_not_touch():
    cases = simulate_seir(3, np.random.default_rng(0)).infected
    assert_array_equal(estimate_runs(cases).hi, [fraser(run, "seir").hi for run in cases])


def test_frasers_interval_covers_90_to_94_percent_on_every_day():
    coverage = seir_study(20_000, seed=0).coverage[10:]
    assert coverage.size == 111
    assert_array_equal(np.clip(coverage.round(2), 0.90, 0.94), coverage.round(2))

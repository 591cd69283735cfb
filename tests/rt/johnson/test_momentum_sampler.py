"""The exact sampler of the momentum model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

from site_builder.rt import generation_time, momentum
from site_builder.rt.johnson.draws import draw_posterior
from site_builder.rt.johnson.posterior import fit
from site_builder.rt.johnson.sampler import (
    effective_sample_size,
    ess_warning,
    exact_momentum,
    sample,
)
from site_builder.rt.johnson.window import cut_windows, layout_for
from site_builder.rt.model import Assumptions, Counts, Estimate
from site_builder.simulate.momentum import outbreaks
from tests.rt import naive_momentum as naive

K = 0.072
PAPER = Assumptions(generation_time("johnson"), k=K)
LAYOUT = layout_for(PAPER)
CASES = np.random.default_rng(5).poisson(40, 36).astype(float)

LEVELS = np.array([0.5, 0.025, 0.975])


def one_window(incidence):
    return cut_windows(incidence, incidence, LAYOUT)


@pytest.mark.parametrize("start", [1, 50, 3000])
def test_the_true_r_has_a_uniform_rank_among_the_draws(start):
    """Simulation-based calibration (Talts et al. 2018), with R drawn from the prior."""
    rng = np.random.default_rng(start)
    truth = naive.B0 / rng.gamma(naive.A0, size=200)
    ranks = [
        np.mean(sample(one_window(cases), 0, K, 400, seed)[0] < truth[seed])
        for seed, cases in enumerate(outbreaks(start, truth, K, LAYOUT.weights, 13, rng))
    ]
    assert stats.chisquare(np.histogram(ranks, 10, (0, 1))[0]).pvalue > 0.01
    assert 0.91 <= np.mean(np.abs(np.array(ranks) - 0.5) <= 0.475) <= 0.99


def test_a_sampler_of_another_kind_agrees():
    rng = np.random.default_rng(2)
    incidence = rng.poisson(np.linspace(3, 9, 26)).astype(float)
    expected = np.quantile(naive.allocation_sampler(incidence, 0.2, 12_000, rng), LEVELS)
    found = np.quantile(sample(one_window(incidence), 0, 0.2, 20_000, 1)[0], LEVELS)
    assert_allclose(found, expected, atol=0.04 * np.ptp(expected))


@pytest.mark.parametrize("k", [K, "random"])
def test_the_fast_method_is_close(k):
    exact = exact_momentum(Counts(CASES[:32]), Assumptions(PAPER.generation, k=k), seed=0)
    fast = momentum(CASES[:32], k=k)
    for part in ("r", "lo", "hi"):
        width = exact.hi[-1] - exact.lo[-1]
        assert_allclose(getattr(fast, part), getattr(exact, part), atol=0.03 * width)
    assert 5000 < exact.extra["momentum_ess"][-1] <= 20_000
    assert ess_warning(exact) is None


@pytest.mark.parametrize("level", [20, 3000])
def test_fast_draws_give_the_samplers_pressure_on_the_next_days(level):
    rng = np.random.default_rng(4)
    window = one_window(level * np.exp(0.04 * np.arange(26)))
    remaining = 1 - np.cumsum(LAYOUT.weights)[-2::-1]
    drawn = draw_posterior(window, fit(window, K), 0, K, 10_000, rng)
    fast, exact = (
        (np.quantile(theta[:, -12:] @ remaining, [0.05, 0.5, 0.95]), r, theta.sum(axis=1))
        for r, theta in (drawn, sample(window, 0, K, 10_000, 0))
    )
    assert_allclose(fast[0], exact[0], atol=0.05 * np.ptp(exact[0]))
    assert np.corrcoef(*fast[1:])[0, 1] == pytest.approx(np.corrcoef(*exact[1:])[0, 1], abs=0.05)


def test_results_follow_the_seed_but_neither_threads_nor_later_days():
    def run(cases, seed, jobs):
        return exact_momentum(Counts(cases), PAPER, seed, jobs=jobs, draws=200).hi

    assert_array_equal(run(CASES, 1, jobs=1), run(CASES, 1, jobs=3))
    assert_array_equal(run(CASES[:33], 1, jobs=1), run(CASES, 1, jobs=1)[:33])
    assert run(CASES, 1, jobs=1)[-1] != run(CASES, 2, jobs=1)[-1]


@pytest.mark.parametrize("days", [0, 10, 36])
def test_progress_adds_up_to_the_series(days):
    done = []
    estimate = exact_momentum(Counts(CASES[:days]), PAPER, 0, advance=done.append, draws=100)
    assert sum(done) == estimate.r.size == days


@pytest.mark.parametrize("correlation", [0, 0.5, 0.9])
def test_effective_sample_size_of_an_autoregression(correlation):
    chain = signal.lfilter([1], [1, -correlation], np.random.default_rng(0).normal(size=100_000))
    expected = chain.size * (1 - correlation) / (1 + correlation)
    assert effective_sample_size(chain) == pytest.approx(expected, rel=0.1)


def test_slow_mixing_is_named():
    ess = np.array([np.nan, 5000, 999, 40])
    warning = ess_warning(Estimate(ess, ess, ess, {"momentum_ess": ess}))
    assert "2 days (lowest 40" in warning

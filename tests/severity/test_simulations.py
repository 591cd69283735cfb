"""The simulated population, and how often the intervals hold the truth."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from site_builder.errors import InputError
from site_builder.severity import Assay, Survey
from site_builder.severity.survey.coverage import INTERVALS, coverage, ifr_coverage
from site_builder.severity.survey.intervals import METHODS
from site_builder.severity.survey.population import greatest_correlation, simulate_populations

GANGELT = Survey(7, 12597, 138, 919)


def test_at_the_greatest_correlation_nobody_dies_uninfected():
    assert greatest_correlation(GANGELT) == pytest.approx(0.05609, abs=1e-5)
    people = simulate_populations(GANGELT, 2000, 0).people
    assert not people[:, :, 0, 1].any()
    assert (people[:, 1].sum((1, 2)) == 919).all()
    assert (people.sum((1, 2, 3)) == 12597).all()


def test_without_correlation_the_dead_are_infected_as_often_as_anyone():
    dead = simulate_populations(GANGELT, 20_000, 0, correlation=0).people[..., 1]
    assert dead[:, :, 1].sum() / dead.sum() == pytest.approx(138 / 919, rel=0.02)
    with pytest.raises(InputError, match="correlation"):
        simulate_populations(GANGELT, 1, 0, correlation=0.1)


def test_test_errors_change_the_positives():
    runs = simulate_populations(GANGELT, 20_000, 0, assay=Assay(0.5, 0.9))
    assert runs.positives.mean() == pytest.approx(0.5 * 138 + 0.1 * 781, rel=0.005)


def test_coverage_at_one_expected_death():
    found = {key: coverage(key, 1000, np.array([0.001])).covered[0] for key in INTERVALS}
    expected = dict.fromkeys(INTERVALS, 0.9811) | {"wald": 0.6317, "wilson": 0.9198}
    assert found == pytest.approx(expected, abs=1e-4)


def test_the_exact_intervals_never_fall_short():
    truths = np.geomspace(1e-4, 0.5, 100)
    assert coverage("clopper_pearson", 1000, truths).covered.min() >= 0.95
    belts = [METHODS["lr_mc"].interval(Survey(k, 20, 1, 1), 0.95) for k in range(21)]
    for truth in truths:
        holds = [belt.lo <= truth <= belt.hi for belt in belts]
        assert stats.binom.pmf(range(21), 20, truth) @ holds >= 0.95


@pytest.mark.parametrize("method", ["katz", "wald"])
@pytest.mark.parametrize("truth", [GANGELT, Survey(660, 10_039_107, 35, 863)])
def test_the_coverage_of_a_rate_matches_the_sum_over_all_outcomes(method, truth):
    def outcomes(k, n):
        law = stats.binom(n, k / n)
        counts = np.arange(*law.ppf([1e-4, 1 - 1e-4]).astype(int))
        return list(zip(counts.tolist(), law.pmf(counts), strict=True))

    expected, of_positives = 0, outcomes(truth.positives, truth.tested)
    for deaths, mass in outcomes(truth.deaths, truth.population):
        for positives, share in of_positives:
            repeat = replace(truth, deaths=deaths, positives=positives)
            found = METHODS[method].interval(repeat, 0.95)
            expected += mass * share * (found.lo is not None and found.lo <= truth.ifr <= found.hi)
    assert_allclose(ifr_coverage(method, truth), expected, atol=0.005)

"""Test errors, one survey's posterior, and several surveys combined."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from site_builder.errors import InputError
from site_builder.severity import Assay, Survey, combine_surveys, ifr_posterior, true_prevalence
from site_builder.severity.model import NO_POSITIVES, TOO_MANY_DEATHS
from site_builder.severity.survey.beta import Beta, joint_posterior
from tests.severity.strategies import surveys

GANGELT = Survey(7, 12597, 138, 919)


def test_raw_positives_are_corrected_and_corrected_ones_stay():
    assay = Assay(0.8, 0.98)
    assert true_prevalence(98, 1000, assay).positives == 100
    assert true_prevalence(98, 1000, assay, already_corrected=True).positives == 98


def test_a_perfect_test_changes_nothing():
    found = true_prevalence(138, 919, Assay(1, 1))
    assert (found.positives, found.uncertainty) == (138, 0)


@pytest.mark.parametrize(
    ("positives", "reason"), [(0, "Nobody"), (20, "false positives"), (900, "more positives")]
)
def test_an_impossible_prevalence_is_not_clipped_and_has_its_reason(positives, reason):
    found = true_prevalence(positives, 1000, Assay(0.8, 0.97))
    assert found.value == pytest.approx((positives / 1000 - 0.03) / 0.77)
    assert found.positives == 0
    assert reason in found.note


@pytest.mark.parametrize("values", [(0.5, 0.5), (95, 99), (0.9, 0.9, -0.1), (math.nan, 1)])
def test_impossible_tests_are_refused(values):
    with pytest.raises(InputError):
        Assay(*values)


def test_the_mean_has_its_closed_form():
    assert ifr_posterior(GANGELT).mean == pytest.approx(7.5 / 12598 * 919 / 137.5, rel=1e-5)


@pytest.mark.parametrize("law", ["normal", "gamma"])
@pytest.mark.parametrize("deaths", [30, 3_000_000])
def test_systematic_errors_match_a_simulation(law, deaths):
    random, draws = np.random.default_rng(0), 400_000

    def rate(k, n, error):
        normal, gamma = random.normal(1, error, draws), random.gamma(error**-2, error**2, draws)
        count = k * (normal if law == "normal" else gamma).clip(1 / k)
        return random.beta(count + 0.5, n - count + 0.5)

    simulated = rate(deaths, 10**9, 0.2) / rate(80, 1000, 0.15)
    found = ifr_posterior(Survey(deaths, 10**9, 80, 1000, 0.2, 0.15), scale_prior=law)
    shares = (0.025, 0.5, 0.975)
    assert_allclose(found.quantile(shares), np.quantile(simulated, shares), rtol=0.006)


def test_the_cut_reports_the_mass_that_it_removes():
    iceland = Survey(7, 364_134, 13, 2283, positives_uncertainty=0.43)
    whole, cut = ifr_posterior(iceland), ifr_posterior(iceland, max_ifr=0.04)
    assert (whole.mean, cut.mean) == pytest.approx((0.005077, 0.004635), rel=0.005)
    assert whole.quantile(1 - cut.removed) == pytest.approx(0.04, rel=0.01)


def test_a_missing_posterior_has_its_reason():
    assert ifr_posterior(Survey(1, 100, 0, 10)) == NO_POSITIVES
    assert ifr_posterior(Survey(90, 100, 1, 100)) == TOO_MANY_DEATHS
    assert "greatest rate" in ifr_posterior(GANGELT, max_ifr=0.001)


def test_the_predictive_law_is_beta_binomial():
    expected = stats.betabinom.pmf(np.arange(31), 30, 3.5, 7.5)
    assert_allclose(Beta.after(3, 10).predictive(30), expected)
    assert Beta.after(3, 10, prior=0).mean == 0.3


def test_joint_regions_approach_the_normal_ellipses():
    joint = joint_posterior(Survey(5000, 10**6, 4000, 10**4), points=200)
    assert_allclose(joint.heights([0.68, 0.95]) / joint.density.max(), [0.32, 0.05], rtol=0.02)


def test_one_survey_combines_to_itself():
    own, combined = ifr_posterior(GANGELT).interval(), combine_surveys([GANGELT]).intervals
    for key in ("ot", "ot_weighted", "mean_of_posteriors", "product_of_posteriors"):
        found = combined[key]
        assert_allclose((found.estimate, found.lo, found.hi), (own.estimate, own.lo, own.hi), 1e-3)
    assert combined["mom"] == combined["normal_likelihood"]
    assert combined["joint_llr"].estimate == pytest.approx(GANGELT.ifr)


def test_copies_narrow_the_mean_and_not_a_typical_survey():
    def widths(copies):
        found = combine_surveys([Survey(900, 10**6, 900, 10**4)] * copies).intervals
        return {key: interval.hi - interval.lo for key, interval in found.items()}

    one, four = widths(1), widths(4)
    for key, width in four.items():
        unchanged = key in ("ot", "ot_weighted", "mean_of_posteriors")
        assert width / one[key] == pytest.approx(1 if unchanged else 0.5, rel=0.01), key


def test_posteriors_that_do_not_overlap_have_no_product():
    found = combine_surveys(
        [Survey(10**5, 10**9, 10**6, 10**7), Survey(10**7, 10**9, 10**6, 10**7)]
    )
    assert "overlap" in found.intervals["product_of_posteriors"].note
    assert found.intervals["ot"].estimate == pytest.approx(0.0505, rel=1e-3)
    assert not found.one_rate_fits


def test_a_survey_without_positives_is_left_out():
    found = combine_surveys([Survey(1, 100, 0, 10), GANGELT])
    assert found.posteriors[0] == NO_POSITIVES
    assert found.intervals == combine_surveys([GANGELT]).intervals


@given(st.lists(surveys(), min_size=1, max_size=3))
def test_every_combination_is_finite_or_has_its_reason(several):
    intervals = combine_surveys(several).intervals
    assert len(intervals) == 7
    for key, found in intervals.items():
        if found.lo is None:
            assert found.note, key
        else:
            assert np.isfinite([found.estimate, found.lo, found.hi]).all(), key
            assert found.lo < found.hi, key

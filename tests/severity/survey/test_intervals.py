import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from site_builder.errors import InputError
from site_builder.severity import Survey, ifr_intervals
from site_builder.severity.model import ABOVE_ONE, BELOW_ZERO, NO_DEATHS, TOO_MANY_DEATHS
from site_builder.severity.survey import proportion
from site_builder.severity.survey.intervals import METHODS, implied_infections
from tests.severity import naive
from tests.severity.strategies import surveys

GANGELT = Survey(7, 12597, 138, 919)


def ends(method, survey, level=0.95):
    found = METHODS[method].interval(survey, level)
    return found.lo, found.hi


@given(surveys(), st.sampled_from([0.68, 0.95, 0.999999]))
@example(Survey(0, 1, 1, 1), 0.95)
@example(Survey(5, 5, 9, 9), 0.95)
@example(Survey(0.2, 1000, 9, 9), 0.95)
@example(Survey(3_000_000, 10**9, 20_000_000, 50_000_000), 0.95)
def test_every_interval_is_finite_or_has_its_reason(survey, level):
    found = ifr_intervals(survey, level)
    assert len(found) == 15
    for method, interval in found.items():
        assert interval.estimate == survey.ifr
        if interval.lo is None:
            assert interval.hi is None
            assert interval.note, method
        else:
            assert -math.inf < interval.lo < interval.hi < math.inf, method
            assert bool(interval.note) == (interval.lo < 0 or max(interval.hi, survey.ifr) > 1)
    assert (found["bayes_jeffreys"].lo is None) == (survey.positives == 0)


def test_without_deaths_the_ends_have_their_closed_forms():
    found = ifr_intervals(Survey(0, 1000, 50, 100))
    undefined = {key for key, interval in found.items() if interval.note == NO_DEATHS}
    assert undefined == {"wald", "katz", "newcombe", "boot_percentile", "boot_bc", "boot_bca"}
    assert {key for key, i in found.items() if i.lo} == {"bayes_jeffreys", "bayes_flat"}
    assert found["clopper_pearson"].hi == pytest.approx(2 * (1 - 0.025 ** (1 / 1000)))
    assert found["lr_chi2"].hi == pytest.approx(2 * (1 - math.exp(-3.841459 / 2000)))


def test_when_all_died_and_all_were_positive_the_upper_end_is_one():
    everyone = Survey(20, 20, 30, 30)
    assert ends("clopper_pearson", everyone) == pytest.approx((0.025 ** (1 / 20), 1))
    assert ends("lr_chi2", everyone) == pytest.approx((math.exp(-3.841459 / 40), 1))
    assert ends("lr_mc", everyone)[1] == 1
    assert ends("wald", everyone) == ends("katz", everyone) == (None, None)


def test_among_millions_the_methods_agree():
    survey = Survey(3_000_000, 10**9, 2_000_000, 500_000_000)
    for key, method in METHODS.items():
        expected = np.array(ends("wald" if method.deaths_only else "katz", survey)) - survey.ifr
        assert_allclose(np.array(ends(key, survey)) - survey.ifr, expected, rtol=0.01, err_msg=key)


def test_impossible_ends_are_kept_and_flagged():
    assert ifr_intervals(Survey(1, 1000, 50, 100))["wald"].note == BELOW_ZERO
    assert ifr_intervals(Survey(9, 100, 2, 20))["katz"].note == ABOVE_ONE
    assert ifr_intervals(Survey(90, 100, 2, 20))["katz"].note == TOO_MANY_DEATHS


def test_only_the_methods_that_need_whole_deaths_round_them():
    averaged = Survey(7.14, 12597, 138, 919)
    unchanged = {key for key in METHODS if ends(key, averaged) == ends(key, GANGELT)}
    assert unchanged == {"lr_mc", "cond_midp", "boot_percentile", "boot_bc", "boot_bca"}


@pytest.mark.parametrize(("k", "n"), [(0, 10), (1, 10), (7, 30), (29, 30), (30, 30), (60, 200)])
@pytest.mark.parametrize("level", [0.68, 0.95])
def test_the_neyman_belt_matches_its_definition(k, n, level):
    expected = naive.neyman_belt(k, n, level, np.linspace(1e-9, 1 - 1e-9, 801))
    assert_allclose(proportion.neyman_belt(k, n, level), expected, atol=1.3e-3)


@pytest.mark.parametrize(("k", "n"), [(0, 10), (7, 12597), (50, 50)])
def test_wilson_and_clopper_pearson_match_scipy(k, n):
    test = stats.binomtest(k, n)
    assert_allclose(proportion.wilson(k, n, 0.9), test.proportion_ci(0.9, "wilson"), atol=1e-10)
    assert_allclose(proportion.clopper_pearson(k, n, 0.9), test.proportion_ci(0.9), atol=1e-10)


@pytest.mark.parametrize(
    "survey", [Survey(0, 500, 3, 40), Survey(40, 900, 25, 25), Survey(900, 10**6, 1, 2000)]
)
def test_credible_intervals_match_the_integral(survey):
    for method, prior in (("bayes_jeffreys", 0.5), ("bayes_flat", 1.0)):
        shares = [naive.ratio_cdf(survey, end, prior) for end in ends(method, survey)]
        assert_allclose(shares, (0.025, 0.975), atol=2e-4)


def test_the_summed_bootstrap_matches_a_sampled_one():
    survey = Survey(40, 20_000, 60, 500)
    sampled = np.quantile(naive.resampled_rates(survey, 400_000), (0.025, 0.975))
    assert_allclose(ends("boot_percentile", survey), sampled, rtol=0.005)


def test_implied_infections_swap_the_ends():
    wilson = METHODS["wilson"].interval(GANGELT, 0.95)
    assert_allclose(implied_infections(6575, wilson), (1.777e6, 0.861e6, 3.668e6), rtol=1e-3)
    assert implied_infections(10, METHODS["wilson"].interval(Survey(0, 9, 1, 2), 0.95))[2] is None


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ((8, 7, 1, 2), r"deaths \(8\) cannot exceed population"),
        ((1, 7, 3, 2), r"positives \(3\) cannot exceed tested"),
        ((-1, 7, 1, 2), "deaths: found -1"),
        ((math.nan, 7, 1, 2), "deaths: found nan"),
        ((0, 0, 1, 2), "population: found 0"),
        ((1, 7, 1.5, 2), "positives: found 1.5"),
        ((1, 7, 1, "2"), "tested: found '2'"),
        ((1, 7, 1, 2, -0.1), "deaths_uncertainty"),
    ],
)
def test_impossible_counts_are_refused(counts, message):
    with pytest.raises(InputError, match=message):
        Survey(*counts)

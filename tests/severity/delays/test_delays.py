import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from site_builder.errors import InputError
from site_builder.severity import Delay, Delays, correct_for_delay
from site_builder.severity.delays.deconvolution import deconvolve, deconvolve_directly
from site_builder.severity.delays.distributions import COVID_DELAYS, delayed
from site_builder.severity.delays.epidemic import Reconstruction

FROM_INFECTION = COVID_DELAYS.from_infection()
IFR = 0.01


def epidemic(infections):
    """Reported cases, deaths, and everyone with antibodies, without noise."""
    return (
        0.2 * delayed(infections, FROM_INFECTION.report),
        IFR * delayed(infections, FROM_INFECTION.death),
        delayed(np.cumsum(infections), FROM_INFECTION.antibodies),
    )


def wave(growth, peak, days=200):
    since = np.arange(days) - peak
    return 1e4 * np.exp(growth * max(peak - 60, 0)) / (np.exp(-growth * since) + np.exp(since / 16))


def test_kernels_is_another_name_for_the_delays_from_infection():
    assert_allclose(COVID_DELAYS.kernels(), FROM_INFECTION, rtol=0)


def test_the_delays_have_their_means():
    means = [np.arange(weights.size) @ weights for weights in FROM_INFECTION]
    assert_allclose(means, (11.85, 17.28, 24.41), atol=0.005)


@pytest.mark.parametrize("days", [3, 40, 170])
def test_the_deconvolution_matches_scipys(days):
    reports = np.random.default_rng(days).poisson(wave(0.3, days // 2, days) / 50) * 1.0
    expected = deconvolve_directly(reports, FROM_INFECTION.report)
    assert_allclose(
        deconvolve(reports, FROM_INFECTION.report), expected, atol=1e-6 * expected.max()
    )


@pytest.mark.parametrize("days_after", [0, 20])
def test_a_known_rate_is_recovered_while_cases_still_rise(days_after):
    """Person by person, so that the simulation shares no convolution with the method."""
    random, survey_day = np.random.default_rng(1), 90
    days = survey_day + 1 + days_after
    infected = np.repeat(np.arange(days), random.poisson(20 * np.exp(0.07 * np.arange(days))))

    def wait(delay):
        return random.choice(delay.weights().size, infected.size, p=delay.weights())

    def daily(times, share):
        chosen = times[random.random(times.size) < share]
        return np.bincount(chosen, minlength=days)[:days]

    onset = infected + wait(COVID_DELAYS.infection_to_onset)
    report = onset + wait(COVID_DELAYS.onset_to_report)
    cases, deaths = daily(report, 0.3), daily(report + wait(COVID_DELAYS.report_to_death), 0.1)
    positive = daily(onset + wait(COVID_DELAYS.onset_to_antibodies), 1)[: survey_day + 1].sum()
    found = correct_for_delay(cases, deaths, survey_day, survey_day, replicates=100)
    assert cases[-7:].sum() > 1.5 * cases[-14:-7].sum()
    assert deaths[: survey_day + 1].sum() / positive < 0.082
    assert found.deaths / positive == pytest.approx(0.1, rel=0.05)
    assert ("ends before" in found.note) == (days_after == 0)


@pytest.mark.parametrize("growth", [0.07, 0.12, 0.2, 0.3])
@pytest.mark.parametrize("peak", [40, 60, 70, 80, 110])
def test_a_larger_wave_after_the_survey_does_not_bias_the_rate(growth, peak):
    cases, deaths, positive = epidemic(wave(growth, peak))
    certain = Delays(*(Delay(delay.mean, delay.sd) for delay in COVID_DELAYS))
    found = correct_for_delay(cases, deaths, 60, 60, delays=certain, replicates=3)
    assert found.deaths / positive[60] == pytest.approx(IFR, rel=0.07)


@pytest.mark.parametrize("half_life", [None, 200])
def test_after_years_the_correction_matches_a_fit_of_the_whole_series(half_life):
    cases, deaths, _ = epidemic(1000 * np.exp(np.sin(np.arange(700) / 25)))
    whole = Reconstruction(half_life=half_life).fit(cases, FROM_INFECTION).psi(np.array([600]))[0]
    found = correct_for_delay(cases, deaths, 600, 600, half_life=half_life, replicates=1)
    assert_allclose(found.psi, whole, rtol=0.005)


def test_waning_antibodies_are_corrected_for():
    infections = wave(0.12, 40)
    cases, deaths, _ = epidemic(infections)
    converted = delayed(infections, FROM_INFECTION.antibodies)[:151]
    positive = converted @ 0.5 ** (np.arange(150, -1, -1) / 90)
    found = correct_for_delay(cases, deaths, 150, 150, half_life=90, replicates=20)
    assert deaths[:151].sum() / positive > 1.5 * IFR
    assert found.deaths / positive == pytest.approx(IFR, rel=0.02)
    assert "nearest" in found.note


def test_deaths_can_stand_in_for_cases():
    cases, deaths, positive = epidemic(wave(0.1, 55))
    found = correct_for_delay(0 * cases, deaths, 60, 64, fitted="deaths", replicates=40)
    assert found.deaths / positive[60:65].mean() == pytest.approx(IFR, rel=0.05)


def test_the_seed_fixes_the_result():
    cases, deaths, _ = epidemic(wave(0.1, 55, days=90))
    one, same, other = (
        correct_for_delay(cases, deaths, 60, 60, replicates=10, seed=seed).uncertainty
        for seed in (1, 1, 2)
    )
    assert one == same != other


COUNT = st.sampled_from([0, 1, 30, 1e7, np.nan])


@given(st.lists(st.tuples(COUNT, COUNT, st.integers(1, 40)), min_size=1, max_size=5), st.data())
def test_the_correction_is_finite_or_has_its_reason(runs, data):
    cases, deaths = (np.repeat([r[i] for r in runs], [r[2] for r in runs]) for i in (0, 1))
    day = data.draw(st.integers(0, cases.size - 1))
    found = correct_for_delay(cases, deaths, max(day - 3, 0), day, replicates=4)
    if isinstance(found, str):
        assert "no infections" in found
    else:
        assert np.isfinite([found.deaths, found.uncertainty, *found.delay_range]).all()
        assert found.deaths >= 0
        assert 0 <= found.delay <= 30


@pytest.mark.parametrize(
    "wrong",
    [{"last_day": 9}, {"half_life": 0}, {"replicates": 0}, {"fitted": "x"}, {"convention": "x"}],
)
def test_impossible_arguments_are_refused(wrong):
    with pytest.raises(InputError):
        correct_for_delay([1] * 5, [0] * 5, **{"first_day": 2, "last_day": 2} | wrong)

"""Each kernel against its definition, on large, small and fractional counts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, special

from site_builder import rt
from site_builder.rt.classical.growth_rate import growth_rate
from site_builder.rt.classical.smoothing import loess, savitzky_golay
from site_builder.rt.intervals import gamma_interval
from site_builder.rt.model import Z_95
from site_builder.rt.windows import infectiousness
from tests.rt import naive

WITH_NUMERATOR = ("fraser", "cori", "wallinga_teunis", "rki", "rki_smoothed")
FROM_GROWTH = ("bettencourt_ribeiro", "growth", "growth_fixed", "growth_width")


def wave(peak, days=70):
    mean = peak * np.exp(-(((np.arange(days) - 30) / 14) ** 2))
    return np.random.default_rng(3).poisson(mean).astype(float)


SERIES = {"large": wave(5000), "small": wave(14), "fractional": wave(90) / 3.7}


def assert_twin(name, cases, generation, imported=None):
    estimate = getattr(rt, name)(cases, generation, imported=imported)
    local = cases if imported is None else cases - imported
    expected = [getattr(naive, name)(cases, local, generation, day) for day in range(cases.size)]
    assert np.isfinite(estimate.r).sum() > 10
    actual = np.column_stack((estimate.r, estimate.lo, estimate.hi))
    assert_allclose(actual, expected, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("name", WITH_NUMERATOR + FROM_GROWTH)
@pytest.mark.parametrize(
    ("series", "spec"), [("large", "cereda"), ("small", "hotz"), ("fractional", "gamma:2.6,1.5")]
)
def test_estimator_matches_its_definition(name, series, spec):
    assert_twin(name, SERIES[series], rt.generation_time(spec))


@pytest.mark.parametrize("name", WITH_NUMERATOR)
def test_imported_cases_infect_but_are_not_in_the_numerator(name):
    cases = SERIES["large"]
    imported = np.random.default_rng(4).binomial(cases.astype(int), 0.3)
    assert_twin(name, cases, rt.generation_time("hotz"), imported)


@pytest.mark.parametrize("days", [0, 1, 3, 60])
def test_infectiousness_matches_its_definition(days):
    cases, weights = wave(50, days), np.array([0.0, 0.2, 0.5, 0.3])
    expected = [naive.pressure(cases, weights, day) for day in range(days)]
    assert_allclose(infectiousness(cases, weights), expected, rtol=1e-12)


def test_poisson_growth_fit_converges_on_lopsided_windows():
    rng = np.random.default_rng(5)
    cases = np.round(rng.lognormal(3, 3, 600)) * (rng.random(600) < 0.25)
    expected = [naive.growth_rate(cases, day) for day in range(cases.size)]
    assert_allclose(np.column_stack(growth_rate(cases)), expected, rtol=1e-4, atol=1e-9)


def test_gamma_quantiles_hold_from_tiny_to_huge_shapes():
    shape = np.geomspace(0.02, 1e10, 3000)
    found = gamma_interval(shape, np.full(shape.size, 4.0))
    for ours, probability in zip((found.r, found.lo, found.hi), naive.QUANTILES, strict=True):
        assert_allclose(ours, special.gammaincinv(shape, probability) / 4, rtol=1e-8)


def test_savitzky_golay_is_scipys_within_each_known_stretch():
    cases = SERIES["large"].copy()
    cases[[30, 40]] = np.nan
    smooth = savitzky_golay(cases, 15, 3)
    for stretch in (slice(0, 30), slice(41, None)):
        assert_allclose(smooth[stretch], signal.savgol_filter(cases[stretch], 15, 3), atol=1e-7)
    assert np.isnan(smooth[30:41]).all()


@pytest.mark.parametrize("days", [1, 2, 3, 8, 21, 50])
def test_loess_keeps_a_parabola(days):
    parabola = 3 + 0.5 * np.arange(days) ** 2
    assert_allclose(loess(parabola, 21), parabola)


def test_bootstrap_matches_a_plain_block_bootstrap():
    rng = np.random.default_rng(6)
    cases = np.round(2000 * rng.lognormal(0, 0.25, 112) * np.resize([1, 1, 1, 1, 1, 0.5, 0.2], 112))
    weights = rt.generation_time("hotz").weights
    expected = naive.bootstrap_sd(cases, weights, loess(np.log1p(cases), 57), 1500, rng)
    estimate = rt.bootstrap(cases, replicates=3000)
    assert_allclose(np.log(estimate.hi / estimate.r)[7:] / Z_95, expected, rtol=0.1)
    force = [naive.pressure(cases, weights, day) for day in range(cases.size)]
    assert estimate.r[50] == pytest.approx(naive.week(cases, 50) / naive.week(force, 50))

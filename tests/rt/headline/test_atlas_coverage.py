"""Coverage on a second simulator, which shares no code with the one of ``rt-atlas validate``.

Its series are short, its generation times vary, and its noise is log-normal.
"""

from itertools import product

import numpy as np
import pytest
from scipy.signal import lfilter

from site_builder import rt

SPECS = ("hotz", "cereda", "gamma:2.6,1.5", "gamma:11.7,3")
WEEKDAYS = ([1] * 7, [1.2, 1.2, 1.15, 1.1, 1.1, 0.7, 0.55], [0.5, 1.1, 1.4, 1.4, 1.3, 1, 0.3])
# The variance of a day's infections beyond Poisson's, by their mean.
EXTRA_VARIANCES = (lambda mean: 1e-9, lambda mean: 3 * mean, lambda mean: mean**2 / 30)


def outbreak(rng, size, spec, weekdays, extra_variance, noise, memory):
    """Reported cases, and each week's true R."""
    generation, days = rt.generation_time(spec), rng.integers(60, 151)
    wave = np.sin(2 * np.pi * np.arange(days) / rng.uniform(35, 80) + rng.uniform(0, 7))
    r = np.exp(0.04 * min(generation.mean, 6) * (np.sign(wave) if rng.random() < 0.5 else wave))
    weights = generation.weights[1:]
    infections, infectious = [size] * weights.size, []
    for today in r:
        infectious.append(weights @ infections[: -weights.size - 1 : -1] + 1e-9)
        mean = today * infectious[-1]
        scale = extra_variance(mean) / mean
        infections.append(rng.poisson(rng.gamma(mean / scale, scale)))
    pattern = np.resize(np.roll(weekdays, rng.integers(7)), days)
    errors = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(0, noise, days))
    cases = np.round(infections[-days:] * pattern * np.exp(errors - noise**2 / 2))
    week = np.ones(7)
    return cases, (np.convolve(r * infectious, week) / np.convolve(infectious, week))[:days]


def scores(size, memory=0.0):
    """The coverage and the interval score of atlas, then of cori, on the same days."""
    rng, rows = np.random.default_rng(size), []
    for spec, *way in product(SPECS, WEEKDAYS, EXTRA_VARIANCES, (0, 0.05, 0.1, 0.2)):
        cases, truth = outbreak(rng, size, spec, *way, memory)
        ours, cori = rt.atlas(cases, spec), rt.cori(cases, spec)
        rows.append(np.column_stack((truth, ours.lo, ours.hi, cori.lo, cori.hi))[21:])
    rows = np.vstack(rows)
    rows = rows[np.isfinite(rows[:, -1])]  # some small outbreaks die out
    answered = np.isfinite(rows).all(axis=1)
    assert answered.mean() > 0.99
    truth, *bounds = rows[answered].T
    for lo, hi in (bounds[:2], bounds[2:]):
        missed = np.maximum(lo - truth, 0) + np.maximum(truth - hi, 0)
        yield np.mean(missed == 0), np.mean(hi - lo + 40 * missed)


# At 20 a day most of this simulator's noise is Poisson's, for which cori allows too.
@pytest.mark.parametrize(("size", "ratio"), [(20, 0.7), (300, 0.5), (3000, 0.5), (20000, 0.5)])
def test_the_interval_holds_and_beats_coris(size, ratio):
    (coverage, score), (coris_coverage, coris_score) = scores(size)
    print(f"{size}: {coverage:.1%}, cori {coris_coverage:.1%}, ratio {score / coris_score:.2f}")
    assert 0.92 <= coverage <= 0.98
    assert score < ratio * coris_score


@pytest.mark.parametrize("size", [20, 300, 3000, 20000])
def test_errors_that_last_for_days_cost_some_coverage(size):
    """They look like changes of R. The docs give these figures as a limit."""
    (coverage, _), _ = scores(size, memory=0.6)
    print(f"{size}: {coverage:.1%}")
    assert coverage > 0.8

"""Faults planted in simulated outbreaks of 400 cases a day, and outbreaks without any."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from site_builder.cleaning import clean
from site_builder.rt import cori
from site_builder.simulate.renewal import report
from tests.cleaning.faults import FAULTS, FLAT, ORDINARY, STRONG, outbreaks, waves

RUNS = 21  # so that each fault falls three times on each weekday
KINDS = {
    "poisson": lambda runs: outbreaks(runs, weekdays=FLAT, noise=0, seed=11),
    "weekdays": lambda runs: outbreaks(runs, seed=12),
    "strong weekdays": lambda runs: outbreaks(runs, weekdays=STRONG, noise=0.1, seed=13),
    "superspreading": lambda runs: outbreaks(runs, k=0.1, noise=0.1, seed=14),
    "noisy reports": lambda runs: outbreaks(runs, noise=0.25, seed=15),
    "sudden changes": lambda runs: waves(runs, 400, ORDINARY, 0.05, 0.5, seed=16),
}
# The faults that the rules are promised to mend in every kind of outbreak. The others are
# rarer or subtler variants, which are held to the same bound where reporting is ordinary.
MAIN = [
    "bounce up",
    "bounce down",
    "revision",
    "backlog of 10 days",
    "huge backlog",
    "missed day",
    "weekends",
    "weekly",
    "weekly for 3 weeks",
    "weekly over a trickle",
    "weekly, one split",
    "blank",
    "three blanks",
]


@cache
def simulated(kind):
    return [(cases, cori(cases).r) for cases in KINDS[kind](RUNS)]


def share_within_bound(kind, fault, repair):
    plant, bound = FAULTS[fault]
    within = []
    for day, (cases, truth) in enumerate(simulated(kind), start=70):
        error = np.abs(cori(repair(plant(cases, day))).r - truth)
        within.append(error[day : day + 40] <= bound)  # a withheld value counts as a miss
    return np.mean(within)


@pytest.mark.parametrize(
    ("kind", "fault"),
    [(k, f) for k in KINDS for f in (FAULTS if k in ("poisson", "weekdays") else MAIN)],
)
def test_cori_stays_near_its_clean_value(kind, fault):
    assert share_within_bound(kind, fault, lambda reported: clean(reported).cases) >= 0.95


@pytest.mark.parametrize("fault", ["bounce down", "backlog of 10 days", "blank", "fortnightly"])
def test_without_repairs_it_does_not(fault):
    assert share_within_bound("weekdays", fault, lambda reported: np.maximum(reported, 0)) < 0.9


def assert_untouched(cases):
    cleaned = clean(cases)
    assert_array_equal(cleaned.cases, cases)
    assert not cleaned.notes.any()
    assert (cleaned.span == 1).all()


@pytest.mark.parametrize("kind", KINDS)
def test_clean_outbreaks_are_not_changed(kind):
    for cases in KINDS[kind](100):
        assert_untouched(cases)


@pytest.mark.parametrize("kind", ["poisson", "weekdays", "strong weekdays"])
def test_a_clean_outbreak_is_not_changed_whichever_day_is_its_last(kind):
    for cases in KINDS[kind](2):
        for days in range(80):
            assert_untouched(cases[:days])


@pytest.mark.parametrize("level", [0.1, 0.5, 1, 3, 8])
@pytest.mark.parametrize("weekdays", [FLAT, ORDINARY, STRONG])
def test_true_zeros_of_a_small_district_stay(level, weekdays):
    rows = report(np.full((20, 300), float(level)), np.random.default_rng(17), weekdays, 0.1)
    assert (rows == 0).any()
    for cases in rows:
        assert_untouched(cases)


@pytest.mark.parametrize(("weekdays", "doubling_days"), [(FLAT, 1.5), (ORDINARY, 2), (STRONG, 2.5)])
@pytest.mark.parametrize("level", [2, 400])
def test_an_explosive_wave_is_no_backlog_on_any_of_its_days(weekdays, doubling_days, level):
    rng = np.random.default_rng(18)
    rise = np.arange(18) / doubling_days
    for onset in range(60, 67):
        doublings = np.concatenate([np.zeros(onset), rise, rise[-1] - np.arange(40) / 8])
        cases = report(level * 2**doublings, rng, weekdays, 0.1)
        for days in (*range(onset, onset + 22), cases.size):
            assert_untouched(cases[:days])

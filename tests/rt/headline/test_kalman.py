"""The filter against its dense twin, and the delay that it is given."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gammaln

from site_builder import rt
from site_builder.rt.headline import kalman
from site_builder.rt.headline.model import BANK, CONSTANTS
from site_builder.rt.headline.reports import reports_of
from site_builder.rt.headline.timing import delay_with_mean, timing_of
from site_builder.rt.model import Assumptions, Counts
from tests.rt.headline.dense import Dense

DAYS = 50
TAME = CONSTANTS._replace(outlier=1e9, jump_from=1e9)


def awkward_reports(level):
    """With weekdays, Easter, a gap, a batch and a nowcast."""
    rng, day = np.random.default_rng(0), np.arange(DAYS)
    holidays = np.isin(day, (20, 23))
    expected = level * np.exp(np.sin(day / 12)) * (1 + 0.2 * np.sin(day * 2 * np.pi / 7))
    cases = rng.poisson(expected * rng.lognormal(0, 0.1, DAYS) / (1 + holidays)).astype(float)
    span = np.ones(DAYS)
    span[12], span[22:26] = np.inf, 4
    doubt = np.r_[np.zeros(DAYS - 3), 0.05, 0.1, 0.3]
    return reports_of(Counts(cases, holidays=holidays, doubt=doubt), span, weekly=False)


@pytest.mark.parametrize(
    ("variant", "level", "delay"),
    [(BANK[0], 500.0, None), (BANK[1], 8.0, np.array([0.1, 0.3, 0.3, 0.2, 0.1]))],
)
def test_the_filter_agrees_with_its_dense_twin(variant, level, delay):
    reports = awkward_reports(level)
    timing = timing_of(Assumptions(rt.generation_time("0.2,0.4,0.3,0.1"), delay=delay))
    found = kalman.run_filter(reports, timing, level, variant, TAME)

    twin, expected = Dense(timing, level, variant, TAME), np.zeros_like(found)
    for _ in range(timing.infection_days):
        twin.infect()
    length = 1
    for day in range(DAYS):
        twin.infect()
        twin.follow_calendar(reports, day)
        if reports.days[day]:
            expected[kalman.FIT, day] = twin.observe(reports, day) + gammaln(reports.local[day] + 1)
        length = reports.days[day] or length + 1
        blur = TAME.least_blur + TAME.blur * np.hypot(timing.delay_sd, np.std(range(length)))
        expected[[kalman.MEAN, kalman.VARIANCE], day] = twin.reading(0, blur)
        for back in range(min(day, timing.revised_days) + 1):
            expected[kalman.REVISED_MEAN :, day - back] = twin.reading(back, TAME.revised_blur)
    assert_allclose(found, expected, rtol=1e-7, atol=1e-10)


@pytest.mark.parametrize("mean", [0.4, 3, 7, 28, 60, 365])
def test_any_delay_keeps_its_mean_in_a_state_of_bounded_size(mean):
    delay = delay_with_mean(mean)
    timing = timing_of(Assumptions(rt.generation_time("hotz"), delay=delay))
    given, kept = (np.arange(each.size) @ each for each in (delay, timing.delay))
    assert kept - timing.lag == pytest.approx(given - round(given), abs=0.1)
    assert timing.lag + 7 < timing.infection_days <= 64

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from site_builder.analysis.places.activity import CUTS, Step, judge_weeks, week_ends

LAST = date(2026, 1, 25)


def seasons(heights, latest, *, peak_on=(2, 10), last=LAST):
    """Weekly counts with one wave in each of the years before ``last``'s, and then ``latest``."""
    ends = week_ends(last, 52 * len(heights) + 20)
    counts = np.ones(len(ends))
    for ago, height in enumerate(reversed(heights), 1):
        peak = date(last.year - ago, *peak_on)
        weeks_off = np.array([round((end - peak) / timedelta(weeks=1)) for end in ends])
        counts = np.maximum(counts, height * np.exp(-((weeks_off / 5) ** 2)))
    counts[-1] = latest
    return counts


@pytest.mark.parametrize(
    ("latest", "step"),
    [
        (0, Step.VERY_LOW),
        (99, Step.VERY_LOW),
        (100, Step.LOW),
        (500, Step.MODERATE),
        (1000, Step.HIGH),
        (1300, Step.VERY_HIGH),
    ],
)
def test_the_week_is_set_against_the_median_of_three_peaks(latest, step):
    activity = judge_weeks(seasons([90_000, 600, 4000, 1000], latest), LAST)[-1]
    assert [peak.count for peak in activity.peaks] == [600, 4000, 1000]
    assert (activity.usual_peak, activity.step) == (1000, step)


def test_this_seasons_own_peak_is_no_yardstick():
    counts = seasons([1000], 500)
    counts[-6:-1] = [2000, 4000, 8000, 4000, 2000]
    assert judge_weeks(counts, LAST)[-1].share == 0.5


def test_there_is_no_level_without_a_full_earlier_year():
    counts = seasons([1000], 500)
    judged = judge_weeks(counts, LAST)
    assert judged[:52] == [None] * 52
    assert all(judged[52:])


def test_years_that_cannot_be_compared_are_left_out():
    counts = seasons([100, 100, 1000], 500)
    assert judge_weeks(counts, LAST)[-1].step == Step.VERY_HIGH
    assert judge_weeks(counts, LAST, date(2024, 11, 3))[-1].step == Step.MODERATE
    assert judge_weeks(counts, LAST, date(2025, 2, 1))[-1] is None


@pytest.mark.parametrize("heights", [[12, 15, 14], [100, 900], [100, 900, 8000]])
def test_tiny_or_scattered_peaks_give_no_level(heights):
    assert judge_weeks(seasons(heights, 10), LAST)[-1] is None


def test_a_peak_beside_a_gap_in_the_reports_is_not_trusted():
    counts = seasons([1000], 500)
    counts[np.argmax(counts) - 1 : np.argmax(counts) + 3] = np.nan
    assert judge_weeks(counts, LAST)[-1] is None


def test_a_wave_around_the_first_of_july_counts_once():
    last = date(2026, 5, 31)
    counts = seasons([1000, 2000], 750, peak_on=(7, 1), last=last)
    assert [peak.count for peak in judge_weeks(counts, last)[-1].peaks] == [1000, 2000]


@given(st.lists(st.integers(200, 900), min_size=1, max_size=4), st.integers(0, 3000))
def test_the_step_matches_its_definition(heights, latest):
    share = latest / np.median(heights[-3:])
    step = judge_weeks(seasons(heights, latest), LAST)[-1].step
    assert step == 1 + np.searchsorted(CUTS, share, side="right")

"""Faults in a source that counts by week."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from site_builder.cleaning.weeks import clean_weeks
from tests.cleaning.faults import notes_of

NAN = np.nan


def repaired(totals, sure=False, excluded=(), raw=False):
    """Each week's total after repair, and the notes of the weeks that were repaired."""
    reported = np.full(7 * len(totals), NAN)
    reported[6::7] = totals
    ruled_out = np.isin(np.arange(reported.size), excluded)
    cleaned = clean_weeks(reported, np.full(reported.size, sure), ruled_out, raw)
    notes = {week: note for week, note in notes_of(cleaned.notes[::7]).items() if note != "weekly"}
    return cleaned.cases.reshape(-1, 7).sum(axis=1), notes


@pytest.mark.parametrize(
    ("published", "used", "note"),
    [
        ([9700, -8300], [700, 700], "bounce"),
        ([-8300, 9700], [700, 700], "bounce"),
        ([-50], [700], "revision"),
        ([-9000], [700], "revision"),
        ([9000], [700], "backlog"),
        ([0, 1400], [700, 700], "catch_up"),
        ([NAN, NAN, 2100], [700, 700, 700], "catch_up"),
        ([0], [700], "filled"),
        ([NAN], [700], "filled"),
        ([NAN, NAN], [NAN, NAN], "unknown"),
    ],
)
def test_a_fault_between_ordinary_weeks(published, used, note):
    totals, notes = repaired([700] * 4 + published + [700] * 4)
    assert_allclose(totals, [700] * 4 + used + [700] * 4)
    assert notes == dict.fromkeys(range(4, 4 + len(used)), note)


@pytest.mark.parametrize(
    ("last", "note"),
    [([0], "pending"), ([NAN] * 3, "pending"), ([0] * 4, "stopped"), ([9000], "backlog")],
)
def test_a_fault_in_the_last_weeks_leaves_them_unknown(last, note):
    totals, notes = repaired([700] * 4 + last)
    assert_allclose(totals, [700] * 4 + [NAN] * len(last))
    assert notes == dict.fromkeys(range(4, 4 + len(last)), note)


@pytest.mark.parametrize(("after", "notes"), [([2, 1], {3: "backlog"}), ([150, 40], {})])
def test_a_modest_peak_is_a_backlog_only_if_it_does_not_tail_off(after, notes):
    assert repaired([90, 110, 100, 400, *after])[1] == notes


def test_a_season_is_untouched_in_each_of_its_weeks():
    season = [0, 1, 0, 0, 3, 140, 600, 3000, 9000, 5000, 900, 120, 20, 0, 2, 0, 0, 0, 0, 0]
    for weeks in range(len(season) + 1):
        totals, notes = repaired(season[:weeks])
        assert_allclose(totals, season[:weeks])
        assert not notes


def test_the_week_after_a_blank_in_a_wave_is_no_catch_up():
    totals, notes = repaired([100, 200, NAN, 800, 1600])
    assert_allclose(totals, [100, 200, 400, 800, 1600], rtol=0.01)
    assert notes == {2: "filled"}


def test_zeros_that_the_user_vouches_for_stay():
    assert repaired([700, 700, 0, 1400, 700, 0, 0], sure=True)[1] == {}


def test_an_excluded_day_takes_its_week_with_it():
    totals, notes = repaired([700, 1500, 700], excluded=[9])
    assert_allclose(totals, 700)
    assert notes == {1: "excluded"}


def test_raw_only_sets_a_negative_week_to_zero():
    totals, notes = repaired([700, 9700, -8300, NAN, 700, 0], raw=True)
    assert_allclose(totals, [700, 9700, 0, NAN, 700, 0])
    assert notes == {2: "negative", 3: "unknown"}

"""Outbreak counts that look like reporting faults, and are none."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.analysis.counts.past_counts import past_counts
from site_builder.analysis.counts.published import Published
from site_builder.analysis.counts.repair_notes import note_repairs
from site_builder.analysis.model import Rules
from site_builder.analysis.regions.series import analyse_region
from site_builder.analysis.regions.summary import summarise
from site_builder.cleaning import Faults, Repair, clean
from site_builder.errors import InputError
from site_builder.rt.trend import Trend
from tests.cleaning.faults import notes_of
from tests.cleaning.regions import day, region, repair, source, total
from tests.cleaning.test_properties import nonsense
from tests.cleaning.test_weeks import repaired as repaired_weeks

SCHOOL = np.array([0, 0, 0, 2, 1, 6, 19, 70, 140, 135, 80, 33, 12, 3])
FEW = [3, 4, 2] * 14


def weekly(totals):
    reported = np.full(7 * len(totals), np.nan)
    reported[6::7] = totals
    return reported


def alone(reported, is_weekly=False, **facts):
    own = region("a", weekly(reported) if is_weekly else reported)
    return replace(source(own, weekly=is_weekly), **facts)


def situation(dataset, region_id="a"):
    series = analyse_region(dataset, dataset.source.by_id[region_id], None, seed=0)
    return summarise(series, dataset.assumptions).now


@given(nonsense, st.booleans())
def test_counts_by_onset_are_never_changed(series, is_weekly):
    counts = np.abs(np.append(series[:60], 1))
    cases = repair(alone(counts, is_weekly, by_onset=True)).repaired["a"].counts.cases
    used = cases.reshape(counts.size, -1).sum(axis=1)
    assert_allclose(used[~np.isnan(counts)], counts[~np.isnan(counts)], atol=1e-6)


@given(nonsense, st.booleans())
def test_a_line_list_never_loses_a_person(series, is_weekly):
    counts = np.abs(np.append(series[:60], 1))
    repaired = repair(alone(counts, is_weekly, line_list=True)).repaired["a"]
    counted = repaired.counts.cases[np.isfinite(repaired.counts.span)]
    assert counted.sum() == pytest.approx(np.nansum(counts))


def test_only_a_list_by_report_date_makes_up_for_blanks():
    reported = [400] * 30 + [np.nan, np.nan, 1200] + [400] * 30
    assert_allclose(clean(reported, faults=Faults.LATE_REPORTS).cases, 400)
    assert clean(reported, faults=Faults.NONE).cases[32] == 1200
    with pytest.raises(InputError, match=r"faults: found 'none'.*Faults\.NONE"):
        clean(reported, faults="none")


@pytest.mark.parametrize("is_weekly", [False, True])
def test_the_backtest_keeps_counts_by_onset_too(is_weekly):
    made = alone([100] * 20 + [0, 0, 5000] + [100] * 4 + [0], is_weekly, by_onset=True)
    dataset, days = repair(made), made.regions[0].reported.size
    origins = [day(days - 1)]
    [(_, past)] = past_counts(dataset, made.regions, origins, days, Published(dataset, origins))
    assert_allclose(past.cases[0], dataset.repaired["a"].counts.cases)
    assert past.cases.sum() == pytest.approx(7400)


@pytest.mark.parametrize("size", [1, 3, 20])
@pytest.mark.parametrize("after", [[], [0], [0] * 4, [0] * 30, [1, 0, 0, 0], [0] * 12 + [2, 0]])
def test_a_short_outbreak_keeps_all_its_days(size, after):
    assert not clean(np.append(size * SCHOOL, after)).notes.any()


@pytest.mark.parametrize("after", [[0] * 5, [0] * 10, [0] * 40, [0] * 15 + [1, 3, 6]])
def test_zeros_after_a_slow_decline_stay(after):
    outbreak = [2, 4, 9, 15, 21, 24, 22, 25, 19, 17, 18, 14, 12, 13, 10, 9, 10, 8, 7, 8, 6]
    assert not clean(outbreak + after).notes.any()


@pytest.mark.parametrize(
    "reported",
    [
        [400] * 40 + [200, 60, 10],  # a holiday
        [5, 9, 20, 45, 90, 200, 420, 2, 1],  # the last days are not yet in
        [500, 600, 500, 400, 300, 120, 20] * 2,  # a weekend
    ],
)
def test_a_fall_that_is_no_decline_still_awaits_its_report(reported):
    assert clean(reported + [0] * 4).notes[-1] == Repair.PENDING


@pytest.mark.parametrize(
    "totals",
    [[200, 900, 2000, 600, 90, 0, 0], [4, 520, 30, 0, 0], [0, 150, 900, 240, 0, 0, 0, 0, 0]],
)
def test_a_weekly_outbreak_keeps_its_peak_and_its_zeros(totals):
    used, notes = repaired_weeks(totals)
    assert_allclose(used, totals)
    assert not notes


@pytest.mark.parametrize(
    ("reported", "is_weekly"),
    [
        ([*FEW, 70], False),
        ([*FEW, 70, 5, 3], False),
        ([400] * 40 + [9000, 0, 0], False),
        ([100] * 6 + [2000], True),
    ],
)
def test_a_spike_that_is_set_aside_gets_no_trend(reported, is_weekly):
    dataset = repair(alone(reported, is_weekly))
    assert Repair.SPIKE in dataset.repaired["a"].notes
    now = situation(dataset)
    assert (now.spike, now.trend, now.r, now.cases) == (True, Trend.UNKNOWN, None, None)


def test_ordinary_days_or_a_long_silence_make_it_a_backlog():
    dataset = repair(alone([400] * 40 + [9000, 400, 400, 400]))
    assert notes_of(dataset.repaired["a"].notes) == {40: "backlog"}
    assert situation(dataset).r == pytest.approx(1, abs=0.05)
    assert Repair.SPIKE not in repair(alone([400] * 40 + [9000] + [0] * 40)).repaired["a"].notes


@pytest.mark.parametrize(("rest", "withheld"), [(15, True), (4000, False)])
def test_a_sum_is_in_doubt_only_if_the_spike_would_move_it(rest, withheld):
    parts = region("a", [*FEW, 70]), region("b", [rest] * 43)
    now = situation(repair(source(total("all", *parts), *parts)), "all")
    assert (now.spike, now.r is None) == (withheld, withheld)


@pytest.mark.parametrize(
    ("reported", "is_weekly"), [([*FEW, 70], False), ([100] * 6 + [2000], True)]
)
@pytest.mark.parametrize("raw", [False, True])
def test_a_jump_that_is_kept_never_reads_as_steady(reported, is_weekly, raw):
    dataset = repair(alone(reported, is_weekly, line_list=not raw), Rules(raw))
    assert dataset.repaired["a"].counts.cases.sum() == pytest.approx(sum(reported))
    now = situation(dataset)
    assert now.trend is Trend.GROWING or (now.jump and now.trend is Trend.UNKNOWN)


def test_each_note_names_the_switch_that_undoes_it(capsys):
    reported = np.array([400.0] * 20 + [9000] + [400] * 20 + [0] * 3)
    note_repairs(repair(alone(reported)))
    backlog, pending, onset = capsys.readouterr().err.splitlines()
    assert "--raw (in atlas.toml: raw = true)" in backlog
    assert "--absent" not in backlog
    assert '--absent zero (in atlas.toml: absent = "zero")' in pending
    assert "--dated-by onset" in onset
    assert_array_equal(
        repair(alone(reported), Rules(raw=True)).repaired["a"].counts.cases, reported
    )

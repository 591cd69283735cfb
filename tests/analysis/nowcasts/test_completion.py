from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.analysis.nowcasts.replay import latest_nowcast, nowcasts_on
from site_builder.cleaning import Repair
from site_builder.rt.generation_time import generation_time
from site_builder.rt.model import Assumptions
from site_builder.sources.as_of import cut
from site_builder.sources.model import Region, Source
from site_builder.sources.releases import Releases, added_up
from tests.nowcast.reporting import rows, triangle

START = date(2025, 1, 6)


def source_of(*triangles, step=1):
    """A sum and its parts, with their releases."""
    published, day, value, region = rows(*triangles, step=step)
    order, zero = np.argsort(published, kind="stable"), START.toordinal() + step - 1
    whole = Releases(published[order] + zero, day[order] + zero, value[order])
    parts = {f"part{n}": whole.keep(region[order] == n) for n in range(len(triangles))}
    dates = tuple(map(date.fromordinal, np.unique(whole.published).tolist()))

    def place(name, releases, parent, parts=()):
        reported = releases.known_on(dates[-1], START, step * len(triangles[0]))
        return Region(name, name, parent, "region", START, reported, parts=parts, releases=releases)

    total = place("all", added_up(list(parts.values())), None, tuple(parts))
    regions = (total, *(place(name, releases, "all") for name, releases in parts.items()))
    return Source("s", "s", "", "live", regions, weekly=step == 7, release_dates=dates)


def without_releases(source):
    regions = tuple(replace(region, releases=None) for region in source.regions)
    return replace(source, regions=regions, release_dates=())


def repair(source, **rules):
    assumptions = Assumptions(generation_time("hotz"), weekly=source.weekly)
    return repair_source(source, Rules(**rules), assumptions, pytest.fail)


def test_an_incomplete_end_is_completed_and_not_taken_for_a_fault():
    source = source_of(triangle(shares=(0.15, 0.2, 0.9, 1), seed=None))
    assert repair(without_releases(source)).repaired["part0"].notes[-1] == Repair.PENDING
    repaired = repair(source).repaired["part0"]
    assert not repaired.notes.any()
    assert_allclose(repaired.counts.cases, 1000, rtol=0.02)
    assert_array_equal(np.flatnonzero(repaired.counts.doubt), [57, 58, 59])
    shown = repaired.nowcast
    assert_array_equal(np.flatnonzero(shown.lo < shown.value), [57, 58, 59])
    assert np.isnan(shown.value[:57]).all()


def test_a_weeks_doubt_is_on_its_days_and_its_total_on_the_last():
    repaired = repair(source_of(triangle(shares=(0.8, 1)), step=7)).repaired["part0"]
    assert_array_equal(repaired.counts.doubt[-8:] / repaired.counts.doubt[-1], [0, *[1] * 7])
    assert repaired.nowcast.value[-1] == pytest.approx(repaired.counts.cases[-7:].sum())
    assert np.isnan(repaired.nowcast.value[:-1]).all()


@pytest.mark.parametrize("step", [1, 7])
def test_a_sum_is_that_of_its_completed_parts(step):
    source = source_of(triangle(), triangle(300, shares=(0.9, 1, 1, 1, 1)), step=step)
    total, one, other = repair(source).repaired.values()
    assert_allclose(total.counts.cases, one.counts.cases + other.counts.cases)
    assert_allclose(total.nowcast.value, one.nowcast.value + other.nowcast.value)
    assert total.counts.doubt[-1] > 0
    assert Repair.PARTS_REPAIRED not in total.notes


def test_a_part_without_a_row_is_unknown_and_does_not_lower_the_sum():
    small = triangle(200, shares=(0.8, 1), seed=None)
    small[-1, 0] = np.nan
    source = source_of(triangle(shares=(0.8, 1), seed=None), small, step=7)
    total, _, missing = repair(source).repaired.values()
    assert np.isnan(missing.counts.cases[-7:]).all()
    assert missing.nowcast is None
    assert total.nowcast.value[-1] == pytest.approx(1200, rel=0.02)


def test_a_count_that_says_too_little_is_left_out():
    repaired = repair(source_of(triangle(shares=(0.02, 0.7, 1)))).repaired["part0"]
    assert repaired.notes[-2:].tolist() == [Repair.NONE, Repair.INCOMPLETE]
    assert np.isnan([repaired.counts.cases[-1], repaired.nowcast.value[-1]]).all()


def test_a_week_that_is_still_running_is_left_out():
    source = source_of(triangle(shares=(0.8, 1)), step=7)
    last = date.fromordinal(source.last_date.toordinal() - 3)
    early = replace(source, release_dates=(*source.release_dates[:-1], last))
    assert (repair(early).repaired["part0"].notes[-8:] == Repair.INCOMPLETE).sum() == 7


def test_without_a_record_the_total_is_completed_and_a_very_late_part_is_left_out():
    source = without_releases(source_of(triangle(shares=(0.7, 1), seed=None), step=7))
    source = replace(source, regions=(replace(source.regions[0], parts=()), source.regions[1]))
    total, part = repair(source, completeness=(0.7,)).repaired.values()
    assert total.nowcast.value[-1] == pytest.approx(1000, rel=0.01)
    assert (part.notes[-7:] == Repair.INCOMPLETE).all()
    assert repair(source, completeness=(0.9,)).repaired["part0"].counts.doubt[-1] > 0.1


def test_the_stated_completeness_does_not_inflate_complete_counts():
    source = without_releases(source_of(triangle(shares=(0.9, 0.96, 1), seed=None), step=7))
    week_ago, month_ago = (source.regions[0].date_of(7 * weeks - 1) for weeks in (59, 56))

    def total(source):
        return repair(source, completeness=(0.9, 0.96)).repaired["all"]

    assert_allclose(total(cut(source, week_ago)).counts.cases[-14:], 1000 / 7, rtol=0.01)
    assert total(cut(source, month_ago)).nowcast is None


def test_the_last_week_of_an_old_file_is_still_incomplete():
    source = without_releases(source_of(triangle(shares=(0.9, 1), seed=None), step=7))
    total = repair(replace(source, status="archive"), completeness=(0.9,)).repaired["all"]
    assert total.nowcast.value[-1] == pytest.approx(1000, rel=0.01)


def test_incomplete_days_apply_until_the_record_is_long_enough():
    source = source_of(triangle())
    young = replace(source, release_dates=source.release_dates[-5:])
    assert np.isnan(repair(young, incomplete_days=3).repaired["all"].counts.cases).sum() == 3

    regions = tuple(replace(region, deaths=np.ones(60)) for region in source.regions)
    dataset = repair(replace(source, regions=regions), incomplete_days=3)
    assert dataset.rules.incomplete_days == 0
    assert not np.isnan(dataset.repaired["all"].counts.cases).any()
    assert np.isnan(dataset.repaired["all"].deaths).sum() == 3


def test_a_max_delay_of_zero_turns_it_off():
    assert repair(source_of(triangle()), max_delay=0).repaired["all"].nowcast is None


def test_one_pass_gives_what_each_day_would_have_given():
    source = source_of(triangle(), triangle(40, seed=1))
    days = [date(2024, 1, 1), source.release_dates[20], source.release_dates[45]]
    before, *made = nowcasts_on(source, Rules(), days)
    assert before is None
    for day, replayed in zip(days[1:], made, strict=True):
        then = latest_nowcast(cut(source, day), Rules())
        assert_array_equal([replayed.median, replayed.doubt], [then.median, then.doubt])


def test_a_failed_nowcast_is_reported_and_costs_only_itself(monkeypatch):
    monkeypatch.setattr("site_builder.analysis.counts.repair.latest_nowcast", lambda *_: 1 / 0)
    warnings = []
    assumptions = Assumptions(generation_time("hotz"))
    dataset = repair_source(source_of(triangle()), Rules(), assumptions, warnings.append)
    assert "nowcasting failed" in warnings[0]
    assert dataset.repaired["all"].counts.cases[0] > 0

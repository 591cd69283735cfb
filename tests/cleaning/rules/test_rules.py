"""Each rule on a series small enough to check by eye."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.cleaning import Repair, clean
from site_builder.cleaning.imported import imported_within
from site_builder.cleaning.reliance import reliance
from site_builder.cleaning.wording import WORDING
from site_builder.errors import InputError
from tests.cleaning.faults import added, held_back, notes_of, replaced, rhythm

LEVEL = np.full(98, 400.0)
WEEKDAYS = np.resize([500.0, 600, 500, 400, 400, 250, 150], 98)


def on(days, note):
    return dict.fromkeys(days, note)


def mask(*days):
    return np.isin(np.arange(LEVEL.size), days)


@pytest.mark.parametrize("error", [9000, -9000])
@pytest.mark.parametrize("later", [1, 3, 20])
def test_a_bounce_shares_its_net_count(error, later):
    cleaned = clean(added(LEVEL, {40: error, 40 + later: -error}))
    assert notes_of(cleaned.notes) == on([40, 40 + later], "bounce")
    assert_allclose(cleaned.cases, LEVEL)


def test_of_two_days_that_could_cancel_a_negative_one_the_nearer_does():
    cleaned = clean(added(LEVEL, {30: 5000, 50: -5000, 51: 5300}))
    assert notes_of(cleaned.notes) == {30: "backlog", 50: "bounce", 51: "bounce"}


def test_an_ordinary_day_of_an_earlier_wave_does_not_cancel_a_revision():
    falling = np.round(50_000 * 0.93 ** np.arange(80))
    assert notes_of(clean(replaced(falling, 60, 1, -2000)).notes) == {60: "revision"}


@pytest.mark.parametrize(
    ("count", "note"), [(-9000, "revision"), (30_000, "backlog"), (np.nan, "filled")]
)
@pytest.mark.parametrize("day", [43, 48, 97])
def test_a_lost_day_is_estimated_with_its_weekday_and_the_rest_stays(count, note, day):
    cleaned = clean(replaced(WEEKDAYS, day, 1, count))
    if (day, note) == (97, "filled"):
        assert notes_of(cleaned.notes) == {97: "pending"}
        return
    assert notes_of(cleaned.notes) == {day: note}
    assert cleaned.cases[day] == pytest.approx(WEEKDAYS[day], rel=0.02)
    assert_array_equal(np.delete(cleaned.cases, day), np.delete(WEEKDAYS, day))
    assert cleaned.span[day] == np.inf


def test_an_estimate_follows_growth():
    growing = 100 * 1.08 ** np.arange(60)
    assert_allclose(clean(replaced(growing, 30, 3, np.nan)).cases, growing, rtol=0.02)


def test_a_lasting_step_is_no_backlog():
    assert not clean(np.concatenate([LEVEL, 8 * LEVEL])).notes.any()


def test_a_lone_report_is_a_backlog_but_a_cluster_is_not():
    nothing = np.zeros(60)
    assert notes_of(clean(added(nothing, {30: 70, 34: 1})).notes) == {30: "backlog"}
    assert not clean(added(nothing, {28: 4, 29: 9, 30: 70, 31: 12, 33: 5, 36: 2})).notes.any()


def test_a_backlog_before_a_gap_is_compared_with_the_days_after_the_gap():
    reported = replaced(replaced(LEVEL, 40, 2, 1600), 42, 10, np.nan)
    assert notes_of(clean(reported).notes) == on([40, 41], "backlog") | on(range(42, 52), "unknown")


def test_a_catch_up_is_spread_over_its_gap():
    cleaned = clean(held_back(LEVEL, {40, 41}))
    assert notes_of(cleaned.notes) == on([40, 41, 42], "catch_up")
    assert_allclose(cleaned.cases, LEVEL)
    assert list(cleaned.span[39:44]) == [1, 3, 3, 3, 1]


def test_zeros_that_nothing_makes_up_for_are_unknown():
    assert notes_of(clean(replaced(LEVEL, 40, 3, 0)).notes) == on([40, 41, 42], "filled")
    assert notes_of(clean(replaced(LEVEL, 40, 15, 0)).notes) == on(range(40, 55), "unknown")


def test_a_token_report_is_no_catch_up_even_among_empty_weekends():
    reported = added(replaced(rhythm(LEVEL, 0, {2, 3, 4, 5, 6}), 42, 7, 0), {47: 30, 48: 30})
    cleaned = clean(reported)
    assert (cleaned.notes[42:47] == Repair.FILLED).all()
    assert cleaned.cases[42:47].min() > 200


def test_a_few_cases_on_one_weekend_do_not_make_the_empty_ones_true_zeros():
    reported = added(rhythm(LEVEL / 4, 0, {2, 3, 4, 5, 6}), {42: 3, 43: 3})
    assert clean(reported).cases[reported == 0].min() == pytest.approx(100)


@pytest.mark.parametrize("trickle", [0, 0.1])
def test_weekly_batches_start_and_stop_within_a_series(trickle):
    cleaned = clean(rhythm(LEVEL, 30, {6}, trickle, stop=65))
    assert notes_of(cleaned.notes) == on(range(30, 65), "batch")
    assert_allclose(cleaned.cases, LEVEL)


def test_batches_on_neighbouring_days_are_pooled():
    reported = added(rhythm(LEVEL, 28, {6}), {55: -1000, 56: 1000})
    assert_allclose(clean(reported).cases, LEVEL)


@pytest.mark.parametrize("trickle", [0, 0.1])
def test_the_first_batch_is_no_backlog_on_the_day_that_it_comes(trickle):
    cleaned = clean(rhythm(LEVEL, 50, {6}, trickle)[:57])
    assert_allclose(cleaned.cases, LEVEL[:57])


def test_a_series_may_open_with_a_batch():
    assert_allclose(clean(rhythm(LEVEL, 0, {6})).cases, LEVEL)


def test_batches_follow_steady_growth_without_steps():
    growing = 100 * 1.05 ** np.arange(98)
    assert_allclose(clean(rhythm(growing, 28, {6})).cases[35:], growing[35:], rtol=0.02)


@pytest.mark.parametrize("trickle", [0, 0.1])
@pytest.mark.parametrize("waiting", [1, 3, 6])
def test_days_after_the_last_batch_are_unknown(trickle, waiting):
    cleaned = clean(rhythm(LEVEL, 28, {6}, trickle)[: 70 + waiting])
    assert_allclose(cleaned.cases[:70], LEVEL[:70])
    assert np.isnan(cleaned.cases[70:]).all()
    assert (cleaned.notes[70:] == Repair.PENDING).all()


@pytest.mark.parametrize("nothing", [0, np.nan])
@pytest.mark.parametrize(("days", "note"), [(1, "pending"), (14, "pending"), (15, "stopped")])
def test_a_region_falls_silent(nothing, days, note):
    cleaned = clean(np.append(LEVEL, np.full(days, nothing)))
    assert notes_of(cleaned.notes) == on(range(98, 98 + days), note)
    assert np.isnan(cleaned.cases[98:]).all()


def test_a_sudden_drop_in_the_last_days_is_awaited_and_one_that_lasts_is_real():
    dropped = np.append(LEVEL, np.full(20, 60))
    assert notes_of(clean(dropped[:101]).notes) == on(range(98, 101), "pending")
    assert not clean(dropped).notes.any()


def test_a_small_outbreak_does_not_end_at_its_height():
    reported = np.concatenate([np.zeros(50), [2, 6, 5, 11, 18, 16, 31], np.zeros(30)])
    assert notes_of(clean(reported).notes) == on(range(57, 87), "stopped")


def test_silence_after_sporadic_lumps_is_no_end_of_the_outbreak():
    cleaned = clean(added(np.zeros(98), {30: 9, 41: 12, 57: 14, 60: 17}))
    assert (cleaned.notes[61:] == Repair.STOPPED).all()


@pytest.mark.parametrize("later", [[], [3, 1, 2, 5, 2, 4]])
def test_an_outbreak_that_dwindles_ends_in_true_zeros(later):
    outbreak = [2, 5, 9, 14, 22, 30, 28, 35, 31, 26, 29, 24, 27, 20, 22, 14, 12, 8, 4, 2]
    assert not clean([0] * 30 + outbreak + [0] * 40 + later).notes.any()


def test_a_week_of_zeros_between_two_busy_weeks_is_a_gap():
    cleaned = clean(replaced(np.resize([4.0, 6, 3, 5, 2], 98), 40, 9, 0))
    assert notes_of(cleaned.notes) == on(range(40, 49), "unknown")


@pytest.mark.parametrize(("days", "note"), [(7, "filled"), (8, "unknown")])
def test_short_gaps_are_filled_and_long_ones_stay(days, note):
    cleaned = clean(replaced(LEVEL, 40, days, np.nan))
    assert notes_of(cleaned.notes) == on(range(40, 40 + days), note)
    assert_allclose(cleaned.cases, replaced(LEVEL, 40, days, 400 if note == "filled" else np.nan))


def test_nothing_is_made_up_before_the_first_report():
    assert np.isnan(clean(replaced(LEVEL, 0, 3, np.nan)).cases[:3]).all()


def test_zeros_that_the_user_vouches_for_stay():
    reported = replaced(replaced(LEVEL, 40, 2, 0), 70, 28, 0)
    cleaned = clean(reported, sure_zeros=reported == 0)
    assert_array_equal(cleaned.cases, reported)
    assert not cleaned.notes.any()


def test_an_excluded_day_is_estimated_and_a_long_exclusion_is_left_empty():
    cleaned = clean(replaced(LEVEL, 20, 1, 700), excluded=mask(20, *range(50, 60)))
    assert notes_of(cleaned.notes) == on([20, *range(50, 60)], "excluded")
    assert_allclose(cleaned.cases, replaced(LEVEL, 50, 10, np.nan))


def test_imported_cases_keep_their_share_of_each_report():
    reported = added(held_back(LEVEL, {40, 41}), {60: 30_000})
    imported = reported / 10
    imported[60] = 30_000
    assert_allclose(imported_within(clean(reported), reported, imported), 40)


def test_reliance_is_the_share_of_the_week_that_was_spread_or_guessed():
    cleaned = clean(replaced(held_back(LEVEL, {40, 41}), 60, 2, np.nan))
    shares = reliance(cleaned.notes, cleaned.span)
    assert_allclose(7 * shares.spread[[39, 40, 42, 46, 47, 49]], [0, 1, 3, 3, 2, 0])
    assert_allclose(7 * shares.guessed[[42, 60, 61, 67, 68]], [0, 1, 2, 1, 0])


def test_every_repair_has_words_and_is_documented(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "repairs.md").read_text("utf-8")
    assert set(WORDING) == set(Repair) - {Repair.NONE}
    assert [note for note in WORDING if f"`{note.name.lower()}`" not in page] == []


@pytest.mark.parametrize(
    ("reported", "options", "message"),
    [
        (["many"], {}, "expected numbers"),
        ([[1, 2]], {}, r"shape \(1, 2\)"),
        ([1, np.inf], {}, r"reported\[1\]: expected a count, found inf"),
        ([1, 2], {"excluded": [True]}, "excluded: expected True or False for each of the 2 days"),
        ([1, 2], {"sure_zeros": [0, 1]}, "sure_zeros: expected True or False"),
    ],
)
def test_bad_input_is_named(reported, options, message):
    with pytest.raises(InputError, match=message):
        clean(reported, **options)

"""Faults that the built-in sources really have, and series of theirs that have none."""

from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.analysis.regions.series import analyse_region
from site_builder.analysis.regions.summary import summarise
from site_builder.cleaning import Repair, clean
from site_builder.rt import cori
from site_builder.rt.model import Assumptions
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader
from tests.cleaning.faults import HOTZ, notes_of


@pytest.fixture(scope="module")
def datasets(mirror, tmp_path_factory):
    downloader = Downloader(tmp_path_factory.mktemp("cache"), str(mirror), False, False)
    return {
        kind: repair_source(
            read_feed(kind, downloader), Rules(), Assumptions(HOTZ), warn=pytest.fail
        )
        for kind in ("rki", "jhu", "dpc")
    }


class Period:
    def __init__(self, datasets, place, first, last):
        kind, region_id = place.split("/")
        self.region = datasets[kind].source.by_id[region_id]
        repaired = datasets[kind].repaired[region_id]
        start, end = (self.region.day_of(date.fromisoformat(day)) for day in (first, last))
        self.days = days = slice(max(start, 0), end + 1)
        self.reported, self.cases = self.region.reported[days], repaired.counts.cases[days]
        self.notes = set(notes_of(repaired.notes[days]).values())
        self.r = cori(repaired.counts.cases).r[days]


@pytest.fixture
def period(datasets):
    return lambda place, first, last=None: Period(datasets, place, first, last or first)


@pytest.mark.parametrize(
    ("place", "first", "last", "published"),
    [
        ("dpc/063", "2024-03-11", "2024-03-12", [-1_322_164, 1_322_174]),
        ("dpc/062", "2024-03-11", "2024-03-12", [379_909, -379_909]),
        ("jhu/peru", "2022-12-25", "2022-12-26", [-65_286, 67_101]),
    ],
    ids=["Napoli", "Benevento", "Peru"],
)
def test_a_bounce_shares_its_net_count(period, place, first, last, published):
    days = period(place, first, last)
    assert list(days.reported) == published
    assert days.notes == {"bounce"}
    assert days.cases.min() >= 0
    assert days.cases.sum() == pytest.approx(sum(published))


def test_frances_revision_is_estimated_and_its_past_keeps_its_shape(period):
    day = period("jhu/france", "2021-05-20")
    assert (list(day.reported), day.notes) == ([-349_116], {"revision"})
    assert 12_000 < day.cases[0] < 19_000  # the Thursdays around it had 19,461 and 13,933
    before = period("jhu/france", "2021-04-12", "2021-05-19")
    assert_array_equal(before.cases, before.reported)


def test_turkeys_backlog_stays_out_of_r(period):
    day = period("jhu/turkey", "2020-12-10")
    assert (list(day.reported), day.notes) == ([823_225], {"backlog"})
    assert 25_000 < day.cases[0] < 40_000
    after = period("jhu/turkey", "2020-12-10", "2020-12-24")
    assert 0.7 < after.r.min() < after.r.max() < 1.2


def test_germanys_empty_weekends_in_jhu_are_spread(period):
    days = period("jhu/germany", "2023-02-18", "2023-02-20")
    assert (list(days.reported), days.notes) == ([0, 0, 15_997], {"catch_up"})
    assert_allclose(days.cases, 15_997 / 3)
    weeks = period("jhu/germany", "2023-01-10", "2023-03-09")
    assert weeks.cases.min() > 1000
    assert weeks.cases.sum() == pytest.approx(weeks.reported.sum())


@pytest.mark.parametrize(("saturday", "monday"), [(14, 16), (21, 23), (28, 30)])
def test_munichs_empty_weekends_are_all_spread(period, saturday, monday):
    days = period("rki/09162", f"2023-01-{saturday}", f"2023-01-{monday}")
    assert (list(days.reported[:2]), days.notes) == ([0, 0], {"catch_up"})
    assert_allclose(days.cases, days.reported[2] / 3)


def test_a_backlog_of_two_reports_is_found_in_a_noisy_series(period):
    days = period("jhu/papua-new-guinea", "2022-05-16", "2022-05-17")
    assert (list(days.reported), days.notes) == ([400, 118], {"backlog"})


@pytest.mark.parametrize(
    ("place", "first", "last"),
    [
        ("jhu/sweden", "2023-01-13", "2023-03-09"),
        ("jhu/spain", "2023-01-14", "2023-03-03"),
        ("jhu/ukraine", "2022-09-07", "2022-09-29"),  # over a daily trickle
    ],
)
def test_weekly_batches_are_spread(period, place, first, last):
    weeks = period(place, first, last)
    assert weeks.notes == {"batch"}
    assert weeks.cases.sum() == pytest.approx(weeks.reported.sum())
    assert np.abs(np.diff(np.log(weeks.cases))).max() < np.log(2)


def situation(datasets, region_id):
    dataset = datasets["jhu"]
    series = analyse_region(dataset, dataset.source.by_id[region_id], None, seed=0)
    return summarise(series, dataset.assumptions).now


def test_spains_estimates_end_at_its_last_batch(period, datasets):
    days = period("jhu/spain", "2023-03-04", "2023-03-09")
    assert (list(days.reported), days.notes) == ([0] * 6, {"pending"})
    assert np.isnan(days.cases).all()
    assert np.isnan(days.r).all()
    now = situation(datasets, "spain")
    assert (now.date, now.rests_on_repairs) == (date(2023, 3, 3), True)
    assert 0.8 < now.r < 1.2


def test_belarus_has_stopped_reporting(period, datasets):
    days = period("jhu/belarus", "2022-07-06", "2023-03-09")
    assert days.notes == {"stopped"}
    assert np.isnan(days.r).all()
    now = situation(datasets, "belarus")
    assert (now.date, now.stopped, now.r) == (date(2022, 7, 5), True, None)


@pytest.mark.parametrize("place", ["jhu/china-tibet", "jhu/china-gansu", "jhu/china-beijing"])
def test_chinas_provinces_stopped_reporting_whatever_their_size(period, place):
    assert period(place, "2023-01-09", "2023-03-09").notes == {"stopped"}


@pytest.mark.parametrize(
    ("place", "first", "last"),
    [
        ("dpc/italy", "2020-01-01", "2020-12-31"),
        ("rki/germany", "2020-01-01", "2022-12-31"),
        ("dpc/italy", "2021-12-01", "2022-01-31"),  # Omicron
        ("jhu/united-kingdom", "2021-12-01", "2022-01-15"),
        ("jhu/south-africa", "2021-11-24", "2021-12-31"),
        ("jhu/japan", "2021-12-15", "2022-01-31"),
        ("rki/16054", "2020-05-01", "2020-09-30"),  # true zeros in Suhl
        ("rki/07320", "2020-05-01", "2020-09-30"),  # and in Zweibrücken
        ("jhu/china-jiangsu", "2020-02-01", "2020-04-30"),  # an outbreak that was stamped out
    ],
)
def test_sound_series_come_through_unchanged(period, place, first, last):
    days = period(place, first, last)
    assert days.reported.sum() > 0
    assert_array_equal(days.cases, days.reported)
    assert not days.notes


@pytest.mark.parametrize("place", ["dpc/italy", "rki/germany", "jhu/united-kingdom", "jhu/japan"])
def test_omicron_was_no_fault_on_any_day_of_its_rise(period, place):
    wave = period(place, "2021-12-10", "2022-01-20")
    for stop in range(wave.days.start, wave.days.stop):
        assert not clean(wave.region.reported[:stop]).notes[-7:].any()


def test_turkeys_backlog_stays_out_of_the_world(period):
    day = period("jhu/world", "2020-12-10")
    assert day.notes == {"parts_repaired"}
    assert day.reported[0] > 1_400_000
    assert 650_000 < day.cases[0] < 800_000


def test_hardly_any_estimate_is_left_outside_a_plausible_range(datasets):
    r = []
    for dataset in datasets.values():
        for region in dataset.source.places:
            repaired = dataset.repaired[region.id]
            assert Repair.FAILED not in repaired.notes
            r.append(cori(repaired.counts.cases).r[max(region.day_of(date(2020, 5, 1)), 0) :])
    r = np.concatenate(r)
    assert ((r < 0.2) | (r > 5)).sum() < 0.004 * np.isfinite(r).sum()

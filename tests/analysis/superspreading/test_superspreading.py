"""Which regions get a dispersion estimate, from which counts, and what is said of it."""

import csv
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from site_builder.analysis.superspreading.cluster_tracing import PAPER_PERIOD, latest_growth
from site_builder.analysis.superspreading.findings import analyse
from site_builder.analysis.superspreading.sub_areas import area_counts
from site_builder.dispersion import Flag
from site_builder.render.files.superspreading_data import dispersion_csv
from site_builder.rt.generation_time import generation_time
from site_builder.rt.model import Assumptions
from tests.dispersion.outbreaks import dataset_of, outbreak, source_of


def analysed(counts, **options):
    return analyse(dataset_of(source_of(counts), **options), seed=0)


def with_top(source, **changes):
    return replace(source, regions=(replace(source.regions[0], **changes), *source.regions[1:]))


def test_regions_with_20_areas_get_an_estimate_and_the_outermost_a_study():
    result = analysed(outbreak(districts=39))
    assert {key: len(own.estimate.counts.areas) for key, own in result.regions.items()} == {
        "land": 39,
        "north": 20,
    }
    assert [depth.region.id for depth in result.depths] == ["land"]


def test_the_world_few_areas_and_weekly_counts_get_none():
    source = source_of(outbreak())
    of_world = analyse(dataset_of(with_top(source, kind="world")), 0)
    assert list(of_world.regions) == [depth.region.id for depth in of_world.depths] == ["north"]
    assert analysed(outbreak(districts=19)) is None
    assert analyse(replace(dataset_of(source), source=replace(source, weekly=True)), 0) is None


def test_the_estimate_ends_with_the_areas_even_if_their_region_goes_on():
    source = with_top(source_of(outbreak()), reported=np.full(400, 300.0), parts=())
    land = analyse(dataset_of(source), 0).regions["land"]
    assert land.latest.date == land.estimate.counts.last_date == date(2024, 2, 9)
    assert land.withheld is None


def test_counts_that_repairs_smoothed_over_more_than_a_long_weekend_are_left_out():
    dataset = dataset_of(source_of(outbreak()), raw=False)
    own = dataset.repaired["d0"]
    span = np.ones(40)
    span[5:8], span[10:17], span[20] = 3, 7, np.inf
    repaired = {**dataset.repaired, "d0": replace(own, counts=replace(own.counts, span=span))}
    counts = area_counts(replace(dataset, repaired=repaired), [dataset.source.by_id["d0"]])
    assert np.flatnonzero(np.isnan(counts.cases)).tolist() == [*range(10, 17), 20]
    assert counts.total.sum() == pytest.approx(own.counts.cases.sum())


def test_a_batch_entered_by_mistake_is_masked_raw_and_harmless_once_repaired():
    counts = outbreak(cases=150, days=70, k=1)
    clean = analysed(counts).regions["land"].estimate.offspring[0.35].r.value[45]
    counts[40:42, 3] += (20_000, -20_000)
    raw, repaired = (analysed(counts, raw=raw).regions["land"].estimate for raw in (True, False))
    assert raw.dispersion.flags[45] == Flag.NEGATIVE_COUNTS
    assert repaired.offspring[0.35].r.value[45] == pytest.approx(clean, rel=0.2)


def test_the_headline_stops_where_counts_get_too_high():
    land = analysed(outbreak(cases=100, days=60, growth=1.2)).regions["land"]
    day = land.estimate.counts.day_of(land.latest.date)
    assert land.withheld == Flag.VERY_HIGH_COUNTS
    assert land.estimate.dispersion.moments.cases_per_area[day + 1] > 500
    assert land.latest.high_counts
    assert land.latest.lo < land.latest.r == land.estimate.offspring[0.35].r.value[day]


def test_the_lag_follows_a_users_generation_time():
    own = Assumptions(generation_time("gamma:9,0.5"), covid_presets=False)
    (depth,) = analysed(outbreak(200, 150, lag=9), assumptions=own).depths
    assert depth.estimate.dispersion.lag == 9
    assert depth.typical[0.5].r == pytest.approx(0.5 * 0.3, rel=0.15)
    assert depth.intervals.momentum is None


def test_days_without_overdispersion_count_towards_the_typical_value():
    counts = np.vstack((outbreak(), np.full((100, 30), 9.0)))
    typical = analysed(counts).depths[0].typical[0.35]
    assert (typical.r, typical.behind_most) == (np.inf, 0.8)


def test_tracing_takes_the_papers_period_if_the_data_hold_it():
    counts = outbreak(cases=40, days=130, growth=1.06, k=1)
    (depth,) = analyse(dataset_of(source_of(counts, start=date(2020, 7, 10))), 0).depths
    days, calendar = depth.tracing.days, depth.estimate.counts
    assert (calendar.date_of(days.start), calendar.date_of(days.stop - 1)) == PAPER_PERIOD
    assert 0 <= depth.tracing.averted(0.5, 20) < depth.tracing.averted(0.5, 5) < 1


def test_the_papers_period_ends_early_if_counts_get_too_high():
    counts = outbreak(cases=60, days=130, growth=1.11, k=1)
    (depth,) = analyse(dataset_of(source_of(counts, start=date(2020, 7, 10))), 0).depths
    days, estimate = depth.tracing.days, depth.estimate
    assert estimate.counts.date_of(days.start) == PAPER_PERIOD[0]
    assert estimate.counts.date_of(days.stop) < PAPER_PERIOD[1]
    assert estimate.dispersion.flags[days.stop] == Flag.VERY_HIGH_COUNTS


def test_otherwise_tracing_takes_the_latest_rise_from_trough_to_peak():
    cases = np.interp(range(200), [0, 50, 100, 150, 199], [10, 90, 20, 60, 30])
    sound = np.ones(200, dtype=bool)
    assert latest_growth(cases, sound) == slice(100, 151)
    sound[125] = False
    assert latest_growth(cases, sound) == slice(0, 51)
    assert latest_growth(cases[::-1][:40], sound[:40]) is None


def test_the_file_has_a_row_per_day_and_rate_and_is_repeatable():
    dataset = dataset_of(source_of(outbreak(), in_north=25))
    one, two = (analyse(dataset, 7).regions["north"] for _ in range(2))
    text = dispersion_csv(one.estimate)
    assert text == dispersion_csv(two.estimate)
    rows = list(csv.DictReader(text.splitlines()))
    assert len(rows) == 3 * 40
    assert (rows[0]["r"], rows[0]["note"]) == ("", "too_few_areas")
    assert (rows[-2]["date"], rows[-2]["p0"]) == ("2024-02-09", "0.35")
    assert float(rows[-2]["r"]) == pytest.approx(one.latest.r, rel=1e-4)
    assert not {"nan", "inf"} & {cell for row in rows for cell in row.values()}

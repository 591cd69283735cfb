from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.analysis.counts.repair import ends_on_a_spike
from site_builder.analysis.forecasts.backtest import forecast, look_back, weeks_until
from site_builder.analysis.forecasts.findings import FORECAST_COLUMNS, analyse
from site_builder.analysis.forecasts.scoreboard import SCORE_COLUMNS, sample, scorable
from site_builder.forecast import weighted_interval_score
from site_builder.forecast.forecasters import ATLAS, BASELINE, FORECASTERS
from site_builder.forecast.quantiles import MEDIAN, interval
from site_builder.sources.as_of import cut
from tests.forecast.tables import dataset, day, in_weeks, region, source, untidy, waves


def backtest(data, last, forecasters):
    weeks = weeks_until(data, last)
    known = look_back(weeks, np.ones(weeks.totals.shape, bool))
    made = {each.id: forecast(known, each, seed=5) for each in forecasters}
    return weeks, {name: each.reshape(*weeks.totals.shape, 2, 23) for name, each in made.items()}


@pytest.mark.parametrize("incomplete_days", [0, 3])
def test_a_backtest_forecast_equals_the_one_from_data_cut_at_its_date(incomplete_days):
    whole = untidy()
    data = dataset(whole, 0.3, incomplete_days)
    weeks, made = backtest(data, day(118), list(FORECASTERS.values()))
    for reference in (62, 90, 111):  # during the silence, on the backlog, and with the late region
        known = dataset(cut(whole, day(reference + incomplete_days)), 0.3, incomplete_days)
        then = analyse(known, 5)
        withheld = {place.id for place in known.source.places if ends_on_a_spike(known, place.id)}
        assert bool(withheld) == (reference == 90)
        assert then.reference_date == day(reference)
        assert list(then.latest) == list(FORECASTERS)
        for name, by_place in then.latest.items():
            past = made[name][:, weeks.references.index(day(reference))]
            expected = {p.id: q for p, q in zip(whole.places, past, strict=True) if q[0, 0] >= 0}
            assert len(expected) >= 5
            assert by_place.keys() == expected.keys() - withheld
            for place, quantiles in by_place.items():
                assert_array_equal(quantiles, expected[place])


def test_incomplete_days_are_forecast_and_not_used():
    counts = waves(2, 80)
    growing = counts.copy()
    growing[:, -3:] //= 10
    first, second = (
        analyse(dataset(source(each), incomplete_days=3), 0) for each in (counts, growing)
    )
    assert first.reference_date == day(76)
    assert list(first.rows()) == list(second.rows())
    assert list(first.scoreboard.rows()) == list(second.scoreboard.rows())


def test_the_same_seed_gives_the_same_results():
    data = dataset(untidy(), k=0.3)
    first, second = analyse(data, 1), analyse(data, 1)
    assert list(first.rows()) == list(second.rows())
    assert list(first.scoreboard.rows()) == list(second.scoreboard.rows())


@pytest.mark.parametrize("size", [2, 50, 5000])
def test_atlas_is_calibrated_and_beats_the_baseline_at_every_size(size):
    data = dataset(source(waves(25, 700, size, seed=size)))
    weeks, made = backtest(data, day(699), [ATLAS, BASELINE])
    outcomes, used = weeks.outcomes()[:, 5:-2], np.s_[:, 5:-2]
    lo, hi = interval(made["atlas"][used], 0.9)
    assert_allclose(((lo <= outcomes) & (outcomes <= hi)).mean(axis=(0, 1)), 0.9, atol=0.04)
    atlas, base = (
        weighted_interval_score(made[name][used], outcomes) for name in ("atlas", "baseline")
    )
    assert atlas.mean() < 0.95 * base.mean()


def test_regions_that_ended_or_stopped_are_in_the_backtest_only():
    counts = waves(4, 168)
    counts[2, 100:] = 0
    counts[3, -4:] = 0
    names = "live", "ended", "stopped", "pending"
    rows = counts[0], counts[1, :100], counts[2], counts[3]
    result = analyse(dataset(source(list(map(region, names, rows)))), 0)
    for by_place in result.latest.values():
        assert list(by_place) == ["live", "pending"]
    assert 20 <= result.records["ended"].n < result.records["live"].n
    assert result.latest["atlas"]["pending"][1, MEDIAN] > 0.5 * counts[3, -11:-4].sum()


def test_a_weekly_source_is_forecast_in_its_own_weeks():
    counts = waves(6, 420)
    weekly = in_weeks(counts)
    result = analyse(dataset(weekly), 0)
    assert result.reference_date == day(419)
    assert result.latest["baseline"]["r0"][0, MEDIAN] == counts[0, -7:].sum()
    assert 0.85 <= result.overall_record.share <= 0.96
    assert analyse(dataset(weekly, incomplete_days=3), 0).reference_date == day(412)


def test_weekly_totals_without_a_season_beat_the_baseline():
    results = (analyse(dataset(in_weeks(waves(6, 420, seed=seed))), 0) for seed in (1, 2, 3))
    assert np.mean([result.scoreboard.scores[0].relative_wis for result in results]) < 0.9


def test_a_table_without_weekends_is_forecast_as_it_reports():
    reported = np.resize([100.0] * 5 + [np.nan] * 2, 68)
    result = analyse(dataset(source([reported])), 0)
    assert_allclose(result.latest["atlas"]["r0"][:, MEDIAN], 500, rtol=0.05)


def test_the_scoreboard_scores_every_forecaster_on_the_same_forecasts():
    data = dataset(source(waves(3, 126)))
    result = analyse(data, 5)
    weeks, made = backtest(data, day(125), [FORECASTERS[name] for name in result.latest])
    rows = [dict(zip(SCORE_COLUMNS, row, strict=True)) for row in result.scoreboard.rows()]
    assert [row["method"] for row in rows[::2]] == ["atlas", "cori", "baseline"]  # no k was given
    for row in rows:
        # Cori's model needs 32 days, and the last weeks have no outcome yet.
        used = np.s_[:, 4 : -row["horizon"], row["horizon"] - 1]
        quantiles, outcomes = made[row["method"]][used], weeks.outcomes()[used]
        wis = weighted_interval_score(quantiles, outcomes).mean()
        base = weighted_interval_score(made["baseline"][used], outcomes).mean()
        inside = (quantiles[..., 2] <= outcomes) & (outcomes <= quantiles[..., 20])
        expected = [outcomes.size, wis, wis / base, inside.mean()]
        assert_allclose([row[key] for key in ("n", "wis", "relative_wis", "coverage_90")], expected)
    lo, hi = interval(made["atlas"][0], 0.9)
    outcomes, record = weeks.outcomes()[0], result.records["r0"]
    assert (record.held, record.n) == (((lo <= outcomes) & (outcomes <= hi)).sum(), 17 + 16)
    assert len(list(result.rows())) == 3 * 3 * 46
    assert len(next(result.rows())) == len(FORECAST_COLUMNS)


def test_a_large_source_is_sampled_across_sizes_and_weeks_without_its_sums():
    counts = np.outer(np.arange(1, 201), np.ones(700))
    parts = [replace(place, parent="all") for place in source(counts).regions]
    one, whole = dataset(source(counts[:1])), source([region("all", counts.sum(0)), *parts])
    data = replace(one, source=whole, repaired=dict.fromkeys(whole.by_id, one.repaired["r0"]))
    weeks = weeks_until(data, day(699))
    chosen = sample(weeks, scorable(weeks))
    assert 500 <= chosen.sum() <= 640
    assert chosen[:, :-1].any(axis=0).all()
    assert_array_equal(np.flatnonzero(chosen.any(axis=1)), np.arange(3, 200, 5))


@pytest.mark.parametrize("reported", [[3], [3] * 10, [0] * 100, [np.nan] * 50])
def test_too_little_history_gives_an_empty_scoreboard(reported):
    result = analyse(dataset(source([reported]), k=0.3), 0)
    assert [score.n for score in result.scoreboard.scores] == [0] * 10
    assert result.overall_record.n == 0

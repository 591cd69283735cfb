from datetime import date

import numpy as np

from site_builder.analysis.forecasts.backtest import forecast, look_back, weeks_until
from site_builder.forecast.forecasters import ATLAS
from site_builder.forecast.quantiles import MEDIAN, interval
from site_builder.sources.catalogue import read_feed
from site_builder.sources.fetch.download import Downloader
from site_builder.validation.studies import hub
from tests.forecast.tables import dataset


def test_without_the_files_every_check_is_skipped():
    assert [check.outcome for check in hub.checks(lambda source_id: None)] == ["skipped"] * 3


def test_atlas_meets_its_targets_on_the_hubs_task(mirror, tmp_path):
    jhu = read_feed("jhu", Downloader(tmp_path, str(mirror)))
    board = hub.hub_task(jhu)
    assert (board.places, len(board.dates)) == (32, 52)
    one, two = board.scores[:2]
    assert one.typical_relative_wis <= 0.5
    assert two.typical_relative_wis <= 0.6
    assert 0.87 <= one.held(0.9) <= 0.93
    assert 0.87 <= two.held(0.9) <= 0.93
    assert all(0.85 <= share <= 0.95 for share in hub.short_series_coverage(jhu))


def test_the_outbreaks_of_march_2020_are_not_forecast_to_vanish(mirror, tmp_path):
    jhu = read_feed("jhu", Downloader(tmp_path, str(mirror)))
    weeks = weeks_until(dataset(jhu), date(2020, 3, 20))
    wanted = np.zeros(weeks.totals.shape, bool)
    wanted[:, -1] = [place.id in ("us", "italy", "spain", "germany") for place in weeks.places]
    quantiles = forecast(look_back(weeks, wanted), ATLAS, seed=0)
    assert len(quantiles) == 4
    lo, _ = interval(quantiles, 0.9)
    assert (lo > 0.1 * weeks.totals[wanted][:, None]).all()
    assert (quantiles[:, 0, MEDIAN] < quantiles[:, 1, MEDIAN]).all()

"""What the forecast takes from earlier years and from holidays."""

import numpy as np
import pytest

from site_builder.analysis.forecasts.findings import forecasts_on
from site_builder.forecast import atlas_forecast, design, weighted_interval_score
from site_builder.forecast.forecasters import ATLAS
from site_builder.forecast.quantiles import MEDIAN
from tests.forecast.tables import dataset, day, in_weeks, source, waves

YEARS = 1092  # days


def score_of_the_last_year(counts):
    ends = range(YEARS - 1 - 364, YEARS - 14, 7)
    made = forecasts_on(dataset(in_weeks(counts)), ATLAS, [day(end) for end in ends], 0)
    quantiles = [list(made[day(end)].values()) for end in ends]
    outcomes = [counts[:, end + 1 : end + 15].reshape(-1, 2, 7).sum(axis=2) for end in ends]
    return weighted_interval_score(quantiles, outcomes).mean()


def gain_from_earlier_years(counts, monkeypatch):
    with_season, terms = score_of_the_last_year(counts), design.season_terms
    monkeypatch.setattr(
        design,
        "season_terms",
        lambda *given: [term._replace(prior=0.0, prior_sd=1e-9) for term in terms(*given)],
    )
    return 1 - with_season / score_of_the_last_year(counts)


def test_earlier_seasons_improve_the_forecast_of_the_next(monkeypatch):
    peaks, heights = (200, 555, 935), (1.0, 0.7, 1.2)
    waves = [
        h * np.exp(-np.hypot(np.arange(YEARS) - p, 10) / 15)
        for p, h in zip(peaks, heights, strict=True)
    ]
    counts = np.random.default_rng(1).poisson(3 + 1000 * sum(waves), (8, YEARS)).astype(float)
    assert gain_from_earlier_years(counts, monkeypatch) > 0.15


@pytest.mark.parametrize("regions", [1, 8])
def test_earlier_years_without_a_season_do_no_harm(regions, monkeypatch):
    assert gain_from_earlier_years(waves(regions, YEARS), monkeypatch) > -0.02


def test_a_rise_slows_near_an_earlier_peak_but_not_far_beyond_it():
    def growth(earlier_peak):
        days = np.arange(560)
        earlier = earlier_peak * np.exp(-np.abs(days - 50) / 14)
        cases = 5 + earlier + 1000 * np.exp((days - 559) / 14)
        return atlas_forecast(cases)[1, MEDIAN] / cases[-7:].sum()

    assert growth(1000) < 0.85 * min(growth(30_000), growth(20))


def test_a_holiday_is_not_taken_for_a_turn():
    holidays = range(10, 420, 35)  # Thursdays
    counts = np.random.default_rng(2).poisson(1000, (10, 420)).astype(float)
    counts[:, holidays] = np.round(0.2 * counts[:, holidays])
    before, on = day(holidays[-1] - 7), day(holidays[-1])
    knowing, blind = (
        forecasts_on(dataset(source(counts), holidays=days), ATLAS, [before, on], 0)
        for days in (tuple(map(day, holidays)), ())
    )
    for reference, total in ((before, 6200), (on, 7000)):
        known, unknown = (
            np.mean(list(each[reference].values()), axis=0)[0, MEDIAN] for each in (knowing, blind)
        )
        assert known == pytest.approx(total, rel=0.03)
        assert abs(known - total) < abs(unknown - total)

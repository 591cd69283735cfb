from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from site_builder.rt.generation_time import generation_time
from site_builder.simulate.country import Districts, simulate_country
from site_builder.sources.catalogue import feeds
from site_builder.sources.publishers import demo

TODAY = date(2026, 5, 13)


@pytest.fixture(scope="module", params=[0, 1, 2])
def source(request):
    return demo.simulate(feeds()["demo"], request.param, TODAY)


def test_the_seed_decides_the_epidemic():
    first, again, other = (
        demo.simulate(feeds()["demo"], seed, TODAY).regions[0].reported for seed in (0, 0, 1)
    )
    assert_array_equal(first, again)
    assert not np.array_equal(first, other)


def test_it_has_something_of_everything(source):
    regions = source.children["fictionia"]
    assert (source.status, source.last_date, len(source.places)) == ("simulated", TODAY, 66)
    assert max(len(region.parts) for region in regions) >= 20
    assert min(r.true_r[-1] for r in regions) < 0.9 < 1.1 < max(r.true_r[-1] for r in regions)
    assert source.by_id["speck-island"].reported[-28:].mean() < 3
    assert source.by_id["glimmerport"].reported.min() < 0
    assert not source.by_id["quillhaven"].reported[-64:-59].any()


def test_weekday_effects_follow_the_calendar(source):
    country, office = source.regions[0], source.by_id["dawnhaven"]
    weekday = np.array([country.date_of(day).weekday() for day in range(country.reported.size)])
    assert np.bincount(weekday, country.reported).argmin() == 6
    assert not office.reported[-140:][weekday[-140:] >= 5].any()


def test_true_r_is_what_the_reported_cases_show(source):
    country, week = source.regions[0], np.ones(7)
    infectious = np.convolve(country.reported, generation_time("hotz").weights)
    seen = np.convolve(country.reported, week, "valid") / np.convolve(
        infectious[: country.reported.size], week, "valid"
    )
    errors = {lag: (seen - np.roll(country.true_r, lag)[3:-3])[14:] for lag in (-7, 0, 7)}
    assert min(errors, key=lambda lag: np.abs(errors[lag]).mean()) == 0
    assert errors[0].mean() == pytest.approx(0.01, abs=0.01)  # travellers add 1%
    assert country.deaths.sum() / country.reported.sum() == pytest.approx(demo.CASE_FATALITY, 0.1)


def test_offspring_have_the_stated_dispersion():
    districts = Districts(np.full(60, 1e6), np.zeros(60, int), np.zeros(1))
    run = simulate_country(districts, 400, generation_time("hotz"), 0.3, np.random.default_rng(0))
    mean = run.r * run.infectiousness
    excess = ((run.infections - mean) ** 2 - mean) / (run.r * mean)
    assert 1 / excess.mean() == pytest.approx(0.3, rel=0.1)

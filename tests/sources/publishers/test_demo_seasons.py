from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.rt.generation_time import generation_time
from site_builder.simulate.seasons import implied_r
from site_builder.sources.as_of import cut
from site_builder.sources.catalogue import feeds
from site_builder.sources.publishers.demo_seasons import simulate

TODAY = date(2026, 12, 23)


@pytest.mark.parametrize("kind", ["demo-flu", "demo-rsv"])
def test_any_day_of_the_year_has_three_earlier_winters_and_cases_for_a_trend(kind):
    for today in (TODAY + timedelta(days) for days in range(0, 366, 4)):
        source = simulate(feeds()[kind], 0, today)
        country, *regions = source.regions
        weeks = country.reported[6::7]
        assert (source.status, source.last_date.isoweekday()) == ("simulated", 7)
        assert 2 <= (today - source.last_date).days <= 8
        assert_array_equal(weeks, sum(region.reported[6::7] for region in regions))
        assert weeks[-2:].min() > 50
        for year in weeks[:156].reshape(3, 52):
            assert 20 <= year.argmax() <= 36
            assert year.max() > 5 * year.min()


def test_influenza_is_reported_late():
    source = simulate(feeds()["demo-flu"], 0, TODAY)
    shares = []
    for day in source.release_dates[:-4]:
        then = cut(source, day).regions[0]
        assert then.last_date == day - timedelta(2)
        shares.append((then.reported / source.regions[0].reported[: then.reported.size])[6::7][-4:])
    assert_allclose(np.mean(shares, axis=0), [1, 0.97, 0.9, 0.7], atol=0.02)


def test_the_true_r_of_steady_growth_is_euler_and_lotkas():
    weights = generation_time("gamma:3.2,2.1").weights
    r = implied_r(np.exp(0.05 * np.arange(100)), weights)
    assert r[-1] == pytest.approx(1 / (weights @ np.exp(-0.05 * np.arange(weights.size))))

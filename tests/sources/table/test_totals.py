from datetime import date

import numpy as np
import pytest

from site_builder.sources.model import Region
from site_builder.sources.table.regions.totals import total_among


def wave(level, days=60):
    return level * (1 + 0.5 * np.sin(np.arange(days) / 9))


def found(first, parts):
    regions = [
        Region(str(n), f"Area {n}", None, "region", date(2024, 1, 1), counts.astype(float))
        for n, counts in enumerate([first, *parts])
    ]
    return total_among(regions) is regions[0]


@pytest.mark.parametrize("level", [10, 300, 10_000])
@pytest.mark.parametrize("unplaced", [0, 0.01, 0.04])
def test_a_total_may_hold_cases_of_unknown_place(level, unplaced):
    rng = np.random.default_rng(0)
    parts = rng.poisson(wave(level), (4, 60))
    assert found(parts.sum(axis=0) + rng.poisson(wave(4 * level * unplaced)), parts)


@pytest.mark.parametrize("level", [0.2, 10, 300, 10_000])
@pytest.mark.parametrize("ratio", [0.98, 1, 1.03, 3])
@pytest.mark.parametrize("days", [5, 14, 200])
def test_a_city_as_large_as_all_others_is_no_total(level, ratio, days):
    rng = np.random.default_rng(0)
    for _ in range(20):
        parts = rng.poisson(wave(level, days), (4, days))
        assert not found(rng.poisson(wave(4 * level * ratio, days)), parts)


def test_a_doubtful_region_is_kept_with_a_warning(capsys):
    rng = np.random.default_rng(0)
    assert not found(rng.poisson(wave(4000)), rng.poisson(wave(1000), (4, 60)))
    assert "'Area 0' has about as many cases" in capsys.readouterr().err

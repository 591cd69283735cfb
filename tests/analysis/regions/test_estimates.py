"""The estimators on a dataset's regions."""

from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from site_builder.analysis.counts.repair import repair_source
from site_builder.analysis.model import Rules
from site_builder.analysis.regions.estimates import applicable_methods, estimate_region
from site_builder.rt import Trend, generation_time
from site_builder.rt.methods import METHODS
from site_builder.rt.model import Assumptions
from site_builder.sources.table.options import TableOptions
from site_builder.sources.table.reader import read_table

TODAY = date(2026, 1, 1)
ASSUMED = Assumptions(generation_time("hotz"))


@pytest.fixture
def twins(tmp_path):
    """Two regions with the same growing counts."""
    cases = np.random.default_rng(0).poisson(100 * np.exp(0.04 * np.arange(60)))
    days = np.datetime64("2024-01-01") + np.arange(60)
    rows = (f"{d},{name},{n}" for name in "ab" for d, n in zip(days, cases, strict=True))
    (tmp_path / "cases.csv").write_text("\n".join(("date,region,cases", *rows)))
    return repair_source(
        read_table(str(tmp_path / "cases.csv"), TableOptions(), TODAY), Rules(), ASSUMED
    )


def test_columns_open_with_the_bounds_and_no_two_share_a_name(twins):
    estimates = estimate_region(twins, "a", 0)
    names = [method.id for method in applicable_methods(ASSUMED)]
    assert set(METHODS) - set(names) == {"momentum", "generation"}
    bounds = [name + end for name in names for end in ("", "_lo", "_hi")]
    extras = [name for estimate in estimates.by_method.values() for name in estimate.extra]
    added = [name for name in extras if name.startswith("atlas_")]
    assert list(estimates.columns) == bounds + [e for e in extras if e not in added] + added
    assert estimates.trend[-1] == Trend.GROWING


def test_draws_follow_the_seed_and_the_region_but_not_the_other_methods(twins):
    def bound(region, seed, methods=None):
        return estimate_region(twins, region, seed, methods).columns["bootstrap_hi"][20:]

    assert_array_equal(bound("a", 0), bound("a", 0, [METHODS["bootstrap"]]))
    assert (bound("a", 0) != bound("a", 1)).any()
    assert (bound("a", 0) != bound("b", 0)).any()


def test_germanys_influenza_wave_grows_in_january_and_declines_in_march(mirror):
    path = next(mirror.rglob("IfSG_Influenzafaelle.tsv"))
    options = TableOptions(
        date_column="Meldewoche",
        count_column="Fallzahl",
        where={"Altersgruppe": "00+", "Region": "Deutschland"},
        absent="zero",
    )
    source = read_table(str(path), options, TODAY)
    flu = Assumptions(generation_time("gamma:2.6,1.5"), covid_presets=False, weekly=True)
    germany = source.places[0]
    trend = estimate_region(repair_source(source, Rules(holidays="DE"), flu), germany.id, 0).trend
    for month, expected in ((1, Trend.GROWING), (3, Trend.DECLINING)):
        first = germany.day_of(date(2025, month, 5))
        assert (trend[first : first + 27] == expected).all()

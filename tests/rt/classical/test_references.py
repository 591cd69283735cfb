"""The estimators against values that others have published or computed."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from site_builder import rt


def reference(shared, name, series=None):
    table = pd.read_csv(shared / "reference" / f"{name}.csv")
    return table if series is None else table[table.series == series]


def with_bounds(name, estimate):
    return {name: estimate.r, f"{name}_lo": estimate.lo, f"{name}_hi": estimate.hi}


@pytest.mark.parametrize("series", ["Germany_JHU", "Poland_JHU", "Croatia_JHU", "Germany_RKI"])
def test_fraser_gives_the_ilmenau_sites_estimates(shared, series):
    table = reference(shared, "rt-ilmenau", series)
    for column, ours in with_bounds("fraser", rt.fraser(table.cases, "hotz")).items():
        assert_allclose(ours, table[column], rtol=0, atol=1e-6, err_msg=column)


@pytest.mark.parametrize("series", ["flu-1918", "sars-2003"])
def test_cori_and_wallinga_teunis_give_epiestims_estimates(shared, series):
    table = reference(shared, "rt-epiestim", series)
    weights = table.weight.dropna()
    columns = with_bounds("cori", rt.cori(table.cases, weights))
    columns["wallinga_teunis"] = rt.wallinga_teunis(table.cases, weights).r
    for column, ours in columns.items():
        shown = ~np.isnan(ours)  # EpiEstim has no rule for few cases or unfinished follow-up
        assert shown.sum() > 55
        assert_allclose(ours[shown], table[column][shown], rtol=0, atol=1e-5, err_msg=column)


def test_every_estimator_gives_italys_reference_values(shared, mirror):
    table = reference(shared, "rt-italy")
    national = "pcm-dpc/COVID-19/master/dati-andamento-nazionale"
    published = pd.read_csv(mirror / national / "dpc-covid19-ita-andamento-nazionale.csv")
    cases = published.nuovi_positivi.clip(lower=0)  # the whole series, for those that look ahead
    growth = rt.growth(cases, "cereda")
    columns = {
        **with_bounds("fraser", rt.fraser(cases, "cereda")),
        **with_bounds("cori", rt.cori(cases, "cereda")),
        "wallinga_teunis": rt.wallinga_teunis(cases, "cereda").r,
        "bettencourt_ribeiro": rt.bettencourt_ribeiro(cases).r,
        "rki": rt.rki(cases).r,
        "rki_smoothed": rt.rki_smoothed(cases).r,
        "growth_rate": growth.extra["growth_rate"],
        "growth_rate_se": growth.extra["growth_rate_se"],
        "growth_fixed": rt.growth_fixed(cases, "cereda").r,
        "growth_width": rt.growth_width(cases, "cereda").r,
        "growth": growth.r,
    }
    assert set(columns) == set(table.columns) - {"date", "cases"}
    for column, ours in columns.items():
        assert_allclose(ours[: len(table)], table[column], rtol=0, atol=1e-4, err_msg=column)


def test_rki_gives_the_institutes_own_r(shared):
    table = reference(shared, "rki-official-r")
    official = table.PS_7_Tage_R_Wert.to_numpy()[:-1]
    ours = rt.rki(table.PS_COVID_Faelle).r[1:]
    # The file begins later than the series that the first official values were computed from.
    assert_allclose(ours[9:], official[9:], rtol=0, atol=0.006)

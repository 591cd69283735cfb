"""The reference figures for Germany's districts, from two vintages of RKI's counts."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

from site_builder.cli import main
from site_builder.dispersion import estimate_dispersion, fit_tests, trace_clusters
from site_builder.dispersion.goodness_of_fit import rejections
from site_builder.dispersion.offspring import REPORTING_RATES
from site_builder.sources.catalogue import feeds

RKI = feeds()["rki"].files

DAYS = pd.date_range("2020-03-01", "2020-12-26")
# Each figure for the counts as known on 27 December 2020, and for those of the mirror.
FIGURES = {
    "mean R": (1.0330, 1.0335),
    "national ratio": ((1.0384, 1.0363), (1.0389, 1.0371)),
    "p": ((0.0215, 0.2008), (0.0201, 0.2015)),
    "r": ((0.0203, 0.2461), (0.0199, 0.2530)),
    "summer r": ((0.0251, 0.2246), (0.0234, 0.2216)),
    "middle r to August": ((0.0440, 0.1572, 0.0951), (0.0410, 0.1551, 0.0952)),
    "middle r to October": ((0.0440, 0.1723, 0.0994), (0.0410, 0.1771, 0.0999)),
    "nobody": ((0.684, 0.915, 0.710, 0.917), (0.684, 0.920, 0.708, 0.915)),
    "one to five": ((0.097, 0.150, 0.193), (0.097, 0.150, 0.193)),
    "twenty": ((0.0205, 0.0179, 0.0145), (0.0206, 0.0180, 0.0146)),
    "moments": ((1.3645, 1.3388, 9.8787), (1.3649, 1.3378, 9.7763)),
    "exact": ((1.3009, 1.3771, 1.3267, 1.4029), (1.3001, 1.3760, 1.3272, 1.4030)),
    "recursive": ((1.281, 1.396), (1.280, 1.396)),
    "test days": (52, 53),
    "rejections": ((10, 8), (15, 11)),
    "statistics": ((79, 0.276958, 8.91453), (78, 0.276044, 7.01140)),
    "traced": ((13729, 13197, 12277, 7157, 2249), (13752, 13225, 12312, 7199, 2276)),
}


def day(month_and_day):
    return DAYS.get_loc(f"2020-{month_and_day}")


def period(first, last):
    return slice(day(first), day(last) + 1)


ALL, SUMMER = period("04-01", "12-23"), period("06-01", "08-31")


def with_one_berlin(by_district):
    return by_district.groupby(lambda key: 11000 if key // 1000 == 11 else key).sum().T


@pytest.fixture(scope="module")
def mirrored(mirror):
    rows = pd.read_csv(mirror / RKI["districts"].split("/", 3)[3])
    table = rows.pivot(index="Landkreis_id", columns="Meldedatum", values="Faelle_neu")
    table.columns = pd.to_datetime(table.columns) - pd.Timedelta(days=1)
    return with_one_berlin(table)


@pytest.fixture(scope="module", params=[0, 1], ids=["as known in 2020", "mirror"])
def vintage(request, shared, mirrored):
    table = mirrored
    if request.param == 0:
        table = pd.read_csv(shared / "samples/rki-districts-as-of-2020-12-27.csv", index_col=0)
        table.columns = pd.to_datetime([date.fromordinal(int(name)) for name in table.columns])
        table = with_one_berlin(table)
    counts = table.loc[DAYS].to_numpy()
    found = estimate_dispersion(counts, draws=0)

    def holds(name, ours, atol=0.0, rtol=0.0):
        assert_allclose(ours, FIGURES[name][request.param], rtol, atol, err_msg=name)

    offspring = [found.offspring(rate) for rate in REPORTING_RATES]
    return SimpleNamespace(counts=counts, found=found, offspring=offspring, holds=holds)


def ends(values):
    return values.min(), values.max()


def test_the_command_reproduces_the_reference_file(shared, mirrored, tmp_path):
    table = mirrored.loc[DAYS].rename_axis(index="date", columns="region").stack()
    table.rename("cases").to_csv(tmp_path / "districts.csv")
    arguments = [tmp_path / "districts.csv", "--raw", "--out", tmp_path / "out.csv"]
    assert CliRunner().invoke(main, ["dispersion", *map(str, arguments)]).exit_code == 0
    reference = pd.read_csv(shared / "reference/dispersion-germany-2020.csv", index_col=[0, 1])
    ours = pd.read_csv(tmp_path / "out.csv", index_col=[0, 1])
    assert_allclose(ours.loc[reference.index, reference.columns], reference, rtol=6e-6)
    recursive = ours.loc[("2020-10-15", 0.35), ["R_recursive_lo", "R_recursive_hi"]]
    assert_allclose(recursive.astype(float), FIGURES["recursive"][1], atol=0.004)


def test_the_function_reproduces_the_reference_file(shared, mirrored):
    found = estimate_dispersion(mirrored.loc[DAYS], draws=0)
    reference = pd.read_csv(shared / "reference/dispersion-germany-2020.csv")
    assert len(reference) == 801
    for rate, rows in reference.groupby("p0"):
        own = found.offspring(rate)
        ours = np.column_stack((found.moments.mean, own.p.value, own.r.value))[ALL]
        assert_allclose(ours, rows[["R", "p", "r"]], rtol=1e-6)


def test_the_adjusted_r_and_the_warnings_over_three_years(mirrored):
    found = estimate_dispersion(mirrored, draws=0)
    days = mirrored.index.get_indexer(pd.to_datetime(["2020-10-15", "2021-11-15", "2022-02-15"]))
    own = found.offspring(0.35)
    assert_allclose(own.r.value[days], (0.074, 0.030, 0.004), atol=0.001)
    assert_allclose(own.r_adjusted.value[days], (0.075, 0.187, 0.021), atol=0.001)
    assert np.bincount(found.flags)[1:3].tolist() == [640 - 369, 369]
    assert np.count_nonzero(found.dominant >= 0) == 17


def test_r_and_its_intervals(vintage):
    found, at = vintage.found, day("10-15")
    vintage.holds("mean R", found.moments.mean[ALL].mean(), 1e-4)
    growth = found.cases[ALL.start :] / found.cases[ALL.start - 4 : -4]
    vintage.holds("national ratio", (growth[:-3].mean(), growth.mean()), 1e-4)
    moments = found.moments
    vintage.holds("moments", (moments.day_mean[at], moments.mean[at], moments.variance[at]), 1e-4)
    bands = found.single_day_interval(), found.day_centred_interval()
    vintage.holds("exact", [side[at] for band in bands for side in (band.lo, band.hi)], 1e-4)
    recursive = found.recursive_interval(day("04-15"))
    vintage.holds("recursive", (recursive.lo[at], recursive.hi[at]), 0.004)


def test_p_and_r(vintage):
    p, r = np.array([(own.p.value, own.r.value) for own in vintage.offspring]).swapaxes(0, 1)
    vintage.holds("p", ends(p[:, ALL]), 1e-4)
    vintage.holds("r", ends(r[:, ALL]), 1e-4)
    vintage.holds("summer r", ends(r[:, SUMMER]), 1e-4)
    for name, days in (("August", SUMMER), ("October", period("06-01", "10-31"))):
        vintage.holds(f"middle r to {name}", (*ends(r[1, days]), r[1, days].mean()), 1e-4)


def test_the_probabilities(vintage):
    nobody, few, many = (
        np.array([own.probability(*counts) for own in vintage.offspring])
        for counts in ((0, 0), (1, 5), (20,))
    )
    autumn = period("10-01", "12-23")
    vintage.holds("nobody", (*ends(nobody[:, SUMMER]), *ends(nobody[:, autumn])), 1e-3)
    vintage.holds("one to five", few[:, SUMMER].mean(axis=1), 1e-3)
    vintage.holds("twenty", many[:, period("10-01", "10-31")].max(axis=1), 1e-4)


def test_the_tests_of_fit(vintage):
    tests = fit_tests(vintage.counts)
    vintage.holds("test days", len(tests))
    vintage.holds("rejections", rejections(tests), 2)
    (test,) = (test for test in tests if test.day == day("11-15"))
    vintage.holds("statistics", (test.areas, test.meintanis, test.best), rtol=1e-5)


def test_cluster_tracing(vintage):
    first, last = day("08-01"), day("10-31")
    untraced, *traced = scenarios = [
        trace_clusters(vintage.found, first, last, rate, size, trials=1000)
        for size, rate in ((None, 0.2), (20, 0.2), (20, 0.5), (5, 0.2), (5, 0.5))
    ]
    vintage.holds("traced", [own.expected[-1] for own in scenarios], rtol=0.001)
    vintage.holds("traced", [own.mean[-1] for own in scenarios], rtol=0.02)
    observed = vintage.found.cases[first : last + 1]
    assert_allclose([own.delay(observed) for own in traced], (4, 5, 11, 28), atol=1)
    assert_allclose([own.delay(untraced.expected) for own in traced], (1, 2, 9, 26), atol=1)

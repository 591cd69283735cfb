"""Mieskolainen et al.'s tables against an independent implementation, and their own series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from site_builder.analysis.severity.surveys import PRINTED, compare_surveys
from site_builder.severity import Assay, Survey, correct_for_delay, ifr_intervals, ifr_posterior
from site_builder.severity.delays.distributions import COVID_DELAYS
from site_builder.severity.delays.epidemic import Reconstruction
from site_builder.severity.delays.readout import deaths_after, match
from site_builder.severity.pooling.combining import random_effects
from site_builder.severity.survey.assay import COVID_ASSAY, true_prevalence
from site_builder.severity.survey.bootstrap import acceleration
from site_builder.severity.survey.coverage import coverage
from site_builder.severity.survey.population import simulate_populations
from site_builder.validation import mieskolainen_tables as tables

GANGELT = Survey(7, 12597, 138, 919)
CODES = ("FIN", "LAC", "SCC", "SFR", "ISL", "GAN", "GVA", "NYC", "MIA", "STK", "PHI")
RECORDS = dict(zip(CODES, PRINTED.records, strict=True))
DELAYS = {"0": "0", "7": "7", "14": "14", "21": "21", "best": "adaptive"}


def percent(*rates):
    return 100 * np.array(rates)


def ends(interval):
    return percent(interval.lo, interval.hi)


def test_the_figures_that_ship_are_the_printed_ones(ifr_reference):
    printed = ifr_reference["printed"]
    for index, (code, record) in enumerate(RECORDS.items()):
        estimate, table_8 = printed["studies"][code], printed["table8"][code]
        counts = [estimate[key] for key in ("population", "tested", "positives")]
        assert [record.population, record.tested, record.positives] == counts
        assert {str(days): count for days, count in record.deaths.items()} == estimate["deaths"]
        assert list(map(str, record.period)) == estimate["test_period"]
        assert record.best_delay == table_8["delay_days"]
        assert 100 * record.deaths_uncertainty == pytest.approx(table_8["delta_gamma_percent"])
        assert tables.TABLE_8[index] == table_8["delta_lambda_percent"]
        cells = [printed["table6_percent"][delay][code] for delay in DELAYS.values()]
        assert tables.TABLE_6[record.name] == tuple((c["mean"], *c["ci95"]) for c in cells)
    for method, row in printed["table3_percent"].items():
        assert tables.TABLE_3[method] == (*row["ci68"], *row["ci95"])
    for delay, rows in tables.TABLE_7.items():
        for method, row in printed["table7_percent"][DELAYS[delay]].items():
            assert rows[method] == (row["mode"], row["mean"], *row["q68"], *row["q95"])


@pytest.mark.parametrize("sample", ["fixed", "random"])
def test_table_2(recomputed, sample):
    people = simulate_populations(GANGELT, 500_000, 0, fixed_sample=sample == "fixed").people
    for cell, expected in recomputed["table2"][f"cells_TIF_{sample}_sample"].items():
        counts = people[:, *map(int, cell)]
        found = [counts.mean(), *np.percentile(counts, (16, 84, 2.5, 97.5))]
        assert_allclose(found, [expected["mean"], *expected["q68"], *expected["q95"]], atol=1)


def test_table_3(recomputed):
    for level, key in ((0.68, "ci68"), (0.95, "ci95")):
        for method, found in ifr_intervals(GANGELT, level).items():
            expected = recomputed["table3_percent"][method][key]
            assert_allclose(ends(found), expected, rtol=1e-3, err_msg=method)
    assert acceleration(GANGELT) == pytest.approx(recomputed["bca_acceleration"], rel=1e-3)


@pytest.mark.parametrize("delay", DELAYS)
def test_tables_6_and_7(recomputed, delay):
    wide, narrow = (compare_surveys(PRINTED, delay, level) for level in (0.95, 0.68))
    for code, estimate in zip(CODES, wide.estimates, strict=True):
        expected, found = recomputed["table6_percent"][DELAYS[delay]][code], estimate.posterior
        ours = [*percent(found.mode, found.mean, found.sd), *ends(estimate.interval)]
        theirs = [expected["mode"], expected["mean"], expected["sd"], *expected["ci95"]]
        assert_allclose(ours, theirs, rtol=0.005, err_msg=code)
    table_7 = recomputed["table7_percent"][DELAYS[delay]]
    for method, expected in table_7.items():
        found = wide.combination.intervals[method]
        ours = [100 * found.estimate, *ends(narrow.combination.intervals[method]), *ends(found)]
        theirs = [expected["mean"], *expected["q68"], *expected["q95"]]
        assert_allclose(ours, theirs, rtol=0.005, err_msg=method)
        assert 100 * wide.combination.modes[method] == pytest.approx(expected["mode"], abs=0.003)
    effects, normal = random_effects(wide.combination.posteriors), table_7["normal_likelihood"]
    assert_allclose(percent(*effects.mean_interval(0.95)), normal["profile95"], rtol=0.005)
    assert_allclose(percent(*effects.spread_interval(0.95)), normal["delta_profile95"], rtol=0.005)
    assert wide.combination.misfit == pytest.approx(table_7["joint_llr"]["minimum"], rel=0.005)


def test_table_8s_test_errors(recomputed):
    errors = recomputed["test_errors"]
    for code, record in RECORDS.items():
        found = true_prevalence(
            record.positives, record.tested, COVID_ASSAY, already_corrected=True
        )
        expected = errors["studies"][code]["delta_lambda_percent"]
        assert 100 * found.uncertainty == pytest.approx(expected, rel=1e-3)
    for row in errors["inversion_examples"]:
        assay = Assay(**{key: row[key] for key in vars(COVID_ASSAY)})
        found = true_prevalence(row["raw_positives"], row["tested"], assay)
        assert_allclose((found.value, found.sd), (row["prevalence"], row["sd"]), rtol=1e-3)


def test_coverage(recomputed):
    for row in recomputed["coverage95"]:
        for method, expected in row["methods"].items():
            found = coverage(method, row["n"], np.array([row["p"]]))
            assert found.covered[0] == pytest.approx(expected["coverage"], abs=1e-4)
            ours = (found.relative_lo[0], found.relative_hi[0])
            assert_allclose(ours, expected["mean_ends_over_p"], rtol=0.005)


@pytest.fixture(scope="module")
def series(shared):
    """Daily cases and deaths by place, cut as in the paper."""

    def read(name, index):
        return pd.read_csv(shared / "samples" / "serosurveys" / f"{name}.csv", index_col=index)

    def cut(daily):
        daily = daily.astype(float).set_axis(pd.to_datetime(daily.index)).sort_index()
        return daily.asfreq("D")["2020-03-01":"2020-07-15"].fillna(0).clip(lower=0)

    kinds, angeles = ("cases", "deaths"), read("los_angeles_daily", "date_dt")
    swiss = [read(f"switzerland_{kind}_cumulative", "Date") for kind in kinds]
    sweden = [read(f"sweden_{kind}_daily", "Region").filter(like="2020-") for kind in kinds]
    return {
        "LAC": [cut(angeles.new_case), cut(angeles.new_deaths)],
        "GVA": [cut(table.GE.diff()) for table in swiss],
        "CH": [cut(table.CH.diff()) for table in swiss],
        "STK": [cut(table.loc["Region Stockholm"]) for table in sweden],
        "GAN": [None, cut(read("gangelt_deaths_daily", "date").deaths)],
    }


def days_of(code, deaths):
    first, last = (deaths.index.get_loc(str(day)) for day in RECORDS[code].period)
    return np.arange(first, last + 1)


@pytest.mark.parametrize("code", ["LAC", "STK", "GAN", "GVA"])
def test_table_5s_deaths(series, code):
    deaths = series[code][1]
    for delay, printed in RECORDS[code].deaths.items():
        # Gangelt's file ends with its last death.
        short = printed - deaths_after(np.pad(deaths, (0, 30)), days_of(code, deaths), delay)
        assert 8 <= short <= 12 if code == "GVA" else abs(short) <= 0.5


@pytest.mark.parametrize("code", ["LAC", "STK", "GVA"])
def test_psi_and_the_optimal_delay(recomputed, series, code):
    expected, (cases, deaths) = recomputed["delay"]["studies"][code], series[code]
    days = days_of(code, deaths)
    for delay, count in expected["deaths"].items():
        assert deaths_after(deaths.to_numpy(), days, int(delay)) == pytest.approx(count, rel=1e-3)
    plain, waning = (
        correct_for_delay(cases, deaths, days[0], days[-1], half_life=half_life, replicates=1).psi
        for half_life in (None, 90)
    )
    assert_allclose(plain[:22:7], list(expected["psi"].values()), rtol=0.005)
    assert waning[7] == pytest.approx(expected["psi_7_half_life_90"], rel=0.005)
    psi = Reconstruction().fit(cases.to_numpy(), COVID_DELAYS.from_infection()).psi(days)
    found = match(psi, deaths.to_numpy(), days)
    assert found.delay == pytest.approx(expected["optimal_delay_days"], abs=0.05)
    assert found.deaths == pytest.approx(expected["deaths_at_optimal_delay"], rel=0.005)


def test_psi_in_switzerland(recomputed, series):
    cases = series["CH"][0][:"2020-06-15"]
    epidemic = Reconstruction().fit(cases.to_numpy(), COVID_DELAYS.from_infection())
    for day, expected in recomputed["delay"]["switzerland"]["psi"].items():
        found = epidemic.psi(np.array([cases.index.get_loc(day)]))[0, :22:7]
        assert_allclose(found, list(expected.values()), rtol=0.005)


@pytest.mark.parametrize("code", ["LAC", "STK"])
def test_table_8s_delays_give_table_6s_adaptive_column(ifr_reference, series, code):
    record, (cases, deaths) = RECORDS[code], series[code]
    days = days_of(code, deaths)
    found = correct_for_delay(cases, deaths, days[0], days[-1], convention="table8_convention")
    for expected in (
        ifr_reference["printed"]["table8"][code],
        ifr_reference["recomputed"]["delay"]["studies"][code]["table8_convention"],
    ):
        delays = (expected["delay_days"], *expected["delay_ci68"])
        assert_allclose((found.delay, *found.delay_range), delays, atol=0.6)
        assert 100 * found.uncertainty == pytest.approx(expected["delta_gamma_percent"], abs=2)
    counts = (record.population, record.positives, record.tested)
    error = true_prevalence(*counts[1:], COVID_ASSAY, already_corrected=True).uncertainty
    rate = ifr_posterior(Survey(found.deaths, *counts, found.uncertainty, error), 0.04).interval()
    assert_allclose([100 * rate.estimate, *ends(rate)], tables.TABLE_6[record.name][-1], atol=0.04)


@pytest.mark.parametrize("code", ["LAC", "STK"])
def test_the_gaussian_convention(recomputed, series, code):
    expected, (cases, deaths) = recomputed["delay"]["studies"][code]["gaussian"], series[code]
    days = days_of(code, deaths)
    found = correct_for_delay(cases, deaths, days[0], days[-1])
    delays = (expected["delay_days"], *expected["delay_ci68"])
    assert_allclose((found.delay, *found.delay_range), delays, atol=1)
    assert 100 * found.uncertainty == pytest.approx(expected["delta_gamma_percent"], rel=0.2)

"""``rt-atlas estimate`` as a user runs it."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

from site_builder import rt
from site_builder.analysis.settings import assumptions_for
from site_builder.cli import main
from site_builder.config import load_settings
from site_builder.rt.methods import METHODS
from site_builder.sources.model import Source

CASES = np.random.default_rng(0).poisson(200 * np.exp(0.02 * np.arange(70)))
FLU = ("--generation-time", "gamma:2.6,1.5")


def csv(cases=CASES, freq="D", **columns):
    days = pd.date_range("2024-01-01", periods=len(cases), freq=freq)
    return pd.DataFrame({"date": days, "cases": cases, **columns}).to_csv(index=False)


def run(text, *flags):
    return CliRunner().invoke(main, ["estimate", "-", *flags], input=text)


def rows(result):
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout))


def test_the_default_is_the_headline_with_its_assumption_named():
    result = run(csv())
    table, expected = rows(result), rt.atlas(CASES)
    released = "date,cases,atlas,atlas_lo,atlas_hi,p_growing,overdispersion,"
    assert ",".join(table).startswith(released)
    assert table.date.iloc[-1] == "2024-03-10"
    assert_allclose(table.iloc[:, 2:5].T, (expected.r, expected.lo, expected.hi), rtol=1e-5)
    assert result.stdout.splitlines()[-1].split(",")[2] == f"{expected.r[-1]:.6g}"
    assert "COVID-19" in result.stderr
    assert "k =" not in result.stderr


def test_the_notice_names_the_generation_time_that_the_method_uses():
    assumed = run(csv(), "--method", "momentum")
    assert ("'johnson'" in assumed.stderr, "'hotz'" in assumed.stderr) == (True, False)
    named = run(csv(), "--method", "momentum", "--generation-time", "johnson", "--k", "0.072")
    assert_allclose(rows(assumed).momentum, rows(named).momentum, rtol=1e-5)


def test_methods_come_in_the_order_given_with_the_given_generation_time():
    result = run(csv(), "--method", "Cori, atlas,cori", *FLU)
    table = rows(result)
    assert list(table.columns[2:8:3]) == ["cori", "atlas"]
    assert_allclose(table.cori, rt.cori(CASES, FLU[1]).r, rtol=1e-5)
    assert result.stderr.startswith("Generation time: 'gamma:2.6,1.5' (mean 2.6 days, sd 1.5).")
    assert "Warning" not in result.stderr


@pytest.mark.parametrize("text", ["all", "cori,all"])
def test_all_methods_agree_roughly(text):
    result = run(csv(), "--method", text)
    assert_allclose(rows(result)[list(METHODS)].iloc[40:55].mean(), 1.11, atol=0.05)
    assert "k = 0.072" in result.stderr


def test_another_disease_gets_no_k_of_covids():
    result = run(csv(), "--method", "all", *FLU)
    assert "momentum" not in rows(result)
    assert "Leaving out momentum, generation" in result.stderr


def test_k_reaches_the_momentum_model_and_is_said_to_be_idle_elsewhere():
    bounds = {
        k: rows(run(csv(), "--method", "momentum", "--k", k, *FLU)).momentum_hi.iloc[-1]
        for k in ("0.02", "random", "10")
    }
    assert bounds["0.02"] > bounds["random"] > bounds["10"]
    assert "--k has no effect" in run(csv(), "--k", "0.5").stderr


def test_exact_runs_the_sampler_and_says_how_well():
    text = csv(CASES[:32])
    result = run(text, "--exact")
    exact, fast = rows(result), rows(run(text, "--method", "momentum"))
    assert exact.momentum.iloc[-1] == pytest.approx(fast.momentum.iloc[-1], abs=0.03)
    assert exact.momentum_ess.iloc[-1] > 400
    assert "Effective sample size" in result.stderr


def test_regions_keep_their_names_and_stay_text():
    parts = (("東京", CASES), ("=1+1", 2 * CASES), ("007", 0 * CASES))
    bodies = (csv(cases, region=name).split("\n", 1)[1] for name, cases in parts)
    result = run("date,cases,region\n" + "".join(bodies))
    table = rows(result)
    assert table.columns[0] == "region"
    assert table.region.value_counts().to_dict() == {"東京": 70, "'=1+1": 70, "007": 70}
    assert_allclose(table.atlas[table.region == "東京"], rt.atlas(CASES).r, rtol=1e-5)
    assert "No estimate on any day in 007" in result.stderr


def test_imported_cases_lower_r():
    table = rows(run(csv(2 * CASES, abroad=CASES), "--imported-column", "abroad"))
    assert table.atlas.iloc[-1] == pytest.approx(rt.atlas(CASES).r[-1] / 2, rel=1e-3)


def test_weekly_totals_give_days_that_add_up_and_a_wider_interval():
    totals = CASES.reshape(-1, 7).sum(axis=1)
    result = run(csv(totals, "7D"), "--method", "all", *FLU)
    table, daily = rows(result), rt.atlas(CASES, FLU[1])
    assert_allclose(table.cases.to_numpy().reshape(-1, 7).sum(axis=1), totals, rtol=1e-5)
    assert table.atlas_lo.iloc[-1] < daily.lo[-1] < daily.hi[-1] < table.atlas_hi.iloc[-1]
    assert "fraser" not in table
    assert "Leaving out fraser" in result.stderr


def test_repairs_are_listed_and_raw_makes_none():
    cases = CASES.copy()
    cases[50] = -40
    result = run(csv(cases))
    assert rows(result).cases[50] > 400
    assert "on 2024-02-20" in result.stderr
    assert rows(run(csv(cases), "--raw")).cases[50] == 0


@pytest.mark.parametrize("cases", [[4], [1] * 4, [0] * 60])
def test_too_little_gives_empty_cells_and_says_why(cases):
    result = run(csv(cases), "--method", "all")
    assert rows(result)[list(METHODS)].isna().all(axis=None)
    assert "No estimate on any day" in result.stderr


def test_a_seed_repeats_and_out_takes_the_place_of_standard_output(tmp_path):
    flags = ("--method", "bootstrap", "--seed")
    assert run(csv(), *flags, "1", "--out", tmp_path / "r.csv").stdout == ""
    written = (tmp_path / "r.csv").read_text("utf-8")
    assert run(csv(), *flags, "1").stdout == written != run(csv(), *flags, "2").stdout


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (csv(), ["--method", "cory"], "The nearest name is cori."),
        (csv(), ["--method", "cori", "--exact"], "Add momentum"),
        (csv(), ["--method", "momentum", *FLU], "Give --k"),
        (csv(), ["--k", "0"], "above 0"),
        (csv(), ["--generation-time", "gamma:0,1"], "the mean must be"),
        (csv(freq="7D"), ["--method", "fraser"], "the table is weekly"),
        ("date,cases\n", [], "no rows"),
        (csv(), ["--level", "95"], "give 0.9"),
        (csv(), ["--level", "nan"], "give 0.9"),
        (csv(), ["--window", "0"], "from 1 to 365"),
        (csv(), ["--plot", "r.png"], "end it in .html"),
    ],
    ids=["name", "exact", "no k", "bad k", "generation time", "weekly", "empty", *"1234"],
)
def test_bad_input_gets_one_message(text, flags, message):
    result = run(text, *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("spec", "mean", "advice"),
    [
        ("6.5, 4", "1.4", "gamma:6.5,4"),
        ("0,0.5,0.5", "2.5", "for a mean of 1.5 days"),
        ("0.4,0.6", "1.6", None),
        ("70,30", "1.3", None),
        ("1,2,1", "2.0", None),
    ],
)
def test_weights_that_look_like_something_else_still_work_but_warn(spec, mean, advice):
    result = run(csv(), "--method", "cori", "--generation-time", spec)
    assert_allclose(rows(result).cori, rt.cori(CASES, spec).r, rtol=1e-5)
    assert f"(mean {mean} days" in result.stderr
    warnings = [line for line in result.stderr.splitlines() if line.startswith("Warning")]
    assert [advice in line for line in warnings] == ([True] if advice else [])


def test_other_commands_warn_too():
    flags = ["forecast", "-", "--method", "baseline", "--generation-time", "6.5,4"]
    assert "gamma:6.5,4" in CliRunner().invoke(main, flags, input=csv()).stderr


@pytest.mark.parametrize(
    ("keys", "said", "widens"),
    [
        ("generation_time = [11.7, 2]", "write gamma:11.7,2", False),
        ("generation_time = '0,0.5,0.5'", "for a mean of 1.5 days", False),
        ("disease = 'influenza'", "mean 3.2 ± 0.18 days", False),
        ("disease = 'influenza'\ngeneration_time_sd_mean = 0.5", "mean 3.2 ± 0.5 days", True),
    ],
)
def test_a_site_treats_its_generation_time_alike(tmp_path, capsys, keys, said, widens):
    file = tmp_path / "atlas.toml"
    file.write_text(f"version = 1\n[sources.own]\nname = 'Own'\npath = 'own.csv'\n{keys}\n")
    (settings,) = load_settings(file).sources.values()
    assumptions = assumptions_for(settings, Source("own", "Own", "", "live", ()))
    assert assumptions.doubt_in_cori == widens
    assert said in capsys.readouterr().err


def test_the_level_moves_every_interval_and_nothing_else():
    usual, narrow = (rows(run(csv(), "--method", "all", *f)) for f in ([], ["--level", "0.5"]))
    for column in usual:
        if column.endswith(("_lo", "_hi")):
            centre = usual[column[:-3]]
            ratio = ((narrow[column] - centre) / (usual[column] - centre)).dropna()
            assert ratio.median() == pytest.approx(0.674 / 1.96, abs=0.04), column
        else:
            pd.testing.assert_series_equal(narrow[column], usual[column], rtol=1e-5)


def test_the_window_changes_the_methods_that_have_one_and_names_the_others():
    result = run(csv(), "--method", "all", "--window", "12")
    table, usual = rows(result), rows(run(csv(), "--method", "all"))
    same = [name for name in METHODS if table[name].equals(usual[name])]
    assert set(METHODS) - set(same) == {"cori", "wallinga_teunis", "rki", "bootstrap"}
    assert f"--window has no effect on {', '.join(same)}." in result.stderr
    assert_allclose(table.cori, rt.cori(CASES, window=12).r, rtol=1e-5)


def test_cori_widens_for_a_doubt_that_is_given_and_not_for_a_cited_one():
    def width(*flags):
        table = rows(run(csv(), "--method", "cori", *flags))
        return (table.cori_hi - table.cori_lo).iloc[-1]

    cereda, doubt = ("--generation-time", "cereda"), "--generation-time-sd-mean"
    assert width(*cereda) == width(*cereda, doubt, "0") < width(*cereda, doubt, "1.9") / 1.5
    assert width("--disease", "influenza") == width("--disease", "influenza", doubt, "0")
    assert "no effect on rki" in run(csv(), "--method", "rki", doubt, "1").stderr


def test_incomplete_days_are_left_out_and_do_not_fake_a_decline():
    cases = np.append(np.full(50, 400), [280, 150, 40])
    assert rows(run(csv(cases), "--method", "cori")).cori.iloc[-1] < 0.85
    table = rows(run(csv(cases), "--method", "cori", "--incomplete-days", "3"))
    assert table.cori.iloc[-4] == pytest.approx(1, abs=0.01)
    assert table.cori_withheld.iloc[-3:].tolist() == ["incomplete"] * 3


def test_every_withheld_value_has_its_reason():
    cases = np.concatenate([CASES, np.full(20, np.nan), CASES, np.zeros(60)])
    result = run(csv(cases), "--method", "all", "--raw")
    table = rows(result)
    for name in METHODS:
        why = table[f"{name}_withheld"]
        assert why.notna().equals(table[name].isna()), name
        assert (why[0], why[80]) == ("too early", "unknown days"), name
        assert set(why[90:135].dropna()) <= {"unknown days", "too early"}, name
        assert why.iloc[-15] == "too few cases", name
    assert table.wallinga_teunis_withheld.iloc[-1] == "too recent"
    assert f"cori is withheld in {table.cori.isna().sum()} of 220 rows" in result.stderr
    assert "too early (7)" in result.stderr


def test_releases_give_the_reported_and_the_completed_counts(tmp_path):
    days = pd.date_range("2024-01-01", periods=70)
    reports = pd.DataFrame(
        (day, days[number + late], count)
        for number, day in enumerate(days)
        for late, count in enumerate((100, 60, 40))
        if number + late < days.size
    )
    text = reports.to_csv(index=False, header=["date", "known", "cases"])
    result = run(text, "--report-date-column", "known", "--plot", tmp_path / "r.html")
    last = rows(result).iloc[-1]
    assert last.reported == 100
    assert last.nowcast_lo <= last.cases == last.nowcast <= last.nowcast_hi
    assert last.nowcast == pytest.approx(200, rel=0.05)
    assert "a nowcast completes" in result.stderr
    assert 'class="completed"' in (tmp_path / "r.html").read_text("utf-8")
    assert "reported" not in rows(run(csv()))
    then = rows(run(text, "--report-date-column", "known", "--as-of", "2024-03-01"))
    assert then.reported.tolist()[-3:] == [200, 160, 100]
    assert then.date.iloc[-1] == "2024-03-01"


def test_as_of_without_releases_is_the_table_cut_short():
    assert run(csv(), "--as-of", "2024-01-30").stdout == run(csv(CASES[:30])).stdout


def test_a_table_that_a_spreadsheet_resaved(shared):
    text = (shared / "samples" / "jhu-resaved-by-a-spreadsheet.csv").read_bytes()
    table = rows(run(text, "--cumulative", "--where", "Country=Austria")).set_index("date")
    assert table.atlas_lo["2020-10-28"] > 1 > table.atlas_hi["2020-12-01"]


def test_it_starts_without_the_slow_imports():
    script = (
        "import sys; from site_builder.cli import main;"
        "main(['estimate', '-'], standalone_mode=False);"
        "sys.exit(' '.join({'pandas', 'plotly', 'jinja2', 'scipy.stats'} & {*sys.modules}) or 0)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=csv(), capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr

"""``rt-atlas ifr`` as a user runs it."""

import json

import numpy as np
import pandas as pd
import pytest

from site_builder.severity.delays.distributions import COVID_DELAYS, delayed
from site_builder.severity.pooling.combining import COMBINERS
from site_builder.severity.survey.intervals import METHODS
from tests.sites import run

GANGELT = "--deaths 7 --population 12597 --positives 138 --tested 919"
HEADER = "name,population,tested,positives,deaths"
SURVEY = "--series - --from 2020-05-10 --population 1000000 --positives 100 --tested 1000"


def ifr(flags, *more, table=None, status=0):
    result = run("ifr", *flags.split(), *more, input=table)
    assert result.exit_code == status, result.output
    return result


def as_json(flags, *more, table=None):
    return json.loads(ifr(flags, *more, "--json", table=table).stdout)


@pytest.fixture(scope="module")
def daily():
    """A growing outbreak with an IFR of 2%, in which 100,000 have antibodies on 10 May."""
    delays, infections = COVID_DELAYS.from_infection(), np.exp(0.08 * np.arange(85))
    infections *= 100_000 / delayed(np.cumsum(infections), delays.antibodies)[70]
    counts = {
        "cases": 0.3 * delayed(infections, delays.report),
        "deaths": 0.02 * delayed(infections, delays.death),
    }
    days = pd.date_range("2020-03-01", periods=85, name="date")
    return pd.DataFrame(counts, days).round().astype(int)


def test_the_text_leads_with_the_recommended_interval():
    lines = ifr(GANGELT).stdout.splitlines()
    assert lines[0] == "Infection fatality rate: 0.370% (95% interval 0.163% to 0.741%)"
    assert lines[4].split()[-4:] == ["bayes_jeffreys", "0.163%", "0.741%", "Recommended."]


def test_json_has_fractions_by_method():
    found = as_json(f"{GANGELT} --level 0.68")
    assert list(found) == list(METHODS)
    expected = {"estimate": 0.003701, "lo": 0.002547, "hi": 0.005376}
    assert found["wilson"] == pytest.approx(expected, rel=1e-3)


def test_what_is_undefined_is_null_and_has_its_reason():
    result = ifr(f"{GANGELT} --deaths 0 --json")
    assert json.loads(result.stdout)["katz"] == {"estimate": 0, "lo": None, "hi": None}
    assert "at least one death" in result.stderr
    nothing = as_json(f"{GANGELT} --positives 0")
    assert nothing == {key: dict.fromkeys(("estimate", "lo", "hi")) for key in METHODS}
    assert "undefined. Nobody tested positive" in ifr(f"{GANGELT} --positives 0").stdout


def test_among_millions_the_ends_can_be_told_apart():
    result = ifr("--deaths 3000000 --population 1000000000 --positives 20000000 --tested 50000000")
    assert "0.7500% (95% interval 0.7491% to 0.7509%)" in result.stdout


def test_doubtful_counts_get_a_warning():
    assert "more deaths than infections" in ifr(f"{GANGELT} --deaths 9000").stdout
    assert "no effect" in ifr(f"{GANGELT} --scale-prior gamma").stderr
    assert "more people were tested" in ifr(f"{GANGELT} --population 900").stderr


def test_test_errors_move_the_estimate_and_widen_the_leading_interval():
    found = as_json(f"{GANGELT} --sensitivity 0.5 --specificity 1 --sensitivity-sd 0.1")
    assert next(iter(found)) == "bayes_systematic"
    assert found["bayes_systematic"]["estimate"] == pytest.approx(0.003701 / 2, rel=1e-3)
    assert found["bayes_systematic"]["hi"] > 1.1 * found["bayes_jeffreys"]["hi"]
    assert "false positives" in ifr(f"{GANGELT} --sensitivity 1 --specificity 0.8").stdout


def test_corrected_positives_are_not_corrected_again():
    result = ifr(f"{GANGELT} --corrected --deaths-elsewhere 6575")
    assert "138 of 919" in result.stdout
    assert "further 4.3%" in result.stdout
    assert "1,780,000 infections" in result.stdout
    assert "Assuming a COVID-19" in result.stderr


def test_a_series_corrects_for_the_delay(daily):
    corrected = as_json(SURVEY, table=daily.to_csv())["bayes_systematic"]
    naive = as_json(f"{SURVEY} --delay 0", table=daily.to_csv())["bayes_jeffreys"]
    assert corrected["estimate"] == pytest.approx(0.02, rel=0.04)
    assert naive["hi"] < 0.02 < corrected["hi"]


def test_own_delays_replace_covids(daily):
    flags = f"{SURVEY} --kernel report-to-death=30,5 --kernel onset-to-report=5,4,1,1"
    result = ifr(flags, table=daily[:71].to_csv())
    assert "report-to-death" not in result.stderr
    assert float(result.stdout.split()[3].rstrip("%")) > 4
    assert "scaled up" in " ".join(result.stdout.split())


def test_two_tables_of_running_totals_give_the_same_as_one_of_days(daily, tmp_path):
    totals = daily.cumsum().rename_axis(columns="kind").T
    deaths = tmp_path / "deaths.csv"
    totals.loc[["deaths"]].iloc[:, 5:].to_csv(deaths)  # dates across, from a later day
    flags = f"{SURVEY} --cumulative --deaths-series"
    assert as_json(flags, deaths, table=totals.loc[["cases"]].to_csv()) == as_json(
        SURVEY, table=daily.to_csv()
    )


@pytest.mark.parametrize("header", ["new_deaths", "Todesfälle", "decessi"])
def test_the_deaths_are_found_by_their_header(daily, header):
    flags = f"{SURVEY} --delay 7"
    table = daily.assign(total_deaths=daily.deaths.cumsum(), death_rate=0.5)
    result = ifr(flags, table=table.rename(columns={"deaths": header}).to_csv())
    assert result.stdout == ifr(flags, table=daily.to_csv()).stdout
    assert f"deaths from {header!r}" in result.stderr


@pytest.mark.parametrize("columns", [["deaths"], ["cases", "deaths"]])
def test_a_second_table_gives_its_deaths_and_never_its_cases(daily, tmp_path, columns):
    daily[columns].to_csv(tmp_path / "deaths.csv")
    flags = f"{SURVEY} --delay 7"
    found = as_json(f"{flags} --deaths-series", tmp_path / "deaths.csv", table="")
    assert found == as_json(flags, table=daily.to_csv())


def test_twin_tables_share_the_count_column_unless_another_says_deaths(daily, tmp_path):
    deaths = tmp_path / "deaths.csv"
    by_place = pd.DataFrame({"GE": daily.deaths, "ZH": 2 * daily.deaths})
    flags = f"{SURVEY} --delay 7 --count-column GE --deaths-series"
    by_place.to_csv(deaths)
    assert as_json(flags, deaths) == as_json(f"{SURVEY} --delay 7", table=daily.to_csv())
    by_place.assign(all_deaths=3 * daily.deaths).to_csv(deaths)
    assert "could both be the deaths" in ifr(flags, deaths, status=2).stderr


def test_withdrawn_deaths_are_taken_off(daily):
    table = daily[["deaths"]].copy()
    table.iloc[[40, 75], 0] += [500, -500]
    result = ifr(f"{SURVEY} --delay 7", table=table.to_csv())
    assert result.stdout == ifr(f"{SURVEY} --delay 7", table=daily.to_csv()).stdout
    assert "negative deaths" in result.stderr


@pytest.mark.parametrize("column", ["cases", "deaths"])
def test_sums_over_seven_days_are_refused_as_in_any_table(daily, column):
    table = daily.rename(columns={column: f"{column}_7d"}).to_csv()
    assert f"'{column}_7d' reads like sums" in ifr(SURVEY, table=table, status=2).stderr


def test_doubtful_series_get_a_warning(daily):
    flags = f"{SURVEY} --delay 0"
    assert "already high" in ifr(flags, table=daily[66:].to_csv()).stderr
    mixed = daily.assign(deaths=daily.deaths.cumsum())
    assert "deaths never fall" in ifr(flags, table=mixed.to_csv()).stderr


def test_the_papers_surveys_give_its_headline():
    found = as_json("--studies mieskolainen")
    assert list(found) == list(COMBINERS)
    assert found["ot"] == pytest.approx({"estimate": 0.0041, "lo": 0.0023, "hi": 0.0078}, abs=1e-4)
    text = ifr("--studies mieskolainen --delay 14").stdout
    assert text.startswith("Infection fatality rate, barycentre of 11 surveys: 0.57")
    assert "does not fit" in text


def test_one_vague_survey_does_not_decide_the_headline():
    table = f"{HEADER}\nTown,100000,2000,200,10\nIsland,900,150,2,0\nPort,5000,300,0,2\n"
    text = ifr("--studies -", table=table).stdout
    assert text.startswith("Infection fatality rate, weighted barycentre of 2 surveys: 0.10")
    assert "Too few deaths or positives" in text
    assert "Left out. Nobody tested positive" in text


def test_a_surveys_own_test_comes_before_the_flags():
    table = f"{HEADER},sensitivity,specificity\nA,9000,1000,100,9,0.5,1\nB,9000,1000,100,9,,\n"
    text = ifr("--studies - --sensitivity 0.8 --specificity 1", table=table).stdout
    assert text.index("200/1,000") < text.index("125/1,000")


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        ("--deaths 7", None, "no --population, --positives, --tested"),
        (f"{GANGELT} --deaths 20000", None, "cannot exceed population"),
        (f"{GANGELT} --positives 920", None, "cannot exceed tested"),
        (f"{GANGELT} --deaths -1", None, "deaths: found -1"),
        (f"{GANGELT} --deaths nan", None, "deaths: found nan"),
        (f"{GANGELT} --tested 0", None, "tested: found 0"),
        (f"{GANGELT} --level 95", None, "as 0.95"),
        (f"{GANGELT} --sensitivity 0.9", None, "both --sensitivity and --specificity"),
        (f"{GANGELT} --sensitivity 90 --specificity 99", None, "0.95 for 95%"),
        (f"{GANGELT} --half-life 90", None, "--half-life needs --series"),
        (f"{GANGELT} --studies -", None, "does not go with --studies"),
        (f"{SURVEY} --delay 7 --half-life 90", "daily", "makes no correction"),
        (f"{SURVEY} --delay 30", "daily", "ends 14 days after"),
        (f"{SURVEY} --to 2020-05-01", "daily", "before --from"),
        (f"{SURVEY} --to 2021-05-01", "daily", "runs from 2020-03-01 to 2020-05-24"),
        (f"{SURVEY} --kernel death=3", "daily", "STEP=MEAN,SD"),
        (SURVEY, "date,cases\n2020-05-10,1\n", "no column 'deaths'"),
        (SURVEY, "date,deaths\n2020-05-10,1\n", "--fit deaths"),
        (SURVEY, "date,cases,total_deaths\n2020-05-10,1,1\n", "running totals need --cumulative"),
        (SURVEY, "date,cases,deaths_m,deaths_f\n2020-05-10,1,1,1\n", "--deaths-column"),
        (SURVEY, "date,region,cases,deaths\n2020-05-10,A,1,0\n2020-05-10,B,1,0\n", "--where"),
        ("--studies -", f"{HEADER}\nA,9,5,6,1\n", "row 2: positives (6) cannot exceed"),
        ("--studies mieskolainen --delay 3", None, "0, 7, 14, 21, best"),
        ("--studies nowhere.csv", None, "nowhere.csv"),
    ],
)
def test_bad_input_gets_one_clear_error(flags, table, message, daily):
    result = ifr(flags, table=daily.to_csv() if table == "daily" else table, status=2)
    assert message in result.stderr
    assert not result.stdout


def test_stockholms_published_files_need_no_editing(shared):
    folder = shared / "samples" / "serosurveys"
    result = ifr(
        "--from 2020-03-26 --to 2020-04-02 --population 2370000 --tested 707 --positives 18",
        *("--series", folder / "sweden_cases_daily.csv", "--where", "Region=Region Stockholm"),
        *("--deaths-series", folder / "sweden_deaths_daily.csv"),
    )
    assert "7 days 306.0 0.507% 1.39" in " ".join(result.stdout.split())

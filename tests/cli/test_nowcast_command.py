import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from site_builder.cli import main
from tests.nowcast.reporting import rows, triangle

START = np.datetime64("2025-01-05")
RELEASES = ("--release-column", "as_of")


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def table(*arguments):
    result = run(*arguments)
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


def write_releases(path, counts, step=1):
    published, day, value, _ = rows(counts, step=step)
    frame = pd.DataFrame({"as_of": START + published, "date": START + day, "cases": value})
    frame.to_csv(path, index=False)
    return path


@pytest.fixture
def releases(tmp_path):
    return write_releases(tmp_path / "releases.csv", triangle(seed=None))


def test_it_writes_23_quantiles_for_each_incomplete_date(releases):
    made = table("nowcast", releases, *RELEASES)
    assert list(made) == ["as_of", "region", "date", "reported", "quantile", "value"]
    assert made.groupby(["as_of", "region", "date"]).size().to_dict() == {
        ("2025-03-05", "all", f"2025-03-0{day}"): 23 for day in (2, 3, 4, 5)
    }
    medians = made[made["quantile"] == 0.5]
    assert medians["reported"].tolist() == [950, 850, 700, 400]
    assert medians["value"].tolist() == pytest.approx([1000] * 4, rel=0.01)


def test_sums_on_several_days(releases):
    days = ("--as-of", "2025-02-10", "--as-of", "2025-02-20")
    made = table("nowcast", releases, *RELEASES, *days, "--sum-days", 7)
    newest = made[(made["quantile"] == 0.5) & (made["date"] == made["as_of"])]
    assert newest["reported"].tolist() == [5900, 5900]
    assert newest["value"].tolist() == pytest.approx([7000, 7000], rel=0.01)


def test_a_line_list_with_report_dates(tmp_path):
    rng = np.random.default_rng(0)
    onset = np.repeat(np.arange(80), 100)
    report = onset + rng.poisson(2, onset.size)
    path = tmp_path / "cases.csv"
    pd.DataFrame({"onset": START + onset, "report": START + report}).to_csv(path, index=False)
    flags = ("--line-list", "--date-column", "onset", "--report-date-column", "report")
    made = table("nowcast", path, *flags, "--as-of", START + np.timedelta64(70, "D"))
    assert made[made["quantile"] == 0.5]["value"][-4:].mean() == pytest.approx(100, rel=0.15)


def test_weekly_totals_that_are_updated_daily_fill_up_by_the_day(tmp_path):
    week, delay = np.indices((20, 9)).reshape(2, -1)
    frame = {
        "as_of": START + 7 * week + delay,
        "date": START + 7 * week,
        "cases": 200 + 100 * delay,
    }
    pd.DataFrame(frame).to_csv(tmp_path / "weeks.csv", index=False)
    days = (
        "--as-of",
        START + np.timedelta64(126, "D"),
        "--as-of",
        START + np.timedelta64(131, "D"),
    )
    made = table("nowcast", tmp_path / "weeks.csv", *RELEASES, *days)
    assert made[made["quantile"] == 0.5]["value"].tolist() == pytest.approx([1000] * 3, rel=0.03)


def test_estimate_completes_the_counts_and_says_so(releases):
    result = run("estimate", releases, *RELEASES)
    assert "a nowcast completes the counts from 2025-03-02" in result.stderr
    assert pd.read_csv(io.StringIO(result.stdout))["atlas"].iloc[-1] == pytest.approx(1, abs=0.02)


def test_a_table_without_releases_is_refused(tmp_path):
    (tmp_path / "plain.csv").write_text("date,cases\n2025-01-01,4\n2025-01-02,5\n")
    result = run("nowcast", tmp_path / "plain.csv")
    assert result.exit_code == 2
    assert "--release-column or --report-date-column" in result.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [(("--as-of", "2024-01-01"), "first release is of"), (("--sum-days", 10), "is weekly")],
)
def test_impossible_requests_are_refused(tmp_path, flags, words):
    result = run("nowcast", write_releases(tmp_path / "w.csv", triangle(), 7), *RELEASES, *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_sums_longer_than_the_table_are_explained(releases):
    assert "fewer --sum-days" in run("nowcast", releases, *RELEASES, "--sum-days", 300).stderr
